package tablefile

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"strconv"

	"github.com/routebench/routebench/internal/base/textio"
)

// MRT record types and subtypes (RFC 6396, and RFC 8050 for additional paths).
const (
	mrtHeaderSize = 12
	// longestMRTRecord is far beyond any real one: a prefix's entries from thousands of peers.
	longestMRTRecord = 64 << 20

	tableDump, tableDumpV2, bgp4MP = 12, 13, 16

	dumpIPv4, dumpIPv6 = 1, 2 // of tableDump
	bgp4MPEntry        = 2

	peerIndex, peerPlaces                       = 1, 7
	ribIPv4, ribIPv6, ribGeneric                = 2, 4, 6
	ribIPv4Paths, ribIPv6Paths, ribGenericPaths = 8, 10, 12

	afiIPv4, afiIPv6, safiUnicast = 1, 2, 1
)

// otherRecords names the types that hold no table.
var otherRecords = map[uint16]string{
	5:  "BGP messages (BGP)",
	9:  "BGP messages (BGP4PLUS)",
	10: "BGP messages (BGP4PLUS)",
	16: "BGP messages (BGP4MP)",
	17: "BGP messages (BGP4MP)",
	11: "OSPF messages",
	48: "OSPF messages",
	49: "OSPF messages",
	32: "IS-IS messages",
	33: "IS-IS messages",
}

func looksLikeMRT(r *bufio.Reader) bool {
	head, _ := r.Peek(8)
	if len(head) < 8 || head[6] != 0 {
		return false
	}
	// Text cannot pass for a record's header, whose type starts with a zero byte, unless it is UTF-16.
	isUTF16 := string(head[:2]) == "\xfe\xff" || head[0] == 0 && head[2] == 0 && head[1] != 0 && head[3] != 0
	kind := binary.BigEndian.Uint16(head[4:])
	return !isUTF16 && (kind == tableDump || kind == tableDumpV2 || otherRecords[kind] != "")
}

// mrtDump is an MRT file being read. A route's line is its record.
type mrtDump struct {
	*collector
	record int
	peers  []peer
	// views are the names of the peer index tables whose routes are kept.
	views []string
	// skipped describes the last record that was skipped.
	skipped string
	text    []byte
	// table is the view of the current TABLE_DUMP record.
	table string
	clock dumpClock
	// pathID is that of the current entry.
	pathID int64
}

type peer struct {
	address netip.Addr
	as      uint32
}

// A damage is a record or an entry that cannot be read, though those after it can.
type damage string

func (d damage) Error() string { return "it is damaged: " + string(d) }

func readMRT(r *bufio.Reader, c *collector) (*Table, error) {
	c.unit, c.hasRivals = "MRT record", true
	d := mrtDump{collector: c}
	if err := d.readRecords(r, d.readRecord); err != nil {
		return nil, err
	}
	return d.finishDump()
}

// An mrtRecord is valid until the next one is read.
type mrtRecord struct {
	seconds       uint32
	kind, subtype uint16
	body          wire
}

func (d *mrtDump) readRecords(r *bufio.Reader, use func(*mrtRecord) error) error {
	var body bytes.Buffer
	var record mrtRecord
	c := d.collector
	for d.record = 1; ; d.record++ {
		err := record.read(r, &body)
		if err == nil {
			err = d.tolerate(use(&record))
		}
		if errors.Is(err, io.EOF) {
			break
		}
		if errors.Is(err, textio.ErrCutOff) && c.Partial && d.record > 1 {
			c.Warn(fmt.Sprintf("%s: the file is cut off (truncated); using its %d whole records", c.name, d.record-1))
			break
		}
		if errors.Is(err, textio.ErrCutOff) && !c.Partial {
			err = fmt.Errorf("%w, or use its whole records with --partial", err)
		} else if _, damaged := errors.AsType[damage](err); damaged {
			err = fmt.Errorf("%w; --partial skips it", err)
		}
		if err != nil {
			return c.errorAt(d.record, err)
		}
	}
	return nil
}

