package tablefile

import (
	"bytes"
	"errors"
	"fmt"
	"net/netip"
	"strings"

	"github.com/routebench/routebench/internal/base/textio"
)

// This reads "bgpdump -m". With additional paths, a path's number comes before the AS path.
//
//	TABLE_DUMP2|TIME|B|PEER|PEER AS|PREFIX|AS PATH|ORIGIN|NEXT HOP|…

func marksBGPDump(l *line) bool { return isDumpLine(l.cells) }

func isDumpLine(cells [][]byte) bool {
	kind := strings.ToUpper(string(cells[0]))
	return len(cells) > dumpPrefix && (strings.HasPrefix(kind, "TABLE_DUMP") || strings.HasPrefix(kind, "BGP4MP"))
}

func readBGPDump(r *reader) error {
	r.hasRivals = true
	r.rows.SkipTitles(func(row textio.Row) bool { return isDumpLine(row.Cells) || looksLikeRoute(row) })
	var clock dumpClock
	for r.rows.Next() {
		if err := r.readDumpEntry(&r.rows.Row, &clock); err != nil {
			return err
		}
	}
	return nil
}

// These are the fields that all lines have.
const dumpKind, dumpTime, dumpEntry, dumpPeer, dumpPeerAS, dumpPrefix = 0, 1, 2, 3, 4, 5

// A dumpLine is one about a prefix.
type dumpLine struct {
	peer   netip.Addr
	prefix netip.Prefix
	pathID int64
	// rest are the fields from the AS path on.
	rest [][]byte
}

func parseDumpLine(fields [][]byte) (l dumpLine, err error) {
	l.pathID, l.rest = noPathID, fields[dumpPrefix+1:]
	if bytes.HasSuffix(bytes.ToUpper(fields[dumpKind]), []byte("_AP")) && len(l.rest) > 0 {
		id, ok := textio.Uint(l.rest[0])
		if !ok {
			return l, fmt.Errorf("%s is not the number of a path", textio.Quote(l.rest[0]))
		}
		l.pathID, l.rest = int64(id), l.rest[1:]
	}
	if l.prefix, err = ParsePrefix(fields[dumpPrefix]); err == nil {
		l.peer, err = ParseAddr(fields[dumpPeer])
	}
	return l, err
}

func (c *collector) readDumpEntry(row *textio.Row, clock *dumpClock) error {
	if !isDumpLine(row.Cells) {
		return fmt.Errorf(`%s is no line of "bgpdump -m"`, textio.Quote(row.Text))
	}
	if !is(string(row.Cells[dumpEntry]), "B") {
		return errors.New("this is a BGP message, not an entry of a table; use a RIB dump, and give the messages to --updates")
	}
	l, err := parseDumpLine(row.Cells)
	if err != nil {
		return err
	}
	if seconds, ok := textio.Uint(row.Cells[dumpTime]); ok && clock.restarts(int64(seconds), l.prefix, l.peer) {
		c.startDump(row.Number)
	}
	if !c.view.admits(l.peer, c.Peer) {
		c.anyLeftOut = true
		return nil
	}
	h, length, err := c.hopOfDumpLine(row, l)
	if err != nil {
		return err
	}
	found := route{prefix: l.prefix, hop: c.hopNumber(h), line: row.Number, rank: length}
	c.view.notePath(found, l.pathID, c.Peer)
	return c.add(found)
}

func (c *collector) hopOfDumpLine(row *textio.Row, l dumpLine) (h hop, pathLength uint32, err error) {
	// Where spaces separate the fields, the path is several.
	var pathWords []string
	rest := l.rest
	for ; len(rest) > 0 && !is(string(rest[0]), "IGP", "EGP", "INCOMPLETE"); rest = rest[1:] {
		pathWords = append(pathWords, strings.Fields(string(rest[0]))...)
	}
	if len(rest) == 0 || len(rest) == 1 && c.Hop != hopOrigin {
		return h, 0, errors.New(`the line ends before its next hop; use "bgpdump -m", not -M`)
	}
	pathLength, h.name = parsePathText(pathWords, string(row.Cells[dumpPeerAS]))
	if c.Hop == hopOrigin {
		return h, pathLength, nil
	}
	gateway, err := ParseAddr(rest[1])
	if gateway.IsUnspecified() || string(rest[1]) == "255.255.255.255" { // which is how bgpdump shows none
		gateway = l.peer
		c.remarkNoNextHop(row.Number)
	}
	return bgpHop(gateway, l.peer), pathLength, err
}

func (c *collector) remarkNoNextHop(place int) {
	c.remark("no next hop", place, func() string { return "an entry has no next hop, so its peer's address is used" })
}
