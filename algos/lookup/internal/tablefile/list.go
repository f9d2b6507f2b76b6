package tablefile

import (
	"bytes"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"

	"github.com/routebench/routebench/internal/base/textio"
)

// A list has a prefix and a hop on each line, and perhaps further columns.
type list struct {
	*reader
	// layout is that of the lines that start with a bare address. decidedOn is the first of them.
	layout    layout
	decidedOn int
	header    []string
	// tabCells is set if each tab ends a cell, which may then be empty or hold spaces.
	tabCells bool
	// hopColumn counts from 1. Zero means the first after the prefix.
	hopColumn int
	prefixes  []netip.Prefix
}

func listReader(given layout) func(*reader) error {
	return func(r *reader) error {
		l := list{reader: r, layout: given}
		r.lastWins = true
		for r.next() {
			if l.listings.Len() > 0 && marksIPRoute(l.line) {
				return errors.New("this looks like a line of \"ip route\", but those before it are a list; see --input-format")
			}
			err := l.readLine()
			if err != nil && !l.skipTitle() {
				return err
			}
			if err != nil {
				l.noteHeader()
			}
		}
		return nil
	}
}

func (l *list) noteHeader() {
	l.tabCells = bytes.Contains(bytes.TrimSpace(l.text), []byte("\t"))
	l.header = nil
	for _, cell := range l.cells() {
		l.header = append(l.header, string(cell))
	}
}

func (l *list) cells() [][]byte {
	if !l.tabCells && l.Hop == "" || l.delimiter != ' ' || !bytes.Contains(bytes.TrimSpace(l.text), []byte("\t")) {
		return l.fields
	}
	return textio.Cells(bytes.TrimLeft(l.text, " \t"))
}

func (l *list) readLine() error {
	cells := l.cells()
	if len(cells) == 0 {
		return errors.New("a quotation mark is never closed")
	}
	used, err := l.parsePrefixes(cells)
	if err != nil {
		return err
	}
	name, err := l.pickHop(cells, used)
	if err != nil {
		return err
	}
	r := route{hop: l.plainHop(name), line: l.number}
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

// parsePrefixes sets l.prefixes from a line's first cells, and returns how many those are.
func (l *list) parsePrefixes(cells [][]byte) (used int, err error) {
	l.prefixes = append(l.prefixes[:0], netip.Prefix{})
	if first, last, isRange := bytes.Cut(cells[0], []byte("-")); isRange && bytes.IndexByte(first, '/') < 0 {
		return 1, l.parseRange(bytes.TrimSpace(first), bytes.TrimSpace(last))
	}
	l.prefixes[0], err = ParsePrefix(cells[0])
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
	switch l.layout {
	case withLast:
		err = l.parseRange(cells[0], cells[1])
	case withNetmask:
		if a.Is4() {
			l.prefixes[0], err = withMask(a, cells[1])
			break
		}
		fallthrough // as IPv6 has no netmasks
	default:
		l.prefixes[0], err = withBits(a, cells[1])
	}
	return 2, err
}

func (l *list) parseRange(firstText, lastText []byte) error {
	first, firstErr := ParseAddr(firstText)
	last, lastErr := ParseAddr(lastText)
	switch {
	case firstErr != nil:
		return firstErr
	case lastErr != nil:
		return lastErr
	case first.Is4() != last.Is4() || last.Less(first):
		return fmt.Errorf("%v to %v is no range of addresses", first, last)
	}
	l.prefixes = cover(first, last)
	return nil
}

// pickHop finds the hop among a line's cells, of which the first few were used for the prefix.
func (l *list) pickHop(cells [][]byte, used int) ([]byte, error) {
	if l.Hop != "" {
		return l.hopAsked(cells, used)
	}
	if len(cells) == used {
		return nil, nil
	}
	name, further := cells[used], cells[used+1:]
	if len(further) > 0 {
		// Mere words after a prefix are more likely a format that we do not know.
		inColumns := l.delimiter != ' ' || bytes.IndexByte(l.text, '\t') >= 0 || len(l.header) >= len(cells) || textio.LooksNumeric(name) ||
			isAddr(string(name))
		if !inColumns || slices.ContainsFunc(further, prefixText.Match) && l.header == nil {
			return nil, fmt.Errorf("want a prefix and at most one hop, but %s follows the hop", textio.Quote(further[0]))
		}
		l.remark("columns", l.number, func() string {
			return fmt.Sprintf("the hop is column %d, and further columns are ignored; --hop picks another", used+1)
		})
	}
	// Our own CSV keeps a spreadsheet from taking a hop for a formula.
	if len(name) > 1 && name[0] == '\'' && l.delimiter == ',' && slices.Equal(l.header, []string{"prefix", "next_hop"}) &&
		bytes.IndexByte([]byte("=+-@'"), name[1]) >= 0 {
		name = name[1:]
	}
	return name, nil
}

// hopAsked gives the cell that --hop names, by its column's title or number.
func (l *list) hopAsked(cells [][]byte, used int) ([]byte, error) {
	if l.hopColumn == 0 {
		l.hopColumn = 1 + slices.IndexFunc(l.header, func(name string) bool { return is(name, l.Hop) })
		if number, err := strconv.Atoi(l.Hop); err == nil && l.hopColumn == 0 {
			l.hopColumn = number
		}
		if l.hopColumn <= used || l.hopColumn > max(len(cells), len(l.header)) {
			columns := slices.Clone(l.header[min(used, len(l.header)):])
			for number := used + 1; l.header == nil && number <= len(cells); number++ {
				columns = append(columns, strconv.Itoa(number))
			}
			return nil, fmt.Errorf("--hop %s names no column after the prefix; there are [%s]", l.Hop, someOf(columns))
		}
	}
	if l.hopColumn > len(cells) { // empty cells at a line's end are dropped
		return nil, nil
	}
	return cells[l.hopColumn-1], nil
}