func (d *mrtDump) finishDump() (*Table, error) {
	c := d.collector
	switch {
	case c.view.missing(c.Peer) != nil: // which finish reports
	case c.listings.Len() == 0 && d.skipped != "":
		return nil, fmt.Errorf("%s: this MRT file holds %s, not a table that is read; use a RIB dump in TABLE_DUMP_V2, and give BGP messages to --updates", c.name, d.skipped)
	case c.listings.Len() == 0:
		c.warnAll(c.Warn)
		return nil, fmt.Errorf("%s: no prefixes: the MRT file is empty of unicast routes", c.name)
	}
	return c.finish()
}

// tolerate turns damage into a warning, if that was asked for.
func (d *mrtDump) tolerate(err error) error {
	if cause, damaged := errors.AsType[damage](err); damaged && d.Partial {
		d.remark("damage", d.record, func() string { return "skipped what is damaged: " + string(cause) })
		return nil
	}
	return err
}

func (d *mrtDump) skip(what string) error {
	d.skipped = what
	d.remark("skipped "+what, d.record, func() string { return "skipped a record of " + what })
	return nil
}

// read returns io.EOF only between records.
func (m *mrtRecord) read(r *bufio.Reader, body *bytes.Buffer) error {
	var header [mrtHeaderSize]byte
	if _, err := io.ReadFull(r, header[:]); errors.Is(err, io.ErrUnexpectedEOF) {
		return textio.ErrCutOff
	} else if err != nil {
		return err
	}
	kind, subtype, size := binary.BigEndian.Uint16(header[4:]), binary.BigEndian.Uint16(header[6:]), binary.BigEndian.Uint32(header[8:])
	if size > longestMRTRecord {
		return fmt.Errorf("it declares %d bytes, past the limit of 64 MiB: the file is damaged, or is not MRT", size)
	}
	body.Reset() // it grows with what arrives, never by what is declared
	if _, err := io.CopyN(body, r, int64(size)); errors.Is(err, io.EOF) {
		return textio.ErrCutOff
	} else if err != nil {
		return err
	}
	*m = mrtRecord{binary.BigEndian.Uint32(header[:]), kind, subtype, wire{rest: body.Bytes()}}
	return nil
}

func (d *mrtDump) readRecord(m *mrtRecord) error {
	kind, subtype, w := m.kind, m.subtype, &m.body
	d.table, d.pathID = "", noPathID
	switch {
	case kind == tableDump:
		return d.readTableDump(w, subtype, m.seconds)
	case kind == tableDumpV2 && subtype == peerIndex:
		return d.readPeers(w)
	case kind == tableDumpV2:
		return d.readRIB(w, subtype)
	case kind == bgp4MP && subtype == bgp4MPEntry:
		return d.skip("an old table dump (BGP4MP_ENTRY)")
	}
	return d.skip(cmp.Or(otherRecords[kind], "an unknown type"))
}

// readPeers starts a dump. BIRD writes one for each family, which belong together.
func (d *mrtDump) readPeers(w *wire) error {
	const hasIPv6Address, hasLongAS = 1, 2
	w.take(4) // the collector's identifier
	view := string(w.take(w.number(2)))
	otherFamily := len(d.views) == 1 && (d.views[0]+view == "master4master6" || d.views[0]+view == "master6master4")
	if len(d.views) > 0 && !otherFamily {
		d.startDump(d.record)
		d.views = nil
	}
	d.views, d.peers = append(d.views, view), nil
	for count := w.number(2); count > 0 && !w.overrun; count-- {
		kind := w.number(1)
		w.take(4) // its identifier
		p := peer{address: w.address(kind&hasIPv6Address != 0)}
		p.as = uint32(w.number(2 + kind&hasLongAS))
		d.peers = append(d.peers, p)
	}
	if w.overrun || len(w.rest) > 0 { // only entries without a next hop need it
		d.peers = nil
		d.remark("peers", d.record, func() string { return "the table of peers is damaged" })
	}
	return nil
}

