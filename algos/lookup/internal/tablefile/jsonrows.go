package tablefile

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
)

// What JSON says of a route is spread over the objects around it, and may come after its prefix. It is gathered into
// the row that CSV would have. Until the file ends, a route's hop is the number of its row, which many routes share.

// The cells of a row. One for each condition of --where follows them, and is filled once a field has met that.
const (
	gatewayCell = iota
	deviceCell
	// originCell counts only in a file without gateways and devices.
	originCell
	forwardingCell
	metricCell
	tableCell
	// arrayCell names the array of routes, where no field names a table.
	arrayCell
	firstConditionCell
)

// A statement is what the fields of an object say of the routes inside it.
type statement struct {
	cells     [][]byte
	isDropped bool
	// doubt counts if there turn out to be such routes.
	doubt error
}

func (s *statement) reset(width int) {
	s.cells, s.isDropped, s.doubt = slices.Grow(s.cells[:0], width)[:width], false, nil
	for i := range s.cells {
		s.cells[i] = s.cells[i][:0]
	}
}

// say joins text to what a cell has, with a "+".
func (s *statement) say(cell int, text []byte) {
	if bytes.ContainsAny(text, "\r\n") {
		text = bytes.Join(bytes.FieldsFunc(text, func(r rune) bool { return r == '\r' || r == '\n' }), []byte(" "))
	}
	if len(s.cells[cell]) > 0 && len(text) > 0 {
		s.cells[cell] = append(s.cells[cell], '+')
	}
	s.cells[cell] = append(s.cells[cell], text...)
}

func (s *statement) add(other *statement) {
	for cell, text := range other.cells {
		s.say(cell, text)
	}
	s.isDropped, s.doubt = s.isDropped || other.isDropped, cmp.Or(s.doubt, other.doubt)
}

// jsonRows numbers rows, each of which is its cells with a line break after every one. Row 0 is empty.
type jsonRows struct {
	texts   []string
	numbers map[string]uint32
	scratch []byte
}

func newJSONRows(width int) jsonRows {
	empty := strings.Repeat("\n", width)
	return jsonRows{texts: []string{empty}, numbers: map[string]uint32{empty: 0}}
}

// completed gives a row with what an object further out says. The inner one counts, except that nothing is dropped
// which tells tables or ways of forwarding apart.
func (r *jsonRows) completed(row uint32, outer [][]byte) uint32 {
	text, rest := r.scratch[:0], r.texts[row]
	for cell, more := range outer {
		var inner string
		inner, rest, _ = strings.Cut(rest, "\n")
		if text = append(text, inner...); inner == "" {
			text = append(text, more...)
		} else if (cell == tableCell || cell == forwardingCell) && len(more) > 0 && string(more) != inner {
			text = append(append(text, '+'), more...)
		}
		text = append(text, '\n')
	}
	r.scratch = text
	number, known := r.numbers[string(text)]
	if !known {
		number, r.texts = uint32(len(r.texts)), append(r.texts, string(text))
		r.numbers[r.texts[number]] = number
	}
	return number
}

// A rowMeaning is what a row makes of its routes.
type rowMeaning struct {
	hop, rank         uint32
	table             uint16
	hasHop, isDropped bool
}

// meanings reads every row, as a list's would be read.
func (j *jsonList) meanings() ([]rowMeaning, error) {
	hopAt, hasMetrics := originCell, !j.hasPreference
	var cells []string
	for _, text := range j.rows.texts {
		if cells = slices.AppendSeq(cells[:0], strings.SplitSeq(text, "\n")); cells[gatewayCell] != "" || cells[deviceCell] != "" {
			hopAt = gatewayCell
		}
		_, err := parseMetric(cmp.Or(cells[metricCell], "0"))
		hasMetrics = hasMetrics && err == nil
	}
	meanings := make([]rowMeaning, len(j.rows.texts))
	for row, text := range j.rows.texts {
		cells = slices.AppendSeq(cells[:0], strings.SplitSeq(text, "\n"))
		m := &meanings[row]
		if m.hasHop = cells[hopAt] != "" || cells[deviceCell] != ""; m.hasHop {
			m.hop = j.hopNumber(listedHop(cells[hopAt], cells[deviceCell], cells[forwardingCell]))
		}
		if hasMetrics {
			m.rank, _ = parseMetric(cmp.Or(cells[metricCell], "0")) // which has been tried above
		}
		for i, c := range j.Where {
			admitsEmpty, _ := c.Admits(nil) // which never fails
			m.isDropped = m.isDropped || cells[firstConditionCell+i] == "" && !admitsEmpty
		}
		if table := cmp.Or(cells[tableCell], cells[arrayCell]); table != mainTable {
			var err error
			if m.table, err = j.tableNumber(table); err != nil {
				return nil, err
			}
		}
	}
	return meanings, nil
}

// settle gives each route its hop, rank and table, and counts those that have no hop.
func (j *jsonList) settle() (withoutHop int, err error) {
	meanings, err := j.meanings()
	if err != nil {
		return 0, err
	}
	kept := 0
	for i := range j.listings.Len() {
		l := j.listings.At(i)
		m := meanings[l.hop]
		if m.isDropped {
			continue
		}
		if l.hop, l.rank, l.table = m.hop, m.rank, m.table; !m.hasHop {
			l.hop = j.plainHop(nil)
			withoutHop++
		}
		j.listings.Set(kept, l)
		kept++
	}
	j.dropFrom(kept)
	return withoutHop, nil
}

func (j *jsonList) dropFrom(start int) {
	for j.listings.Len() > start {
		j.anyLeftOut = true
		j.listings.Drop()
	}
}
