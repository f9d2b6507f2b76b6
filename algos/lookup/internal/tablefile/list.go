package tablefile

import (
	"bytes"
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/internal/base/textio"
)

// A list has a prefix and a hop on each line, and perhaps further columns.
type list struct {
	*reader
	columns
	// layout is that of the lines that start with a bare address. decidedOn is the first of them.
	layout    layout
	decidedOn int
	// integers is set once an address has been written as one.
	integers bool
	prefixes []netip.Prefix
}

func listReader(given layout) func(*reader) error {
	return func(r *reader) error {
		l := list{reader: r, layout: given}
		r.lastWins = true
		r.records.AsTable()
		r.lookAhead()
		for r.next() {
			if l.listings.Len() > 0 && marksIPRoute(l.line) {
				return errors.New("this looks like a line of \"ip route\", but those before it are a list; see --input-format")
			}
			if err := l.readLine(); err != nil && !l.takeHeader() {
				return err
			}
		}
		return nil
	}
}

// rowsFromHere gives the cells of this line, and of those below it that were seen ahead.
func (l *list) rowsFromHere() [][][]byte {
	rows := [][][]byte{l.prefixCells(l.fields)}
	for _, ahead := range l.ahead {
		if ahead.number > l.number {
			rows = append(rows, l.prefixCells(ahead.fields))
		}
	}
	return rows
}

func (l *list) readLine() error {
	cells := l.prefixCells(l.fields)
	used, err := l.parsePrefixes(cells)
	if err != nil {
		return err
	}
	name, err := l.pickHop(used)
	if err != nil {
		return err
	}
	if is(string(cells[0]), "default") {
		l.prefixes[0] = l.defaultRoute(name)
	}
	r := route{hop: l.plainHop(name), line: l.number, table: l.tableOfRow()}
	for i := 0; i < len(l.prefixes) && err == nil; i++ {
		r.prefix = AsListed(l.prefixes[i], cells[0])
		if r.prefix != l.prefixes[i] {
			l.remark("mapped", l.number, func() string {
				return fmt.Sprintf("%v is read as the IPv4 prefix %v; with its address in brackets it stays IPv6", l.prefixes[i], r.prefix)
			})
		}
		err = l.add(r)
	}
	return err
}

// defaultRoute has the family of its gateway, or else that of the routes around it.
func (l *list) defaultRoute(hop []byte) netip.Prefix {
	if gateway, err := ParseAddr(hop); err == nil {
		return everything(gateway)
	}
	has4, has6 := false, false
	for _, ahead := range l.ahead {
		if p, err := ParsePrefix(l.prefixCells(ahead.fields)[0]); err == nil {
			has4, has6 = has4 || p.Addr().Is4(), has6 || p.Addr().Is6()
		}
	}
	if has6 && !has4 {
		return everything(netip.IPv6Unspecified())
	}
	if has6 {
		l.remark("family", l.number, func() string { return "this default route is among routes of both families, and is taken for IPv4" })
	}
	return everything(netip.IPv4Unspecified())
}

// parsePrefixes sets l.prefixes from a line's first cells, and returns how many those are.
func (l *list) parsePrefixes(cells [][]byte) (used int, err error) {
	l.prefixes = append(l.prefixes[:0], netip.Prefix{})
	if first, last, isRange := bytes.Cut(cells[0], []byte("-")); isRange && bytes.IndexByte(first, '/') < 0 {
		return 1, l.parseRange(bytes.TrimSpace(first), bytes.TrimSpace(last))
	}
	if l.layout == withLast && len(cells) > 1 && (isInteger(cells[0]) || l.integers) {
		l.integers = true
		return 2, l.parseRange(cells[0], cells[1])
	}
	l.prefixes[0], err = ParsePrefix(cells[0])
	if err != nil && is(string(cells[0]), "default") {
		return 1, nil
	}
	if err != nil || bytes.IndexByte(cells[0], '/') >= 0 {
		return 1, err
	}
	if len(cells) > 2 && string(cells[1]) == "-" && isAddr(string(cells[2])) {
		return 3, l.parseRange(cells[0], cells[2])
	}
	if l.layout == undecided {
		l.decideLayout()
		l.decidedOn = l.number
	}
	return l.parseAfterAddress(l.prefixes[0].Addr(), cells)
}

