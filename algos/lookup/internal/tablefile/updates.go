package tablefile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/internal/base/textio"
)

// An updateStream turns a file of updates into changes to a table, as they come.
type updateStream struct {
	*collector
	to    *Table
	apply func(p netip.Prefix, hop uint32, deleted bool)
	// numbers has the table's hops by name.
	numbers map[string]uint32
	// announced has the prefixes that BGP has added since the start, or since its session last went down, as wasDown says.
	announced map[netip.Prefix]bool
	wasDown   bool
	changes   int
}

// ReadUpdates reads changes to a table, whose Hops it adds to. Errors have the form "name:line: cause".
func ReadUpdates(source io.Reader, name string, o Options, to *Table, apply func(p netip.Prefix, hop uint32, deleted bool)) error {
	if o.Warn == nil {
		o.Warn = func(string) {}
	}
	plain, err := textio.Decompress(source)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	u := &updateStream{collector: newCollector(name, o), to: to, apply: apply, numbers: make(map[string]uint32), announced: make(map[netip.Prefix]bool)}
	for number, name := range slices.Backward(to.Hops) {
		u.numbers[name] = uint32(number)
	}
	if to.View != nil && to.View.paths != nil {
		u.view.paths = maps.Clone(to.View.paths)
		for p, paths := range u.view.paths {
			u.view.paths[p] = slices.Clone(paths)
		}
	}
	if looksLikeMRT(plain) {
		err = u.readMRT(plain)
	} else {
		err = u.readText(newReader(textio.Unicode(plain), u.collector))
	}
	if err != nil {
		return err
	}
	u.warnAll(o.Warn)
	return u.checkPeers()
}

func (u *updateStream) checkPeers() error {
	const several = "%s: %s several peers, and an update is one peer's; --peer picks among %s"
	switch missing := u.view.missing(u.Peer); {
	case missing != nil:
		return fmt.Errorf("%s: %w", u.name, missing)
	case u.Peer.IsValid():
	case len(u.view.seen) > 1:
		return fmt.Errorf(several, u.name, "the file has", u.view.names())
	case len(u.view.seen) == 1 && u.to.View != nil && len(u.to.View.seen) > 1:
		return fmt.Errorf(several, u.name, "the table has", u.to.View.names())
	}
	if u.changes == 0 {
		u.Warn(u.name + ": the file has no changes")
	}
	return nil
}

func (u *updateStream) number(name []byte) uint32 {
	number, known := u.numbers[string(name)]
	if !known {
		number = uint32(len(u.to.Hops))
		u.to.Hops = append(u.to.Hops, string(name))
		u.numbers[u.to.Hops[number]] = number
	}
	return number
}

func (u *updateStream) change(p netip.Prefix, hop uint32, deleted bool) {
	u.changes++
	u.apply(p.Masked(), hop, deleted)
}

// follows reports whether a peer's messages count. Without --peer the first one's do, and the rest of the file is read only to name the others.
func (u *updateStream) follows(peer netip.Addr) bool {
	return u.view.admits(peer, u.Peer) && (u.Peer.IsValid() || len(u.view.seen) == 1)
}

func (u *updateStream) announce(p netip.Prefix, pathID int64, hop []byte, pathLength uint32) {
	p, number := p.Masked(), u.number(hop)
	if pathID != noPathID {
		number = u.view.announce(p, numberedPath{pathID, number, pathLength})
	}
	u.announced[p] = true
	u.change(p, number, false)
}

func (u *updateStream) withdraw(p netip.Prefix, pathID int64) {
	p = p.Masked()
	if hop, anyLeft := u.view.withdraw(p, pathID); anyLeft {
		u.change(p, hop, false)
		return
	}
	delete(u.announced, p)
	u.change(p, 0, true)
}

// established is the state of a session that is up (RFC 6396, section 4.4.1).
const established = 6

