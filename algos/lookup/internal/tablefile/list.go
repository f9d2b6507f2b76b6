package tablefile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"hash/maphash"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/internal/base/textio"
)

// A list has a prefix and a hop in each row, and perhaps further columns.
type list struct {
	*collector
	sheet *textio.Sheet
	columns
	layout layout
	// integers is set if the ends of its ranges are written so.
	integers bool
	// endsAtHop is set if no further cell is expected.
	endsAtHop bool
	// descriptions are kept, by hop, where the hop's column is known by its place alone.
	descriptions map[uint32]description
	seed         maphash.Seed
	prefixes     []netip.Prefix
}

// A description is the cells after the hop, in the first row that has it.
type description struct {
	hash uint64
	line int
}

// holdsRoute tells a list's row, even a damaged one, from its titles. Among plain words an address may be part of one.
func (r *reader) holdsRoute(row textio.Row) bool {
	return looksLikeRoute(row) || isAddr(string(row.Cells[0])) ||
		(r.rows.Separator != ' ' || len(row.Cells) <= 2) && slices.ContainsFunc(row.Cells, isDestination)
}

func listReader(given layout) func(*reader) error {
	return func(r *reader) error {
		isData := func(row textio.Row) bool {
			return r.holdsRoute(row) || given == withLast && (isInteger(row.Cell(0)) || r.rows.Separator != ' ' && isInteger(row.Cell(1)))
		}
		l := list{collector: r.collector, sheet: textio.NewSheet(r.rows, isData), layout: given, seed: maphash.MakeSeed()}
		l.isList, l.secondAt = true, textio.None
		l.tidyFirstRows()
		for l.findColumns(); l.sheet.Next(); {
			l.sheet.Cells = l.tidy(l.sheet.Cells)
			if err := l.readRow(&l.sheet.Row); err != nil {
				return err
			}
		}
		return nil
	}
}

// tidy brings a row's cells into line with the columns. "FIRST - LAST" is one cell, and a prefix with its length lacks
// the cell that completes a bare address.
func (l *list) tidy(cells [][]byte) [][]byte {
	switch {
	case len(cells) > 2 && string(cells[1]) == "-" && isAddr(string(cells[0])) && isAddr(string(cells[2])):
		return append([][]byte{bytes.Join(cells[:3], nil)}, cells[3:]...)
	case l.secondAt == 1 && len(cells) > 1 && bytes.IndexByte(cells[0], '/') >= 0 && len(cells[1]) > 0 && !l.sheet.HasHeader():
		return slices.Insert(slices.Clip(cells), 1, nil)
	}
	return cells
}

func (l *list) tidyFirstRows() {
	for i, row := range l.sheet.First {
		l.sheet.First[i].Cells = l.tidy(row.Cells)
	}
}

func (l *list) readRow(row *textio.Row) (err error) {
	text := row.Cell(l.prefixAt)
	if err := l.parsePrefixes(row); err != nil {
		return err
	}
	r := route{line: row.Number}
	if next := row.Cell(1); len(next) > 0 && l.mayListSeveral() && IsPrefix(next) && !bytes.HasSuffix(row.Text, []byte(`"`+string(next)+`"`)) ||
		len(row.Cells) > 2 && l.mayListSeveral() && slices.ContainsFunc(row.Cells[2:], IsPrefix) { // fib print quotes a hop that is like a prefix
		r.hop, err = l.plainHop(nil), l.takeMorePrefixes(row)
	} else {
		r.hop, err = l.hopOfRow(row)
	}
	if metric := row.Cell(l.metricAt); len(metric) > 0 && err == nil {
		r.rank, err = parseMetric(string(metric))
	}
	if table := row.Cell(l.tableAt); string(table) != mainTable {
		r.table = string(table)
	}
	for i := 0; i < len(l.prefixes) && err == nil; i++ {
		r.prefix = AsListed(l.prefixes[i], text)
		if r.prefix != l.prefixes[i] {
			l.remark("mapped", row.Number, func() string {
				return fmt.Sprintf("%v is read as the IPv4 prefix %v; with its address in brackets it stays IPv6", l.prefixes[i], r.prefix)
			})
		}
		err = l.add(r)
	}
	return err
}