func (l *list) parseAfterAddress(a netip.Addr, cells [][]byte) (used int, err error) {
	if l.layout == withHop {
		if l.decidedOn > 0 && len(cells) > 1 && (isMask(cells[1]) || len(cells) > 2 && isLength(a, cells[1])) {
			return 0, fmt.Errorf("line %d has an address, a length and a hop, but line %d lacks one of them", l.number, l.decidedOn)
		}
		if len(cells) > 1 && isWildcard(cells[1]) {
			return 0, fmt.Errorf("%s looks like a wildcard mask, which is not read; write the prefix with its length",
				textio.Quote(cells[1]))
		}
		return 1, nil
	}
	if len(cells) < 2 {
		return 0, fmt.Errorf("want %s, as in the rest of the file", l.layout)
	}
	switch {
	case l.layout == withLast:
		err = l.parseRange(cells[0], cells[1])
	case a.Is4() && (l.layout == withNetmask && l.prefixAt == nil || l.prefixAt != nil && isAddr(string(cells[1]))):
		l.prefixes[0], err = withMask(a, cells[1])
	default: // IPv6 has no netmasks
		l.prefixes[0], err = withBits(a, cells[1])
	}
	return 2, err
}

func (l *list) parseRange(first, last []byte) (err error) {
	l.prefixes, err = parseRange(first, last, l.integers)
	return err
}

// pickHop finds the hop among a line's cells, of which the first few were used for the prefix.
func (l *list) pickHop(used int) (name []byte, err error) {
	if l.Hop != "" || l.hopAt > 0 || l.prefixAt != nil {
		return l.hopByColumn(used)
	}
	rest := l.fields[used:]
	for len(rest) > 1 && len(rest[0]) == 0 && l.delimiter == '\t' && l.header == nil && l.isAlwaysEmpty(len(l.fields)-len(rest)) {
		rest = rest[1:] // two tabs only line up the hops
	}
	switch {
	case len(rest) == 0:
		return nil, nil
	case IsPrefix(rest[0]) && (l.delimiter != ' ' || !bytes.HasSuffix(l.text, []byte(`"`))): // as fib print quotes such a hop
		return nil, l.takeMorePrefixes(rest)
	case len(rest) == 1:
		return rest[0], nil
	}
	// Mere words after a prefix are more likely a format that we do not know.
	inColumns := l.delimiter != ' ' || bytes.IndexByte(l.text, '\t') >= 0 || len(l.header) >= len(l.fields) || textio.LooksNumeric(rest[0]) ||
		isAddr(string(rest[0]))
	if i := slices.IndexFunc(rest[1:], prefixText.Match); i >= 0 && l.header == nil {
		return nil, fmt.Errorf("%s is a second prefix on the line; write one prefix to a line, or name the hop's column with --hop", textio.Quote(rest[1+i]))
	}
	if !inColumns {
		return nil, fmt.Errorf("want a prefix and at most one hop, but %s follows the hop", textio.Quote(rest[1]))
	}
	l.remarkColumns(len(l.fields) - len(rest) + 1)
	return rest[0], nil
}

func (l *list) isAlwaysEmpty(column int) bool {
	return !slices.ContainsFunc(l.ahead, func(ahead *line) bool { return column < len(ahead.fields) && len(ahead.fields[column]) > 0 })
}

// IsPrefix reports whether a cell is an address with a length.
func IsPrefix(cell []byte) bool {
	if bytes.IndexByte(cell, '/') < 0 || bytes.IndexByte(cell, '%') >= 0 { // which starts a device such as Serial6/0
		return false
	}
	_, err := ParsePrefix(cell)
	return err == nil
}

// takeMorePrefixes is for a line that has nothing else, as in a firewall's list.
func (l *list) takeMorePrefixes(cells [][]byte) error {
	for _, cell := range cells {
		p, err := ParsePrefix(cell)
		if err != nil || l.header != nil {
			return fmt.Errorf("%s is a prefix, and no hop; write one prefix to a line, or name the hop's column with --hop", textio.Quote(cells[0]))
		}
		l.prefixes = append(l.prefixes, p)
	}
	l.remark("prefixes", l.number, func() string { return "the line has several prefixes, and each is taken as a route with no hop" })
	return nil
}
