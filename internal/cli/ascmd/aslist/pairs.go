package aslist

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/base/textio"
)

var (
	fromColumn = regexp.MustCompile(`^(from|source|src)(asn?)?$`)
	toColumn   = regexp.MustCompile(`^(to|destination|dest|dst|target)(asn?)?$`)
)

// A Pair is a source and a destination.
type Pair struct{ From, To asgraph.Node }

// ReadPairs reads "from,to" lines, or the columns of those names. Every AS must be in g.
func ReadPairs(r io.Reader, name string, g *asgraph.Graph, warn func(string)) (pairs []Pair, err error) {
	rows := textio.NewRows(r, name, textio.Syntax{}, warn)
	startsWithTo := false // a header whose names are several words each
	s := textio.NewSheet(rows, func(row textio.Row) bool {
		isData := slices.ContainsFunc(row.Cells[:min(len(row.Cells), 2)], textio.LooksNumeric) ||
			rows.Separator != ' ' && slices.ContainsFunc(row.Cells, textio.IsValue)
		if !isData {
			startsWithTo = toColumn.MatchString(textio.Simplified(string(row.Cells[0])))
		}
		return isData
	})
	columns := [2]int{s.TakeNamed(fromColumn, nil), s.TakeNamed(toColumn, nil)}
	rest := s.Rest()
	switch missing := slices.Index(columns[:], textio.None); {
	case missing < 0:
	case s.HasHeader() && len(rest) == 1:
		columns[missing] = rest[0]
	case s.HasHeader():
		s.Refuse(errMoreThanAPair.Error())
	case startsWithTo:
		columns = [2]int{1, 0}
	default:
		if columns = [2]int{0, 1}; len(rest) > 1 { // which leaves out a margin
			columns = [2]int(rest)
		}
	}
	s.Take(columns[:]...)
	notation := textio.NotationOf(s.Sample(columns[:]...))
	for s.Start(); s.Next(); {
		if !s.HasHeader() && len(s.Cells) > max(columns[0], columns[1])+1 {
			return nil, s.Error(errMoreThanAPair)
		}
		var ends [2]asgraph.Node
		for i, column := range columns {
			asn, err := asnIn(s, column, &notation)
			if err != nil {
				return nil, s.Error(err)
			}
			var known bool
			if ends[i], known = g.Node(asn); !known {
				return nil, s.Error(fmt.Errorf("AS%d is not in the graph", asn))
			}
		}
		pairs = append(pairs, Pair{ends[0], ends[1]})
	}
	if s.Err() == nil && len(pairs) == 0 {
		return nil, s.Empty("pairs of ASes")
	}
	return pairs, s.Err()
}

var errMoreThanAPair = errors.New(`a pair is two ASes; with more columns, a header must name "from" and "to"`)
