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

// Updates turns files of updates into changes to a table, as they come.
type Updates struct {
	*collector
	to    *Table
	apply func(p netip.Prefix, hop uint32, deleted bool)
	// numbers has the table's hops by name.
	numbers map[string]uint32
	// announced has the prefixes that BGP has added since the start, or since its session last went down, as wasDown says.
	announced map[netip.Prefix]bool
	wasDown   bool
	// changes counts those of the current file.
	changes int
}

// NewUpdates hands each change to apply. It adds to the table's Hops.
func NewUpdates(to *Table, o Options, apply func(p netip.Prefix, hop uint32, deleted bool)) *Updates {
	if o.Warn == nil {
		o.Warn = func(string) {}
	}
	u := &Updates{collector: newCollector("", o), to: to, apply: apply, numbers: make(map[string]uint32), announced: make(map[netip.Prefix]bool)}
	for number, name := range slices.Backward(to.Hops) {
		u.numbers[name] = uint32(number)
	}
	u.view.paths = maps.Clone(to.View.paths)
	for p, paths := range u.view.paths {
		u.view.paths[p] = slices.Clone(paths)
	}
	return u
}

// Read reads the next file. Errors have the form "name:line: cause".
func (u *Updates) Read(source io.Reader, name string) error {
	plain, err := textio.Decompress(source)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	u.remarks, u.changes = remarks{name: name}, 0
	if looksLikeMRT(plain) {
		u.to.View.isMRT = true
		err = u.readMRT(plain)
	} else {
		err = u.readText(textio.NewRows(plain, name, textio.Syntax{SemicolonComments: true, Endless: true}, u.Warn))
	}
	if err == nil {
		err = u.checkPeers()
	}
	if err != nil {
		return err
	}
	if u.warnAll(u.Warn); u.changes == 0 && u.view.missing(u.Peer) == nil {
		u.Warn(name + ": the file has no changes")
	}
	return nil
}

// Close is the error for updates of which none was from the peer that was asked for.
func (u *Updates) Close() error {
	if err := u.view.missing(u.Peer); err != nil {
		return fmt.Errorf("%s: %w", u.name, err)
	}
	return nil
}

// checkPeers holds that the table and its updates are one peer's.
func (u *Updates) checkPeers() error {
	const several = "%s: %s several peers, and an update is one peer's; --peer picks among %s"
	table := u.to.View
	table.updatesHavePeers = len(u.view.seen) > 0
	switch {
	case u.Peer.IsValid(), len(u.view.seen) == 0:
	case len(u.view.seen) > 1:
		return fmt.Errorf(several, u.name, "the updates have", u.view.names())
	case len(table.seen) > 1:
		return fmt.Errorf(several, u.name, "the table has", table.names())
	case len(table.seen) == 1 && !maps.Equal(table.seen, u.view.seen):
		return fmt.Errorf("%s: these updates are from the peer %s, but the table is from %s", u.name, u.view.names(), table.names())
	}
	return nil
}

func (u *Updates) number(name []byte) uint32 {
	if u.Hop == hopNone {
		name = nil
	}
	number, known := u.numbers[string(name)]
	if !known {
		number = uint32(len(u.to.Hops))
		u.to.Hops = append(u.to.Hops, string(name))
		u.numbers[u.to.Hops[number]] = number
	}
	return number
}

func (u *Updates) change(p netip.Prefix, hop uint32, deleted bool) {
	u.changes++
	u.apply(p.Masked(), hop, deleted)
}

// follows reports whether a peer's messages count. Without --peer the first one's do, and the rest of the file is read only to name the others.
func (u *Updates) follows(peer netip.Addr) bool {
	return u.view.admits(peer, u.Peer) && (u.Peer.IsValid() || len(u.view.seen) == 1)
}

func (u *Updates) announce(p netip.Prefix, pathID int64, hop []byte, pathLength uint32) {
	p, number := p.Masked(), u.number(hop)
	if pathID != noPathID {
		number = u.view.announce(p, numberedPath{pathID, number, pathLength})
	}
	u.announced[p] = true
	u.change(p, number, false)
}

func (u *Updates) withdraw(p netip.Prefix, pathID int64) {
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
func (u *Updates) changeState(peer netip.Addr, from, to int, place int) {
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

func (u *Updates) readText(rows *textio.Rows) error {
	rows.SkipTitles(func(row textio.Row) bool {
		return isDumpLine(row.Cells) || is(string(row.Cells[0]), "add", "delete") || looksLikeRoute(row)
	})
	for rows.Next() {
		read := u.readChange
		if isDumpLine(rows.Cells) {
			read = u.readDumpLine
		}
		if err := read(&rows.Row); err != nil {
			return rows.Error(err)
		}
	}
	return rows.Err()
}

// readChange takes "add PREFIX HOP" and "delete PREFIX".
func (u *Updates) readChange(r *textio.Row) (err error) {
	fields := r.Cells
	deleted := bytes.EqualFold(fields[0], []byte("delete"))
	switch {
	case !deleted && !bytes.EqualFold(fields[0], []byte("add")), len(fields) < 2, len(fields) > 3:
		return fmt.Errorf(`want "add PREFIX HOP", "delete PREFIX" or a line of "bgpdump -m", not %s`, textio.Quote(r.Text))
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
		u.remark("host bits", r.Number, func() string { return fmt.Sprintf("%v has host bits set, and is read as %v", p, p.Masked()) })
	}
	_, hasBareRoutes := u.numbers[""]
	switch {
	case deleted:
		u.change(p, 0, true)
	case len(fields) == 2 && !hasBareRoutes:
		return errors.New("the route lacks its hop, which all the table's have; the file may be cut off")
	default:
		u.change(p, u.number(r.Cell(2)), false)
	}
	return nil
}

// readDumpLine takes what "bgpdump -m" prints for BGP4MP:
//
//	BGP4MP|TIME|A|PEER|PEER AS|PREFIX|AS PATH|ORIGIN|NEXT HOP|…
//	BGP4MP|TIME|W|PEER|PEER AS|PREFIX
//	BGP4MP|TIME|STATE|PEER|PEER AS|OLD|NEW
func (u *Updates) readDumpLine(r *textio.Row) error {
	entry := string(r.Cells[dumpEntry])
	switch {
	case bytes.Contains(bytes.ToUpper(r.Cells[dumpKind]), []byte("LOCAL")): // which the collector sent
		return nil
	case is(entry, "STATE"):
		peer, err := ParseAddr(r.Cells[dumpPeer])
		from, fromOK := textio.Uint(r.Cells[dumpPrefix])
		to, toOK := textio.Uint(r.Cell(dumpPrefix + 1))
		if err != nil || !fromOK || !toOK {
			return fmt.Errorf("want a peer and two states of its session, not %s", textio.Quote(r.Text))
		}
		u.changeState(peer, int(from), int(to), r.Number)
		return nil
	case !is(entry, "A", "W"):
		return fmt.Errorf("want an announcement (A), a withdrawal (W) or a STATE, not %s; a dump of a table is no update", quote(entry))
	}
	l, err := parseDumpLine(r.Cells)
	if err != nil || !u.follows(l.peer) {
		return err
	}
	if is(entry, "W") {
		u.withdraw(l.prefix, l.pathID)
		return nil
	}
	h, length, err := u.hopOfDumpLine(r, l)
	if err == nil {
		u.announce(l.prefix, l.pathID, []byte(h.name), length)
	}
	return err
}