// readTableDump also takes the several entries that early collectors put into one record.
func (d *mrtDump) readTableDump(w *wire, subtype uint16, seconds uint32) error {
	if subtype != dumpIPv4 && subtype != dumpIPv6 {
		return damage(fmt.Sprintf("TABLE_DUMP has no subtype %d", subtype))
	}
	if view := w.number(2); view > 0 {
		d.table = strconv.Itoa(view)
	}
	w.take(2) // sequence
	for more := true; more; more = len(w.rest) > 0 {
		p := netip.PrefixFrom(w.address(subtype == dumpIPv6), w.number(1))
		w.take(1 + 4) // status and time
		from := peer{w.address(subtype == dumpIPv6), uint32(w.number(2))}
		attributes := w.take(w.number(2))
		if err := w.check(p); err != nil {
			return err
		}
		if d.table == "" && d.clock.restarts(int64(seconds), p, from.address) {
			d.startDump(d.record)
		}
		if err := d.tolerate(d.offer(p, &from, attributes, shortAS)); err != nil {
			return err
		}
	}
	return nil
}

func (d *mrtDump) readRIB(w *wire, subtype uint16) error {
	is6 := subtype == ribIPv6 || subtype == ribIPv6Paths
	w.take(4) // sequence
	switch subtype {
	case ribIPv4, ribIPv6, ribIPv4Paths, ribIPv6Paths:
	case peerPlaces:
		return nil
	case ribGeneric, ribGenericPaths:
		afi, safi := w.number(2), w.number(1)
		if afi != afiIPv4 && afi != afiIPv6 || safi != safiUnicast {
			return d.skip("routes that are not plain unicast")
		}
		is6 = afi == afiIPv6
		if subtype == ribGenericPaths {
			d.pathID = int64(uint32(w.number(4))) // here the path's number comes with the prefix, and not with each entry
		}
	default:
		return d.skip("routes that are not plain unicast")
	}
	p := w.prefix(is6)
	for range w.number(2) {
		var from *peer
		if index := w.number(2); index < len(d.peers) {
			from = &d.peers[index]
		}
		w.take(4) // time
		if subtype == ribIPv4Paths || subtype == ribIPv6Paths {
			d.pathID = int64(uint32(w.number(4)))
		}
		attributes := w.take(w.number(2))
		if err := w.check(p); err != nil {
			return err
		}
		if err := d.tolerate(d.offer(p, from, attributes, longAS)); err != nil {
			return err
		}
	}
	if err := w.check(p); err != nil || len(w.rest) == 0 {
		return err
	}
	return damage(fmt.Sprintf("%d bytes are left after its last entry", len(w.rest)))
}

// offer adds one peer's route. The first with the shortest AS path counts.
func (d *mrtDump) offer(p netip.Prefix, from *peer, attributes []byte, asSize int) error {
	if from != nil && !d.view.admits(from.address, d.Peer) || from == nil && d.Peer.IsValid() {
		return nil
	}
	e, err := parseAttributes(attributes, asSize)
	if err != nil {
		return err
	}
	needsPeer := d.Hop == hopOrigin && e.origin.count == 0 || d.Hop != hopOrigin && !e.nextHop.IsValid()
	if needsPeer && from == nil {
		return damage("an entry lacks its next hop or path, and its peer is not in the table of peers")
	}
	r := route{prefix: p.Masked(), line: d.record, table: d.table, rank: uint32(e.pathLength)}
	switch {
	case d.Hop == hopOrigin && needsPeer:
		r.hop = d.plainHop(strconv.AppendUint(d.text[:0], uint64(from.as), 10))
	case d.Hop == hopOrigin:
		r.hop = d.plainHop([]byte(e.origin.name()))
	case needsPeer:
		d.remarkNoNextHop(d.record)
		r.hop = d.hopNumber(bgpHop(from.address, from.address))
	case e.nextHop.IsLinkLocalUnicast() && from != nil:
		r.hop = d.hopNumber(bgpHop(e.nextHop, from.address))
	default:
		d.text = e.nextHop.AppendTo(d.text[:0])
		r.hop = d.plainHop(d.text)
	}
	d.view.notePath(r, d.pathID, d.Peer)
	return d.add(r)
}
