package textio

import (
	"bytes"
	"cmp"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// None stands for a column that a sheet does not have.
const None = -1

// A Sheet is rows whose columns a header may name. A reader first takes the columns that it wants, by their names or by
// what they hold, and then calls Start. The sheet watches over those that are left.
type Sheet struct {
	*Rows
	// Names are the header's, as they are written. Without a header there are none.
	Names []string

	header Row
	taken  []int
	// isNamed is set once a column has been found by its name, which shows that the header is no title.
	isNamed bool
	filters []filter
	unread  map[int]*Unread
	// passed and dropped count the rows by what the filters said.
	passed, dropped int
}

// NewSheet skips the titles above the data, and takes the last for the header if it fits the rows. isData must be true
// of damaged data too.
func NewSheet(r *Rows, isData func(Row) bool) *Sheet {
	s := &Sheet{Rows: r}
	r.First = slices.DeleteFunc(slices.Clone(r.First), func(row Row) bool { return row.isDecoration() })
	titles := r.above(isData)
	if last := len(titles) - 1; last >= 0 {
		if s.Names = s.namesIn(titles[last]); s.Names != nil {
			s.header, titles = titles[last], titles[:last]
		}
	}
	for _, title := range titles {
		r.WarnOfTitle(title)
	}
	r.First = slices.DeleteFunc(r.First, func(row Row) bool { return s.isNoData(&row) })
	return s
}

// NewSheetWithHeader is for a reader that has seen the first row to be a header.
func NewSheetWithHeader(r *Rows) *Sheet {
	s := &Sheet{Rows: r, header: r.First[0], Names: r.First[0].asNames(), isNamed: true}
	r.above(func(row Row) bool { return row.Number > s.header.Number })
	r.First = slices.DeleteFunc(slices.Clone(r.First), func(row Row) bool { return s.isNoData(&row) })
	return s
}

// isDecoration reports whether a row only underlines a header, or is a comment as whois and Matrix Market write them.
func (r *Row) isDecoration() bool {
	const shortestRule = 3
	switch text := r.Text; text[0] {
	case '%':
		return len(text) == 1 || text[1] == ' ' || text[1] == '%'
	case '-', '=', '+', '|', ' ':
		return len(text) >= shortestRule && len(bytes.Trim(text, "-=+|: \t")) == 0
	}
	return false
}

func (r *Row) asNames() (names []string) {
	for _, cell := range r.Cells {
		names = append(names, string(cell))
	}
	return names
}

var wideGap = regexp.MustCompile(`\s\s+|\t`)

// namesIn gives a header's names, or none if they cannot be those of the columns.
func (s *Sheet) namesIn(header Row) []string {
	names := header.asNames()
	fits := func(row Row) bool { return len(row.Cells) <= len(names) }
	if s.Separator == ' ' && len(s.First) > 0 { // where a name may be several words, and so may the last cell
		fits = func(row Row) bool { return len(row.Cells) >= len(names) }
		if phrases := wideGap.Split(strings.TrimSpace(string(header.Text)), -1); len(phrases) > 1 && len(phrases) == len(s.First[0].Cells) {
			names = phrases
		}
	}
	if len(s.First) > 0 && !slices.ContainsFunc(s.First, fits) {
		return nil
	}
	return names
}

// isNoData is true of a repeated header too.
func (s *Sheet) isNoData(row *Row) bool {
	return row.isDecoration() || s.header.Cells != nil && slices.EqualFunc(row.Cells, s.header.Cells, bytes.EqualFold)
}

// HasHeader reports whether a column has been found by its name.
func (s *Sheet) HasHeader() bool { return s.isNamed }

// Width is the number of columns, as far as the header and the first rows show.
func (s *Sheet) Width() int {
	if s.isNamed {
		return len(s.Names)
	}
	width := 0
	for _, row := range s.First {
		width = max(width, len(row.Cells))
	}
	return width
}

// Name is a column's in the header, or else its number.
func (s *Sheet) Name(column int) string {
	if column < len(s.Names) && s.Names[column] != "" {
		return s.Names[column]
	}
	return strconv.Itoa(column + 1)
}

// Sample yields the cells of some columns in the first rows, less those that are empty.
func (s *Sheet) Sample(columns ...int) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for _, row := range s.First {
			for _, column := range columns {
				if cell := row.Cell(column); len(cell) > 0 && !yield(cell) {
					return
				}
			}
		}
	}
}

// Holds reports whether at least half of a column's sample is of some kind. A damaged cell then gets its own error.
func (s *Sheet) Holds(column int, is func(cell []byte) bool) bool {
	all, fitting := 0, 0
	for cell := range s.Sample(column) {
		if all++; is(cell) {
			fitting++
		}
	}
	return fitting > 0 && 2*fitting >= all
}

// Take notes that the reader uses some columns.
func (s *Sheet) Take(columns ...int) { s.taken = append(s.taken, columns...) }