// changeState withdraws every route when the peer's session goes down, since the table is that peer's view.
func (u *updateStream) changeState(peer netip.Addr, from, to int, place int) {
	if from != established || to == established || !u.follows(peer) {
		return
	}
	if !u.wasDown {
		for p := range u.to.Routes {
			u.announced[p] = true
		}
	}
	for _, p := range slices.SortedFunc(maps.Keys(u.announced), netip.Prefix.Compare) {
		u.change(p, 0, true)
	}
	u.announced, u.view.paths, u.wasDown = make(map[netip.Prefix]bool), nil, true
	u.remark("down", place, func() string { return "the session with " + peer.String() + " goes down, which withdraws every route" })
}

func (u *updateStream) readText(r *reader) error {
	r.records.Endless = true
	r.records.AsTable()
	for r.next() {
		var err error
		if len(r.fields) > dumpPrefix && marksBGPDump(r.line) {
			err = u.readDumpLine(r)
		} else if err = u.readChange(r); err != nil && u.changes == 0 && r.skipTitle() {
			continue
		}
		if err != nil {
			return r.errorAt(r.number, err)
		}
	}
	return r.records.Err()
}

// readChange takes "add PREFIX HOP" and "delete PREFIX".
func (u *updateStream) readChange(r *reader) (err error) {
	fields := r.fields
	deleted := bytes.EqualFold(fields[0], []byte("delete"))
	switch {
	case !deleted && !bytes.EqualFold(fields[0], []byte("add")), len(fields) < 2, len(fields) > 3:
		return fmt.Errorf(`want "add PREFIX HOP", "delete PREFIX" or a line of "bgpdump -m", not %s`, textio.Quote(r.text))
	case deleted && len(fields) > 2:
		return fmt.Errorf("a deletion has only a prefix, but %s follows", textio.Quote(fields[2]))
	}
	var p netip.Prefix
	if u.to.Bits {
		p, err = ParseBits(fields[1])
	} else if p, err = ParsePrefix(fields[1]); err == nil {
		p = AsListed(p, fields[1])
	}
	if err != nil {
		return err
	}
	if p != p.Masked() {
		u.remark("host bits", r.number, func() string { return fmt.Sprintf("%v has host bits set, and is read as %v", p, p.Masked()) })
	}
	_, hasBareRoutes := u.numbers[""]
	switch {
	case deleted:
		u.change(p, 0, true)
	case len(fields) == 2 && !hasBareRoutes:
		return errors.New("the route lacks its hop, which all the table's have; the file may be cut off")
	default:
		u.change(p, u.number(cellAt(fields, 3)), false)
	}
	return nil
}

// readDumpLine takes what "bgpdump -m" prints for BGP4MP:
//
//	BGP4MP|TIME|A|PEER|PEER AS|PREFIX|AS PATH|ORIGIN|NEXT HOP|…
//	BGP4MP|TIME|W|PEER|PEER AS|PREFIX
//	BGP4MP|TIME|STATE|PEER|PEER AS|OLD|NEW
func (u *updateStream) readDumpLine(r *reader) error {
	entry := string(r.fields[dumpEntry])
	switch {
	case bytes.Contains(bytes.ToUpper(r.fields[dumpKind]), []byte("LOCAL")): // which the collector sent
		return nil
	case is(entry, "STATE"):
		peer, err := ParseAddr(r.fields[dumpPeer])
		from, fromOK := textio.Uint(r.fields[dumpPrefix])
		to, toOK := textio.Uint(cellAt(r.fields, dumpPrefix+2))
		if err != nil || !fromOK || !toOK {
			return fmt.Errorf("want a peer and two states of its session, not %s", textio.Quote(r.text))
		}
		u.changeState(peer, int(from), int(to), r.number)
		return nil
	case !is(entry, "A", "W"):
		return fmt.Errorf("want an announcement (A), a withdrawal (W) or a STATE, not %s; a dump of a table is no update", quote(entry))
	}
	l, err := parseDumpLine(r.fields)
	if err != nil || !u.follows(l.peer) {
		return err
	}
	if is(entry, "W") {
		u.withdraw(l.prefix, l.pathID)
		return nil
	}
	h, length, err := r.hopOfDumpLine(l)
	if err == nil {
		u.announce(l.prefix, l.pathID, []byte(h.name), length)
	}
	return err
}
