package tablefile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/routebench/routebench/internal/base/textio"
)

// This reads "bgpdump -m". With additional paths, a path's number comes before the AS path.
//
//	TABLE_DUMP2|TIME|B|PEER|PEER AS|PREFIX|AS PATH|ORIGIN|NEXT HOP|…

func marksBGPDump(l *line) bool {
	kind := strings.ToUpper(string(l.fields[0]))
	return len(l.fields) > 5 && (strings.HasPrefix(kind, "TABLE_DUMP") || strings.HasPrefix(kind, "BGP4MP"))
}

func readBGPDump(r *reader) error {
	r.hasRivals = true
	var clock dumpClock
	for r.next() {
		if !marksBGPDump(r.line) && r.skipTitle() {
			continue
		}
		if err := readBGPDumpLine(r, &clock); err != nil {
			return err
		}
	}
	return nil
}

func readBGPDumpLine(r *reader, clock *dumpClock) error {
	const kind, time, entry, peerAddress, peerAS, prefix, path = 0, 1, 2, 3, 4, 5, 6
	fields := r.fields
	if !marksBGPDump(r.line) {
		return fmt.Errorf(`%s is no line of "bgpdump -m"`, textio.Quote(r.text))
	}
	if !is(string(fields[entry]), "B") {
		return errors.New("this is a BGP message, not an entry of a table; use a RIB dump")
	}
	p, err := ParsePrefix(fields[prefix])
	if err != nil {
		return err
	}
	peer, err := ParseAddr(fields[peerAddress])
	if err != nil {
		return err
	}
	if seconds, ok := textio.Uint(fields[time]); ok && clock.restarts(int64(seconds), p, peer) {
		r.startDump(r.number)
	}
	rest := fields[path:]
	if bytes.HasSuffix(bytes.ToUpper(fields[kind]), []byte("_AP")) && len(rest) > 0 {
		rest = rest[1:]
	}
	// Where spaces separate the fields, the path is several.
	var pathWords []string
	for ; len(rest) > 0 && !is(string(rest[0]), "IGP", "EGP", "INCOMPLETE"); rest = rest[1:] {
		pathWords = append(pathWords, strings.Fields(string(rest[0]))...)
	}
	if len(rest) == 0 || len(rest) == 1 && r.Hop != hopOrigin {
		return errors.New(`the line ends before its next hop; use "bgpdump -m", not -M`)
	}

	length, origin := parsePathText(pathWords, string(fields[peerAS]))
	h := hop{name: origin}
	if r.Hop != hopOrigin {
		gateway, err := ParseAddr(rest[1])
		if err != nil {
			return err
		}
		if gateway.IsUnspecified() || string(rest[1]) == "255.255.255.255" { // which is how bgpdump shows none
			gateway = peer
			r.remarkNoNextHop(r.number)
		}
		h = bgpHop(gateway, peer)
	}
	return r.add(route{prefix: p, hop: r.hopNumber(h), line: r.number, rank: length})
}

func (c *collector) remarkNoNextHop(place int) {
	c.remark("no next hop", place, func() string { return "an entry has no next hop, so its peer's address is used" })
}
