package tablefile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
)

// This reads the BGP messages in MRT's BGP4MP records (RFC 6396, section 4.4, and RFC 8050 for additional paths).

const (
	// bgp4MPExtended has microseconds before the same content.
	bgp4MPExtended = 17

	stateChange, message, messageAS4, stateChangeAS4 = 0, 1, 4, 5
	messagePaths, messageAS4Paths                    = 8, 9
	// Those from messageLocal to lastSubtype that are not named above are what the collector itself has sent.
	messageLocal, lastSubtype = 6, 11

	bgpMarkerSize, bgpHeaderSize, bgpUpdate = 16, 19, 2
)

func (u *Updates) readMRT(r *bufio.Reader) error {
	u.unit = "MRT record"
	d := mrtDump{collector: u.collector}
	return d.readRecords(r, func(m *mrtRecord) error {
		switch {
		case m.kind == tableDump || m.kind == tableDumpV2:
			return errors.New("this is a dump of a table, and no update; --updates takes BGP4MP messages")
		case m.kind != bgp4MP && m.kind != bgp4MPExtended:
			return d.skip(cmp.Or(otherRecords[m.kind], "an unknown type"))
		}
		switch m.subtype {
		case stateChange, message, messageAS4, stateChangeAS4, messagePaths, messageAS4Paths:
			return u.readBGP4MP(m, d.record)
		}
		if m.subtype < messageLocal || m.subtype > lastSubtype {
			return d.skip(fmt.Sprint("BGP4MP's subtype ", m.subtype))
		}
		return nil
	})
}

// An update is a BGP message of that type, from a peer.
type update struct {
	from     peer
	asSize   int
	numbered bool
	record   int
}

func (u *Updates) readBGP4MP(m *mrtRecord, record int) error {
	w, up := &m.body, update{asSize: longAS, numbered: m.subtype >= messagePaths, record: record}
	if m.subtype == stateChange || m.subtype == message || m.subtype == messagePaths {
		up.asSize = shortAS
	}
	if m.kind == bgp4MPExtended {
		w.take(4)
	}
	up.from.as = uint32(w.number(up.asSize))
	w.take(up.asSize + 2) // the collector's AS and interface
	family := w.number(2)
	up.from.address = w.address(family == afiIPv6)
	w.address(family == afiIPv6) // the collector's
	if m.subtype == stateChange || m.subtype == stateChangeAS4 {
		// Collectors also record the states of sessions that have no address yet.
		if from, to := w.number(2), w.number(2); !w.overrun {
			u.changeState(up.from.address, from, to, record)
		} else if family == afiIPv4 || family == afiIPv6 {
			return errOverrun
		}
		return nil
	}
	if family != afiIPv4 && family != afiIPv6 {
		return damage(fmt.Sprintf("its peer has the address family %d", family))
	}
	w.take(bgpMarkerSize)
	size, kind := w.number(2), w.number(1)
	switch {
	case w.overrun:
		return errOverrun
	case size != bgpHeaderSize+len(w.rest):
		return damage(fmt.Sprintf("its BGP message declares %d bytes, and has %d", size, bgpHeaderSize+len(w.rest)))
	case kind != bgpUpdate || !u.follows(up.from.address):
		return nil
	}
	return u.readUpdate(w, up)
}

// A reached is a prefix in an update.
type reached struct {
	prefix netip.Prefix
	pathID int64
	// nextHop is not valid for a withdrawal.
	nextHop netip.Addr
}

// readUpdate applies nothing of a damaged one.
func (u *Updates) readUpdate(w *wire, up update) error {
	withdrawn, attributes := w.take(w.number(2)), w.take(w.number(2))
	if w.overrun {
		return errOverrun
	}
	e, err := parseAttributes(attributes, up.asSize)
	var changes []reached
	add := func(prefixes []byte, is6 bool, nextHop netip.Addr) {
		if err == nil {
			changes, err = up.appendPrefixes(changes, prefixes, is6, nextHop)
		}
	}
	add(withdrawn, false, netip.Addr{})
	if rest, is6, ok := u.unicast(e.unreach, up); ok {
		add(rest.rest, is6, netip.Addr{})
	}
	if len(w.rest) > 0 {
		add(w.rest, false, u.orPeer(e.plainNextHop, up))
	}
	if rest, is6, ok := u.unicast(e.reach, up); ok {
		if rest.take(rest.number(1) + 1); rest.overrun { // the next hop, and a reserved byte
			return errOverrun
		}
		add(rest.rest, is6, u.orPeer(reachableNextHop(e.reach), up))
	}
	if err != nil {
		return err
	}
	for _, c := range changes {
		if !c.nextHop.IsValid() {
			u.withdraw(c.prefix, c.pathID)
			continue
		}
		name := c.nextHop.String()
		if u.Hop == hopOrigin && e.origin.count > 0 {
			name = e.origin.name()
		} else if u.Hop == hopOrigin {
			name = strconv.FormatUint(uint64(up.from.as), 10)
		}
		u.announce(c.prefix, c.pathID, []byte(name), uint32(e.pathLength))
	}
	return nil
}

func (u *Updates) orPeer(nextHop netip.Addr, up update) netip.Addr {
	if nextHop.IsValid() && !nextHop.IsUnspecified() {
		return nextHop
	}
	u.remarkNoNextHop(up.record)
	return up.from.address
}

// unicast takes the address family off a multiprotocol attribute, if there is one and that is plain IPv4 or IPv6.
func (u *Updates) unicast(attribute []byte, up update) (rest wire, is6, ok bool) {
	rest = wire{rest: attribute}
	afi, safi := rest.number(2), rest.number(1)
	ok = (afi == afiIPv4 || afi == afiIPv6) && safi == safiUnicast
	if !ok && len(rest.rest) > 0 {
		u.remark("not unicast", up.record, func() string { return "skipped routes that are not plain unicast" })
	}
	return rest, afi == afiIPv6, ok
}

// appendPrefixes reads prefixes as the record's type says. Some collectors write a peer's additional paths, which each
// start with a number, into records of the plain type. Read without their numbers, those are default routes several
// times over, and prefixes with stray bits. Only then are they tried with numbers.
func (up update) appendPrefixes(changes []reached, prefixes []byte, is6 bool, nextHop netip.Addr) ([]reached, error) {
	read, isClean, err := parsePrefixes(changes, prefixes, is6, up.numbered)
	if !isClean && !up.numbered {
		if numbered, isClean, _ := parsePrefixes(slices.Clip(changes), prefixes, is6, true); isClean {
			read, err = numbered, nil
		}
	}
	if err != nil {
		return nil, err
	}
	for i := len(changes); i < len(read); i++ {
		read[i].nextHop = nextHop
	}
	return read, nil
}

func parsePrefixes(changes []reached, prefixes []byte, is6, numbered bool) (_ []reached, isClean bool, err error) {
	defaults, hasStrayBits := 0, false
	for w := (wire{rest: prefixes}); len(w.rest) > 0; {
		c := reached{pathID: noPathID}
		if numbered {
			c.pathID = int64(uint32(w.number(4)))
		}
		c.prefix = w.prefix(is6)
		if err := w.check(c.prefix); err != nil {
			return nil, false, err
		}
		if c.prefix.Bits() == 0 && !numbered {
			defaults++
		}
		changes, hasStrayBits = append(changes, c), hasStrayBits || c.prefix != c.prefix.Masked()
	}
	return changes, defaults <= 1 && !hasStrayBits, nil
}
