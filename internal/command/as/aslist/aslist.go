// Package aslist reads files that name ASes: lists of them, and pairs.
package aslist

import (
	"bytes"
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
	asnColumn  = regexp.MustCompile(`(?i)^(asn|as|as[ _-]?number)$`)
	fromColumn = regexp.MustCompile(`(?i)^(from|source|src)([ _-]?asn?)?$`)
	toColumn   = regexp.MustCompile(`(?i)^(to|destination|dest|dst)([ _-]?asn?)?$`)
)

func columnOf(header [][]byte, name *regexp.Regexp) int {
	return slices.IndexFunc(header, func(field []byte) bool { return name.Match(bytes.TrimSpace(field)) })
}

func newRecords(r io.Reader, name string, warn func(string)) *textio.Records {
	return textio.NewRecords(r, name, textio.Syntax{TabCells: true}, warn)
}

// isTitle reports whether a record is one cell, or plain words, that do not start as data does.
func isTitle(in *textio.Records) bool {
	oneCell := len(in.Fields) == 1 || in.Delimiter() == ' ' || !slices.ContainsFunc(in.Fields[1:], func(field []byte) bool {
		return len(field) > 0
	})
	return oneCell && !textio.LooksNumeric(in.Fields[0])
}

// isHeader reports whether a record may name columns. Among plain words, "as" and "to" may be just that.
func isHeader(in *textio.Records, columns int) bool {
	return in.Delimiter() != ' ' || len(in.Fields) <= columns || !slices.ContainsFunc(in.Fields, func(word []byte) bool {
		return bytes.EqualFold(word, []byte("as"))
	})
}

func cell(in *textio.Records, column int) (asgraph.ASN, error) {
	if column >= len(in.Fields) || len(in.Fields[column]) == 0 {
		return 0, in.Error(fmt.Errorf("column %d has no AS number", column+1))
	}
	asn, err := textio.ASN(in.Fields[column])
	if err != nil {
		return 0, in.Error(err)
	}
	if whole, dotted := bytes.CutSuffix(in.Fields[column], []byte(".0")); dotted && whole[0] <= '9' {
		return 0, in.Error(fmt.Errorf("%s.0 is AS%[1]s as a spreadsheet writes it, or AS%d in asdot; write the whole number that is meant", whole, asn))
	}
	return asn, nil
}

// Read reads AS numbers: any number of them to a line, or the "asn" column of a table.
func Read(r io.Reader, name string, warn func(string)) (ases []asgraph.ASN, err error) {
	in, column := newRecords(r, name, warn), -1
	for in.Next() {
		if named := columnOf(in.Fields, asnColumn); named >= 0 && isHeader(in, 1) && (len(ases) == 0 || named == column) {
			column = named
			continue
		}
		if len(ases) == 0 && column < 0 && !textio.LooksNumeric(in.Fields[0]) {
			if isTitle(in) && in.SkipTitle() {
				continue
			}
			return nil, in.Error(errors.New(`this is neither a list of AS numbers, nor a header with an "asn" column`))
		}
		for i, field := range in.Fields {
			if column < 0 && len(field) > 0 {
				asn, err := cell(in, i)
				if err != nil {
					return nil, err
				}
				ases = append(ases, asn)
			}
		}
		if column >= 0 {
			asn, err := cell(in, column)
			if err != nil {
				return nil, err
			}
			ases = append(ases, asn)
		}
	}
	if in.Err() == nil && len(ases) == 0 {
		return nil, in.Empty("AS numbers")
	}
	return ases, in.Err()
}

// A Pair is a source and a destination.
type Pair struct{ From, To asgraph.Node }

// ReadPairs reads "from,to" lines, or the columns of those names. Every AS must be in g.
func ReadPairs(r io.Reader, name string, g *asgraph.Graph, warn func(string)) (pairs []Pair, err error) {
	in, columns, named := newRecords(r, name, warn), [2]int{0, 1}, false
	for in.Next() {
		if from, to := columnOf(in.Fields, fromColumn), columnOf(in.Fields, toColumn); from >= 0 && to >= 0 {
			columns, named = [2]int{from, to}, true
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
			asn, err := cell(in, column)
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