// TakeNamed takes the column whose simplified name matches a pattern, and which holds some kind of cell unless that is nil.
// Two such columns stop the reading.
func (s *Sheet) TakeNamed(pattern *regexp.Regexp, holds func(cell []byte) bool) int {
	found := None
	for column, name := range s.Names {
		if slices.Contains(s.taken, column) || !pattern.MatchString(Simplified(name)) || holds != nil && !s.Holds(column, holds) {
			continue
		}
		if found != None {
			s.Refuse(fmt.Sprintf("the columns %q and %q could stand for the same thing; rename the one that is not meant", s.Names[found], name))
			break
		}
		found = column
	}
	if found != None {
		s.isNamed = true
		s.Take(found)
	}
	return found
}

// Find gives the column that a user has named, by its name or by its number from 1.
func (s *Sheet) Find(name string) int {
	column := IndexOfColumn(s.Names, name)
	if number, err := strconv.Atoi(name); column == None && err == nil && 0 < number && number <= max(s.Width(), len(s.Names)) {
		return number - 1
	}
	s.isNamed = s.isNamed || column != None
	return column
}

// Rest are the columns that have not been taken. Those that are empty do not count, nor does one that the header
// leaves without a name, which is a data frame's row numbers.
func (s *Sheet) Rest() (columns []int) {
	for column := range s.Width() {
		unnamed := column < len(s.Names) && s.Names[column] == ""
		isEmpty := !s.isNamed && !s.Holds(column, func([]byte) bool { return true })
		if !slices.Contains(s.taken, column) && !unnamed && !isEmpty {
			columns = append(columns, column)
		}
	}
	return columns
}

// RestHolding are those of Rest that hold some kind of cell.
func (s *Sheet) RestHolding(is func(cell []byte) bool) []int {
	return slices.DeleteFunc(s.Rest(), func(column int) bool { return !s.Holds(column, is) })
}

// DropHeader is for a reader that has found the header to be a mere title.
func (s *Sheet) DropHeader() {
	if s.Names != nil {
		s.WarnOfTitle(s.header)
	}
	s.Names, s.isNamed = nil, false
}

// Refuse stops the reading for a reason that has to do with the columns, and shows them. The first reason counts.
func (s *Sheet) Refuse(why string) {
	const mostShown = 16
	if s.err != nil || len(s.First) == 0 && s.Names == nil {
		return
	}
	row, shown := s.header, []string(nil)
	if s.Names == nil {
		row = slices.MaxFunc(s.First, func(a, b Row) int { return cmp.Compare(len(a.Cells), len(b.Cells)) })
	}
	for column := range min(max(len(s.Names), s.Width()), mostShown) {
		if column < len(s.Names) {
			row.Cells = append(row.Cells[:column:column], []byte(s.Names[column]))
		}
		shown = append(shown, fmt.Sprintf("%d %s", column+1, Quote(row.Cell(column))))
	}
	s.err = s.ErrorAt(row.Number, fmt.Errorf("%s. The columns are %s", why, strings.Join(shown, ", ")))
}

// Start ends the taking of columns.
func (s *Sheet) Start() {
	if !s.isNamed && s.Names != nil && s.err == nil {
		s.WarnOfTitle(s.header)
	}
}

// Next advances to the next row of data that passes the filters, and reports whether there is one.
func (s *Sheet) Next() bool {
	for s.Rows.Next() {
		if s.isNoData(&s.Row) {
			continue
		}
		if !s.isNamed && s.filters == nil && s.unread == nil {
			return true
		}
		passes, err := s.admit()
		if err != nil {
			s.Stop(err)
		} else if passes {
			return true
		}
	}
	if s.err == nil && s.passed == 0 && s.dropped > 0 {
		s.err = fmt.Errorf("%s: none of its %d rows passes --where", s.lines.Name(), s.dropped)
	}
	return false
}

func (s *Sheet) admit() (passes bool, err error) {
	if s.isNamed && len(s.Cells) != len(s.Names) && s.mayBeShifted() {
		return false, fmt.Errorf("the header has %d columns and this row %d, so its cells cannot be told apart; save the table as CSV, with quotes",
			len(s.Names), len(s.Cells))
	}
	for _, f := range s.filters {
		if passes, err := f.Admits(s.Cell(f.column)); !passes {
			s.dropped++
			return false, err
		}
	}
	s.passed++
	for column, cell := range s.Cells {
		if u := s.unread[column]; u != nil {
			if err := u.See(cell); err != nil {
				return false, err
			}
		}
	}
	return true, nil
}

// mayBeShifted reports whether a row that is not as wide as the header may have a cell that is read in the wrong place.
// In a wider row some text has been split. Among spaces, a narrower row lacks some cell.
func (s *Sheet) mayBeShifted() bool {
	last := slices.Max(append(s.taken, 0))
	if len(s.Cells) > len(s.Names) {
		return last >= len(s.Names)-1 || slices.ContainsFunc(s.Cells[:last+1], func(cell []byte) bool { return !IsValue(cell) })
	}
	for column := range last {
		if s.Separator == ' ' && !slices.Contains(s.taken, column) {
			return true
		}
	}
	return false
}
