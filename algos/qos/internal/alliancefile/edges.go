package alliancefile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/textio"
)

// This reads an ordinary weighted graph, in the three ways that networkx and pandas write one:
//
//	a b 3                            write_weighted_edgelist
//	a b {'weight': 3, 'delay': 5}    write_edgelist
//	source,target,weight,delay       the header of to_pandas_edgelist
//
// The file does not say whether the graph was directed. An undirected one never lists a pair both ways.

var (
	sourceColumn    = regexp.MustCompile(`^(source|src|from|u|node1)$`)
	targetColumn    = regexp.MustCompile(`^(target|dst|destination|to|v|node2)$`)
	directionColumn = regexp.MustCompile(`^(type|direction|directed)$`)
	amountName      = regexp.MustCompile(`^[\pL\pN_]([\pL\pM\pN\pP\pS ]*[\pL\pM\pN\pP\pS])?$`)
	attribute       = regexp.MustCompile(`['"]([^'"]+)['"]+:\s*(?:np\.\w+\()?('[^']*'|"+[^"]*"|[^,)}\s]+)`)
)

// noCost, as Options.Cost, has each edge cost 1.
const noCost = "none"

func isDirected(cell []byte) bool { return is(cell, "directed") || is(cell, "true") }

// fitsEdge reports whether a row is two nodes and then a weight or attributes.
func fitsEdge(row textio.Row) bool {
	_, isNumber := textio.Number(row.Cell(2))
	return len(row.Cells) == 3 && isNumber || bytes.HasPrefix(row.Cell(2), []byte("{"))
}

// isEdgeHeader is not misled by a title with the words "from" and "to".
func isEdgeHeader(row textio.Row) bool {
	named := func(name *regexp.Regexp) int {
		return slices.IndexFunc(row.Cells, func(cell []byte) bool { return name.MatchString(textio.Simplified(string(cell))) })
	}
	return named(targetColumn) >= 0 && (named(sourceColumn) == 0 || named(sourceColumn) > 0 && bytes.ContainsAny(row.Text, "\t,;|"))
}

func startsEdges(rows []textio.Row) bool {
	first, below := rows[0], rows[1:]
	count := func(holds func(textio.Row) bool) (n int) {
		for _, row := range below {
			if holds(row) {
				n++
			}
		}
		return n
	}
	numbered := func(row textio.Row) bool { return textio.LooksNumeric(row.Cells[0]) }
	switch {
	case isEdgeHeader(first):
		return true
	case !fitsEdge(first):
		return false
	case startsRCSP(rows) && (len(below) == 0 || len(below[0].Cells) != 3 || len(bytes.Trim(below[0].Text, "0 \t,;|\"")) == 0):
		return false // its lower limits follow, which are zeros
	case !numbered(first) && !textio.LooksNumeric(first.Cells[1]) && len(below) > 1 && count(numbered) == len(below):
		return false // a title that ends in a number
	}
	return 2*count(fitsEdge) >= len(below) // a damaged row gets its own error
}

// An edgeList has the places of an edge's parts.
type edgeList struct {
	*reader
	sheet *textio.Sheet
	// direction is the column in which Gephi says whether an edge is directed.
	source, target, direction int
	// columns are those of the amounts, if there is a header.
	columns []int
	// names are those of the first edge's amounts, and every edge must have the same. cost is one of them, or textio.None.
	names []string
	cost  int
	loops int
}

func (r *reader) readEdges() error {
	l, firstLine := edgeList{reader: r, target: 1, direction: textio.None}, r.First[0].Number
	if isEdgeHeader(r.First[0]) {
		l.sheet = textio.NewSheetWithHeader(r.Rows)
		l.source, l.target = l.sheet.TakeNamed(sourceColumn, nil), l.sheet.TakeNamed(targetColumn, nil)
		if r.options.Format == "" {
			l.direction = l.sheet.TakeNamed(directionColumn, func(cell []byte) bool { return isDirected(cell) || is(cell, "undirected") || is(cell, "false") })
		}
		var names []string
		l.columns, names = r.takeAmounts(l.sheet)
		if err := l.nameAmounts(names); err != nil {
			return err
		}
	} else {
		l.sheet = textio.NewSheet(r.Rows, func(textio.Row) bool { return true })
	}
	r.areExact, r.notation = true, textio.NotationOf(l.sheet.Sample(l.source, l.target))
	for l.sheet.Next() {
		if err := l.readEdge(); err != nil {
			return err
		}
	}
	switch format := r.options.Format; {
	case r.quota.Count == 0 && l.loops > 0:
		return errors.New("every edge leads from a node to itself")
	case format == "arcs", l.direction != textio.None, r.Err() != nil:
		return r.Err()
	case format == "" && r.listsBothWays():
		r.Warn(firstLine, "some pair is listed both ways, so this edge list is taken as directed; otherwise use --input-format edges")
		return nil
	case format == "":
		r.Warn(firstLine, "this edge list is taken as undirected; for a directed one, use --input-format arcs")
	}
	for i := range r.quota.Count {
		if err := r.addReverse(i); err != nil {
			return err
		}
	}
	return nil
}

