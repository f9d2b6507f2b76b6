package asgraph

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"sort"
	"strings"

	"github.com/routebench/routebench/algos/internal/chunks"
	"github.com/routebench/routebench/internal/base/textio"
)

// ReadOptions adjust Read. The zero value detects the format and warns nobody.
type ReadOptions struct {
	// Format overrides detection.
	Format Format
	// Siblings is "peer" or "drop": what becomes of sibling links.
	// If it is empty they are refused.
	Siblings string
	// Warn receives remarks that do not stop the reading.
	Warn func(message string)
}

// Read reads a graph, plain or compressed, and reports its format. Errors have
// the form "name:line: cause".
func Read(r io.Reader, name string, options ReadOptions) (*Graph, Format, error) {
	if _, ok := meanings[options.Format]; !ok && options.Format != "" {
		return nil, "", unknownFormat(options.Format)
	}
	if !slices.Contains([]string{"", "peer", "drop"}, options.Siblings) {
		return nil, "", fmt.Errorf("--siblings is peer or drop, not %q", options.Siblings)
	}
	f := &file{Sheet: textio.NewSheet(textio.NewRows(r, name, textio.Syntax{}, options.Warn), looksLikeLink), builder: newBuilder()}
	if err := f.readLinks(); err != nil {
		return nil, "", err
	}
	format := options.Format
	if format == "" {
		var err error
		if format, err = f.detect(options.Siblings != ""); err != nil {
			return nil, "", err
		}
	}
	m, err := f.meaning(format, options.Siblings)
	if err != nil {
		return nil, "", err
	}
	g, clash := f.graph(m)
	if clash != nil {
		return nil, "", f.ErrorAt(f.lineOf(clash[1]), fmt.Errorf("two relationships for one pair: here %v, but on line %d %v",
			f.link(clash[1], m), f.lineOf(clash[0]), f.link(clash[0], m)))
	}
	return g, format, nil
}

// file is a graph file being read.
type file struct {
	*textio.Sheet
	*builder
	firstUse [len(meaning{})]int // the line on which each code first occurs
	gaps     chunks.List[gap]
	// columns are those of the two ASes and of the code.
	columns  [3]int
	notation textio.Notation
}

// Keeping each link's line would double the memory, and only an error needs it. So only the gaps are kept: from this
// listing on, line numbers run ahead of listings by offset.
type gap struct{ listing, offset uint32 }

func (f *file) lineOf(listing int) int {
	i := sort.Search(f.gaps.Len(), func(i int) bool { return int(f.gaps.At(i).listing) > listing })
	return listing + int(f.gaps.At(i-1).offset)
}

func (f *file) link(listing int, m meaning) Link {
	l := f.listings.At(listing)
	a, b := l.ends()
	if m.of(l.code()) == provider {
		a, b = b, a
	}
	return Link{A: f.asns[a], B: f.asns[b], Peer: m.of(l.code()) == peer}
}

// columnNames are those of the two ASes and of the code.
var columnNames = [3]*regexp.Regexp{
	regexp.MustCompile(`^(asn?1|(a|source|src|from|provider)(asn?)?)$`),
	regexp.MustCompile(`^(asn?2|(b|target|dst|dest|destination|to|customer)(asn?)?)$`),
	regexp.MustCompile(`^(rel|relation|relationship|code|type)$`),
}

// findColumns goes by the header, and gives what that does not name the first columns that are left.
func (f *file) findColumns() {
	for i, name := range columnNames {
		f.columns[i] = f.TakeNamed(name, textio.LooksNumeric)
	}
	rest := f.Rest()
	for i, column := range f.columns {
		if column == textio.None {
			rest = append(rest, max(f.Width(), slices.Max(f.columns[:])+1)) // which the first row will be found to lack
			f.columns[i], rest = rest[0], rest[1:]
			f.Take(f.columns[i])
		}
	}
	f.notation = textio.NotationOf(f.Sample(f.columns[:]...))
	f.Start()
}

func (f *file) readLinks() error {
	f.findColumns()
	for offset := 0; f.Next(); {
		if n := f.listings.Len(); f.Number-n != offset {
			offset = f.Number - n
			f.gaps.Append(gap{uint32(n), uint32(offset)})
		}
		a, b, code, err := f.parseLink()
		if err == nil {
			err = f.add(a, b, code)
		}
		if err != nil {
			return f.Error(err)
		}
		if f.firstUse[code-lowestCode] == 0 {
			f.firstUse[code-lowestCode] = f.Number
		}
	}
	if f.Err() == nil && f.listings.Len() == 0 {
		return f.Empty("links")
	}
	return f.Err()
}

