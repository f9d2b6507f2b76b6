// Package aslist reads files that name ASes: lists of them, and pairs.
package aslist

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/base/textio"
)

// The names of columns.
var (
	asnColumn  = regexp.MustCompile(`(?i)^(asn|as|as[ _-]?(number|num|no\.?|#)|aut[ _-]?num|autonomous[ _-]system([ _-]number)?)$`)
	fromColumn = regexp.MustCompile(`(?i)^(from|source|src)([ _-]?asn?)?$`)
	toColumn   = regexp.MustCompile(`(?i)^(to|destination|dest|dst|target)([ _-]?asn?)?$`)
)

// Read reads AS numbers: any number of them to a line, or the "asn" column of a table. list is the name of the flag
// that they are for.
func Read(r io.Reader, name, list string, warn func(string)) (ases []asgraph.ASN, err error) {
	in, column := newSheet(r, name, warn), -1
	var st *status
	for err == nil && in.Next() {
		switch named := in.columnNamed(asnColumn); {
		case named >= 0 && named == column, column >= 0 && isRule(in.Text()):
		case named >= 0 && len(ases) == 0 && in.isHeader():
			column, in.width, st = named, len(in.Fields), in.statusFor(list)
		case column >= 0:
			ases, err = appendRow(ases, in, column, st)
		case len(ases) > 0 || textio.LooksNumeric(in.Fields[0]):
			ases, err = appendAll(ases, in)
		case !in.isTitle() || !in.SkipTitle():
			err = in.Error(errors.New(`this is neither a list of AS numbers, nor a header with an "asn" column`))
		}
	}
	switch err = cmp.Or(err, in.Err()); {
	case err != nil:
		return nil, err
	case st != nil && st.rows > 0 && len(ases) == 0:
		return nil, in.ErrorAt(st.line, fmt.Errorf("by the column %s, none of the %d rows counts", st.name, st.rows))
	case len(ases) == 0:
		return nil, in.Empty("AS numbers")
	case st != nil:
		in.Warn(st.line, fmt.Sprintf("the column %s decides: %d of %d rows count", st.name, len(ases), st.rows))
	}
	return ases, nil
}

func appendRow(ases []asgraph.ASN, in *sheet, column int, st *status) ([]asgraph.ASN, error) {
	if counts, err := st.admits(in); !counts {
		return ases, err
	}
	asn, err := in.asn(column)
	return append(ases, asn), err
}

func appendAll(ases []asgraph.ASN, in *sheet) ([]asgraph.ASN, error) {
	for _, cell := range in.Fields {
		words := [][]byte{cell}
		if _, err := textio.ASN(cell); err != nil { // as in "174 3356, 1299"
			words = bytes.Fields(cell)
		}
		for _, word := range words {
			asn, err := in.parseASN(word)
			if err != nil {
				return nil, err
			}
			ases = append(ases, asn)
		}
	}
	return ases, nil
}

// A Pair is a source and a destination.
type Pair struct{ From, To asgraph.Node }

// ReadPairs reads "from,to" lines, or the columns of those names. Every AS must be in g.
func ReadPairs(r io.Reader, name string, g *asgraph.Graph, warn func(string)) (pairs []Pair, err error) {
	in, columns, named := newSheet(r, name, warn), [2]int{0, 1}, false
	for in.Next() {
		from, to := in.columnNamed(fromColumn), in.columnNamed(toColumn)
		if len(in.Fields) == 2 && (from == 1 || to == 0) && !slices.ContainsFunc(in.Fields, textio.LooksNumeric) { // one name tells both
			from, to = 1, 0
		}
		if from >= 0 && to >= 0 {
			columns, named, in.width = [2]int{from, to}, true, len(in.Fields)
			if in.Delimiter() == ' ' && len(in.Fields) == 4 && asnColumn.Match(in.Fields[1]) { // "to AS  from AS"
				columns, in.width = [2]int{from / 2, to / 2}, 2
			}
			continue
		}
		if named && isRule(in.Text()) {
			continue
		}
		if !named && !slices.ContainsFunc(in.Fields[:min(len(in.Fields), 2)], textio.LooksNumeric) && in.SkipTitle() {
			continue
		}
		if !named && slices.ContainsFunc(in.Fields[min(len(in.Fields), 2):], func(field []byte) bool { return len(field) > 0 }) {
			return nil, in.Error(errors.New(`a pair is two ASes; with more columns, a header must name "from" and "to"`))
		}
		var ends [2]asgraph.Node
		for i, column := range columns {
			asn, err := in.asn(column)
			if err != nil {
				return nil, err
			}
			var known bool
			if ends[i], known = g.Node(asn); !known {
				return nil, in.Error(fmt.Errorf("AS%d is not in the graph", asn))
			}
		}
		pairs = append(pairs, Pair{ends[0], ends[1]})
	}
	if in.Err() == nil && len(pairs) == 0 {
		return nil, in.Empty("pairs of ASes")
	}
	return pairs, in.Err()
}