// parsePrefixes sets l.prefixes.
func (l *list) parsePrefixes(row *textio.Row) (err error) {
	text, second := row.Cell(l.prefixAt), row.Cell(l.secondAt)
	hasLength := bytes.IndexByte(text, '/') >= 0
	if l.integers || !hasLength && l.layout == withLast && len(second) > 0 {
		l.prefixes, err = parseRange(text, second, l.integers)
		return err
	}
	if first, last, isRange := bytes.Cut(text, []byte("-")); isRange && !hasLength {
		l.prefixes, err = parseRange(bytes.TrimSpace(first), bytes.TrimSpace(last), false)
		return err
	}
	p, err := ParsePrefix(text)
	switch next := row.Cell(l.prefixAt + 1); {
	case err != nil && is(string(text), "default"):
		p, err = l.defaultRoute(row)
	case err != nil, hasLength:
	case l.layout == alone && (isMask(next) || isWildcard(next)):
		err = fmt.Errorf("%s looks like a netmask or a wildcard mask, and is no hop; write the prefix with its length", textio.Quote(next))
	case l.layout == alone:
	case len(row.Cells) <= l.secondAt:
		err = fmt.Errorf("want %s, as in the rest of the file", l.layout)
	case p.Addr().Is4() && (l.layout == withNetmask || l.layout == withLengthOrMask && isAddr(string(second))):
		p, err = withMask(p.Addr(), second)
	default: // IPv6 has no netmasks
		p, err = withBits(p.Addr(), second)
	}
	l.prefixes = append(l.prefixes[:0], p)
	return err
}

// defaultRoute has the family of its gateway, or else that of the routes around it.
func (l *list) defaultRoute(row *textio.Row) (netip.Prefix, error) {
	if gateway, err := ParseAddr(row.Cell(l.hopAt)); err == nil {
		return everything(gateway), nil
	}
	family := netip.Addr{}
	for cell := range l.sheet.Sample(l.prefixAt) {
		if p, err := ParsePrefix(cell); err == nil && family.IsValid() && p.Addr().Is4() != family.Is4() {
			return p, errTwoDefaults
		} else if err == nil {
			family = p.Addr()
		}
	}
	return everything(cmp.Or(family, netip.IPv4Unspecified())), nil
}

var errTwoDefaults = errors.New("this default route is among routes of both families, so it is ambiguous; write 0.0.0.0/0 or ::/0")

// takeMorePrefixes is for a row that has nothing else, as in a firewall's list.
func (l *list) takeMorePrefixes(row *textio.Row) error {
	for _, cell := range row.Cells[1:] {
		p, err := ParsePrefix(cell)
		if err != nil {
			return fmt.Errorf("the row has several prefixes, and also %s; write one prefix to a line, or name the hop's column with --hop", textio.Quote(cell))
		}
		l.prefixes = append(l.prefixes, p)
	}
	l.remark("prefixes", row.Number, func() string { return "the line has several prefixes, and each is taken as a route with no hop" })
	return nil
}

func (l *list) hopOfRow(row *textio.Row) (number uint32, err error) {
	name := row.Cell(l.hopAt)
	if last := max(l.hopAt, l.prefixAt, l.secondAt); l.endsAtHop && len(row.Cells) > last+1 {
		return 0, errAfterHop(row.Cells[len(row.Cells)-1])
	}
	// Our own CSV keeps a spreadsheet from taking a hop for a formula.
	if len(name) > 1 && name[0] == '\'' && slices.Equal(l.sheet.Names, []string{"prefix", "next_hop"}) && bytes.IndexByte([]byte("=+-@'"), name[1]) >= 0 {
		name = name[1:]
	}
	if l.deviceAt != textio.None || l.forwardingAt != nil {
		var forwarding string
		for _, column := range l.forwardingAt {
			forwarding += "\x00" + string(row.Cell(column))
		}
		return l.hopNumber(listedHop(string(name), string(row.Cell(l.deviceAt)), forwarding)), nil
	}
	if number = l.plainHop(name); l.descriptions != nil {
		err = l.checkDescription(row, number)
	}
	return number, err
}

// checkDescription holds that the cells after a hop only describe it. If they differ, they may be what a route leads to.
func (l *list) checkDescription(row *textio.Row, hop uint32) error {
	var h maphash.Hash
	h.SetSeed(l.seed)
	for _, cell := range row.Cells[min(l.hopAt+1, len(row.Cells)):] {
		_, _ = h.Write(append(cell[:len(cell):len(cell)], 0)) // it never fails
	}
	first, known := l.descriptions[hop]
	if !known {
		l.descriptions[hop] = description{h.Sum64(), row.Number}
	} else if first.hash != h.Sum64() {
		return fmt.Errorf("it is ambiguous which column is the hop: line %d has %s in column %d too, and differs after that; name the column with --hop",
			first.line, textio.Quote(row.Cell(l.hopAt)), l.hopAt+1)
	}
	return nil
}