func (f *file) parseLink() (a, b ASN, code int, err error) {
	// A further cell names sources, such as bgp,mlp. A number there means that two lines ran together, or that this
	// is some other table.
	last := max(f.columns[0], f.columns[1], f.columns[2])
	if len(f.Cells) <= last || slices.ContainsFunc(f.Cells[last+1:], textio.LooksNumeric) {
		return 0, 0, 0, fmt.Errorf("want two AS numbers and a relationship code, found %d fields", len(f.Cells))
	}
	if a, err = f.notation.ASN(f.Cells[f.columns[0]]); err != nil {
		return 0, 0, 0, err
	}
	if b, err = f.notation.ASN(f.Cells[f.columns[1]]); err != nil {
		return 0, 0, 0, err
	}
	text := f.Cells[f.columns[2]]
	digits, negative := bytes.CutPrefix(bytes.TrimPrefix(bytes.TrimSuffix(text, []byte(".0")), []byte("+")), []byte("-"))
	n, ok := textio.Uint(digits)
	code = int(min(n, 99))
	if negative {
		code = -code
	}
	if !ok || code < lowestCode || code > highestCode {
		return 0, 0, 0, fmt.Errorf("%s is not a relationship code in any format (see --input-format): want -1, 0, 1, 2 or 3", textio.Quote(text))
	}
	return a, b, code, nil
}

var endsLikeLink = regexp.MustCompile(`\d[ \t|,;]+\d+[ \t|,;]+(-1|[0-3])[ \t|,;]*(bgp|mlp|$)`)

// looksLikeLink tells a link, even a damaged one, from a title or a header such as "as1,as2,rel".
func looksLikeLink(row textio.Row) bool {
	numbers, words := 0, 0
	for _, cell := range row.Cells[:min(3, len(row.Cells))] {
		isName := slices.ContainsFunc(columnNames[:], func(name *regexp.Regexp) bool { return name.Match(bytes.ToLower(cell)) })
		if textio.LooksNumeric(cell) && (!isName || len(row.Cells) < 3) {
			numbers++
		} else {
			words++
		}
	}
	return endsLikeLink.Match(row.Text) || numbers >= 2 ||
		numbers == 1 && (bytes.IndexByte(row.Text, '|') >= 0 || words < 2 && textio.LooksNumeric(row.Cells[0]))
}

func (f *file) uses(code int) bool { return f.firstUse[code-lowestCode] != 0 }

// misfit finds a code in the file that m does not have.
func (f *file) misfit(m meaning) (code int, found bool) {
	for code := lowestCode; code <= highestCode; code++ {
		if f.uses(code) && m.of(code) == unused {
			return code, true
		}
	}
	return 0, false
}

func (f *file) detect(expectsSiblings bool) (Format, error) {
	for _, format := range []Format{CAIDA, Links} {
		if _, found := f.misfit(meanings[format]); !found {
			return format, nil
		}
	}
	// One stray 1 in a CAIDA file must not turn every link upside down.
	if _, found := f.misfit(meanings[CAIDALegacy]); !found && f.uses(1) && f.mirrored() {
		return CAIDALegacy, nil
	}
	if _, found := f.misfit(meanings[ProbLink]); !found && (f.Separator == '|' || expectsSiblings) {
		return ProbLink, nil
	}
	var codes []string
	for code := lowestCode; code <= highestCode; code++ {
		if f.uses(code) {
			codes = append(codes, fmt.Sprintf("%d (line %d)", code, f.firstUse[code-lowestCode]))
		}
	}
	return "", f.ErrorAt(slices.Max(f.firstUse[:]), fmt.Errorf(
		"the relationship codes %s fit no one format; mend the file, or name --input-format caida, links, caida-legacy or problink",
		strings.Join(codes, ", ")))
}

// mirrored reports whether most transit links are listed in both directions.
func (f *file) mirrored() bool {
	var count [len(meaning{})]int
	for i := range f.listings.Len() {
		count[f.listings.At(i).code()-lowestCode]++
	}
	down, up := count[1-lowestCode], count[-1-lowestCode]
	if down > 2*up || up > 2*down {
		return false
	}
	const probes = 16
	for i, tried := 0, 0; i < f.listings.Len() && tried < probes; i++ {
		if l := f.listings.At(i); l.code() == 1 {
			a, b := l.ends()
			for j := range f.listings.Len() {
				if x, y := f.listings.At(j).ends(); x == b && y == a && f.listings.At(j).code() == -1 {
					return true
				}
			}
			tried++
		}
	}
	return false
}

func (f *file) meaning(format Format, siblings string) (meaning, error) {
	m := meanings[format]
	if code, found := f.misfit(m); found {
		return m, f.ErrorAt(f.firstUse[code-lowestCode],
			fmt.Errorf("the %s format has no relationship code %d; check --input-format", format, code))
	}
	if siblingCode := slices.Index(m[:], dropped) + lowestCode; siblingCode >= lowestCode && f.uses(siblingCode) {
		switch siblings {
		case "":
			return m, f.ErrorAt(f.firstUse[siblingCode-lowestCode], fmt.Errorf("in the %s format the code %d joins siblings, which have no place in this routing model; choose --siblings peer or --siblings drop",
				format, siblingCode))
		case "peer":
			m[siblingCode-lowestCode] = peer
		}
	}
	return m, nil
}
