package alliancefile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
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
	sourceColumn = regexp.MustCompile(`(?i)^(source|src|from|u|node ?1)$`)
	targetColumn = regexp.MustCompile(`(?i)^(target|dst|destination|to|v|node ?2)$`)
	amountName   = regexp.MustCompile(`^[\pL\pN_]([\pL\pM\pN\pP\pS ]*[\pL\pM\pN\pP\pS])?$`)
	attribute    = regexp.MustCompile(`['"]([^'"]+)['"]:\s*(?:np\.\w+\()?('[^']*'|[^,)}\s]+)`)
)

// fitsEdge reports whether a row is two nodes and then a weight or attributes.
func fitsEdge(cells [][]byte) bool {
	if len(cells) < 3 {
		return false
	}
	_, err := strconv.ParseFloat(strings.Replace(string(cells[2]), ",", ".", 1), 64)
	return len(cells) == 3 && err == nil || bytes.HasPrefix(cells[2], []byte("{"))
}

func (r *reader) hasEdgeHeader() bool {
	return slices.ContainsFunc(r.Fields, sourceColumn.Match) && slices.ContainsFunc(r.Fields, targetColumn.Match) &&
		(r.Delimiter() != ' ' || sourceColumn.Match(r.Fields[0]))
}

func (r *reader) startsEdges() bool {
	if r.hasEdgeHeader() {
		return true
	}
	below := slices.DeleteFunc(slices.Clone(r.first), func(row textio.Row) bool { return row.Number <= r.Number() })
	count := func(holds func(cells [][]byte) bool) (n int) {
		for _, row := range below {
			if holds(row.Fields) {
				n++
			}
		}
		return n
	}
	numbered := func(cells [][]byte) bool { return textio.LooksNumeric(cells[0]) }
	switch {
	case !fitsEdge(r.Fields):
		return false
	case r.startsRCSP() && (len(below) == 0 || len(below[0].Fields) != 3 || len(bytes.Trim(below[0].Text, "0 \t,;|\"")) == 0):
		return false // its lower limits follow, which are zeros
	case !numbered(r.Fields) && !textio.LooksNumeric(r.Fields[1]) && len(below) > 1 && count(numbered) == len(below):
		return false // a title that ends in a number
	}
	return 2*count(fitsEdge) >= len(below) // a damaged row gets its own error
}

// An edgeList has the names of what follows an edge's two nodes.
type edgeList struct {
	*reader
	source, target int
	header         []string
	// names are those of the first edge's amounts. Every edge must have the same.
	names []string
	loops int
}

func (r *reader) readEdges() error {
	l, firstLine := edgeList{reader: r, target: 1}, r.Number()
	more := true
	if r.hasEdgeHeader() {
		l.source, l.target = slices.IndexFunc(r.Fields, sourceColumn.Match), slices.IndexFunc(r.Fields, targetColumn.Match)
		for _, cell := range r.Fields {
			l.header = append(l.header, strings.ToLower(string(cell)))
		}
		more = r.Next()
	}
	for ; more; more = r.Next() {
		if l.header != nil && slices.EqualFunc(r.Fields, l.header, is) {
			continue
		}
		if err := l.readEdge(); err != nil {
			return err
		}
	}
	switch {
	case r.watch.Count == 0 && l.loops > 0:
		return errors.New("every edge leads from a node to itself")
	case r.format == "arcs":
		return nil
	case r.format == "" && r.listsBothWays():
		r.Warn(firstLine, "some pair is listed both ways, so this edge list is taken as directed; otherwise use --input-format edges")
		return nil
	case r.format == "":
		r.Warn(firstLine, "this edge list is taken as undirected; for a directed one, use --input-format arcs")
	}
	return r.addReverses()
}