// amounts gives the current edge's, with their names.
func (l *edgeList) amounts() (names []string, cells [][]byte, err error) {
	switch {
	case l.sheet.HasHeader():
		for _, column := range l.columns {
			cells = append(cells, l.Cell(column))
		}
		return l.names, cells, requireCells(l.sheet, []int{l.source, l.target})
	case bytes.HasPrefix(l.Cell(2), []byte("{")):
		return attributesIn(l.Text[bytes.Index(l.Text, []byte("{")):])
	case len(l.Cells) == 3:
		return []string{"weight"}, l.Cells[2:], nil
	}
	return nil, nil, fmt.Errorf("want two nodes and a weight, as in the rest of this edge list, found %d fields", len(l.Cells))
}

// attributesIn reads a Python dictionary, less its text such as a colour.
func attributesIn(text []byte) (names []string, cells [][]byte, err error) {
	end := bytes.LastIndexByte(text, '}')
	if end < 0 {
		return nil, nil, errors.New("the edge's attributes are never closed")
	}
	found := attribute.FindAllSubmatch(text[:end+1], -1)
	if len(found) == 0 && end > 1 {
		return nil, nil, fmt.Errorf("%s has no attribute such as 'weight': 3", textio.Quote(text))
	}
	slices.SortFunc(found, func(a, b [][]byte) int { return bytes.Compare(a[1], b[1]) })
	for _, parts := range found {
		if quote := parts[2][0]; quote != '\'' && quote != '"' {
			names, cells = append(names, strings.ToLower(string(parts[1]))), append(cells, parts[2])
		}
	}
	return names, cells, nil
}

func (l *edgeList) readEdge() error {
	names, cells, err := l.amounts()
	if err == nil && l.names == nil {
		err = l.nameAmounts(names)
	}
	if err != nil {
		return err
	}
	if !slices.Equal(names, l.names) {
		return fmt.Errorf("this edge has the amounts %q, but the first has %q", names, l.names)
	}
	from, errFrom := l.as(l.Cell(l.source))
	to, errTo := l.as(l.Cell(l.target))
	if err := cmp.Or(errFrom, errTo); err != nil {
		return err
	}
	e, metrics := Element{Anyone, from, to, 1, inf}, make([]float64, 0, len(names))
	for i, name := range names {
		amount, err := l.Amount(cells[i], name)
		switch {
		case err != nil:
			return err
		case i == l.cost:
			e.Cost = amount
		case name == "capacity":
			e.Capacity = amount
		default:
			metrics = append(metrics, amount)
		}
	}
	if from == to {
		if l.loops++; l.loops == 1 {
			l.Warn(l.Number, "left out each edge from a node to itself")
		}
		return nil
	}
	if err := l.add(e, metrics); err != nil || l.direction == textio.None || isDirected(l.Cell(l.direction)) {
		return err
	}
	return l.addReverse(l.file.Elements.Len() - 1)
}

// nameAmounts picks the cost, and takes only names for the others that an alliance's CSV could have as columns.
func (l *edgeList) nameAmounts(names []string) error {
	wanted := l.options.Cost
	l.names, l.options.Cost = append([]string{}, names...), ""
	if l.cost = textio.IndexOfColumn(names, cmp.Or(wanted, "cost")); l.cost == textio.None && wanted == "" {
		l.cost = slices.Index(names, "weight")
	}
	for i, name := range names {
		switch {
		case slices.Contains(names[:i], name):
			return fmt.Errorf("the edge has the amount %q twice", name)
		case i == l.cost, name == "capacity":
		case !amountName.MatchString(name) || slices.Contains([]string{"entry", "transit", "exit", "cost"}, name):
			return fmt.Errorf("%q cannot be the name of an amount; rename it", name)
		default:
			l.file.Metrics = append(l.file.Metrics, name)
		}
	}
	switch {
	case l.cost != textio.None, wanted == noCost:
	case wanted != "":
		return fmt.Errorf("--cost %s names no amount; the edges have %q", wanted, names)
	case len(l.file.Metrics) > 0:
		return fmt.Errorf(`the edges have no "weight" or "cost", but %q; name the cost with --cost, or count edges with --cost none`, l.file.Metrics)
	default:
		l.Warn(l.Number, `the edges have no "weight" or "cost", so each costs 1`)
	}
	return nil
}

func (r *reader) listsBothWays() bool {
	pairs := make([]uint64, r.file.Elements.Len())
	for i := range pairs {
		e := r.file.Elements.At(i)
		if pairs[i] = uint64(e.Transit)<<32 | uint64(e.Exit)<<1; e.Transit > e.Exit {
			pairs[i] = uint64(e.Exit)<<32 | uint64(e.Transit)<<1 | 1
		}
	}
	slices.Sort(pairs)
	for i := 1; i < len(pairs); i++ {
		if pairs[i]^pairs[i-1] == 1 {
			return true
		}
	}
	return false
}

func (r *reader) addReverse(i int) error {
	e, amounts := r.file.Elements.At(i), make([]float64, len(r.file.Metrics))
	e.Transit, e.Exit = e.Exit, e.Transit
	for m := range amounts {
		amounts[m] = r.file.Amounts.At(i*len(amounts) + m)
	}
	return r.add(e, amounts)
}