// amounts sets the record's fields to the edge's amounts, and gives their names.
func (l *edgeList) amounts() (names []string, err error) {
	cells := l.Fields
	l.Fields = nil
	switch {
	case l.header != nil && len(cells) != len(l.header):
		return nil, fmt.Errorf("want %d fields (%s), found %d", len(l.header), strings.Join(l.header, ", "), len(cells))
	case l.header != nil:
		for i, name := range l.header {
			if i != l.source && i != l.target && name != "" { // which is that of row numbers
				names, l.Fields = append(names, name), append(l.Fields, cells[i])
			}
		}
	case len(cells) > 2 && bytes.HasPrefix(cells[2], []byte("{")):
		text := bytes.Join(cells[2:], []byte(" "))
		if !bytes.HasSuffix(text, []byte("}")) {
			return nil, errors.New("the edge's attributes are never closed")
		}
		found := attribute.FindAllSubmatch(text, -1)
		if len(found) == 0 && string(text) != "{}" {
			return nil, fmt.Errorf("%s has no attribute such as 'weight': 3", textio.Quote(text))
		}
		slices.SortFunc(found, func(a, b [][]byte) int { return bytes.Compare(a[1], b[1]) })
		for _, parts := range found {
			if parts[2][0] != '\'' { // text, such as a colour
				names, l.Fields = append(names, strings.ToLower(string(parts[1]))), append(l.Fields, parts[2])
			}
		}
	case len(cells) == 3:
		names, l.Fields = []string{"weight"}, cells[2:]
	default:
		return nil, fmt.Errorf("want two nodes and a weight, as in the rest of this edge list, found %d fields", len(cells))
	}
	return names, nil
}

func (l *edgeList) readEdge() error {
	cells := l.Fields
	names, err := l.amounts()
	if err != nil {
		return err
	}
	if l.names == nil {
		if err := l.nameAmounts(names); err != nil {
			return err
		}
	}
	if !slices.Equal(names, l.names) {
		return fmt.Errorf("this edge has the amounts %q, but the first has %q", names, l.names)
	}
	from, errFrom := l.as(cells[l.source])
	to, errTo := l.as(cells[l.target])
	if err := cmp.Or(errFrom, errTo); err != nil {
		return err
	}
	e, metrics := Element{Anyone, from, to, 1, inf}, make([]float64, 0, len(names))
	for i, name := range names {
		amount, err := l.Amount(i, name)
		switch {
		case err != nil:
			return err
		case name == l.costName():
			e.Cost = amount
		case name == "capacity":
			e.Capacity = amount
		default:
			metrics = append(metrics, amount)
		}
	}
	if from != to || l.watch.IsShort() {
		return l.add(e, metrics)
	}
	if l.loops++; l.loops == 1 {
		l.Warn(l.Number(), "left out each edge from a node to itself")
	}
	return nil
}

func (l *edgeList) costName() string {
	if slices.Contains(l.names, "cost") {
		return "cost"
	}
	return "weight"
}

// nameAmounts takes only names that an alliance's CSV could have as columns.
func (l *edgeList) nameAmounts(names []string) error {
	l.names = append([]string{}, names...)
	for i, name := range names {
		switch {
		case slices.Contains(names[:i], name):
			return fmt.Errorf("the edge has the amount %q twice", name)
		case !amountName.MatchString(name) || slices.Contains([]string{"entry", "transit", "exit"}, name):
			return fmt.Errorf("%q cannot be the name of an amount; rename it", name)
		}
		if name != l.costName() && name != "capacity" {
			l.file.Metrics = append(l.file.Metrics, name)
		}
	}
	if !slices.Contains(names, l.costName()) {
		l.Warn(l.Number(), `the edges have no "weight" or "cost", so each costs 1`)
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

func (r *reader) addReverses() error {
	amounts := make([]float64, len(r.file.Metrics))
	for i := range r.watch.Count {
		if r.watch.IsShort() {
			if err := r.add(Element{}, nil); err != nil {
				return err
			}
			continue
		}
		e := r.file.Elements.At(i)
		e.Transit, e.Exit = e.Exit, e.Transit
		for m := range amounts {
			amounts[m] = r.file.Amounts.At(i*len(amounts) + m)
		}
		if err := r.add(e, amounts); err != nil {
			return err
		}
	}
	return nil
}
