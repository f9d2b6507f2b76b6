// Package aslist reads files that name ASes: lists of them, and pairs.
package aslist

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/base/textio"
)

// A Reader reads the files of one command's flags.
type Reader struct {
	// Where picks the rows of each file that has a condition's column.
	Where []textio.Condition
	Warn  func(string)
	// used are the conditions that have applied to some file.
	used []textio.Condition
}

// Unused is the error for a condition that has applied to no file.
func (l *Reader) Unused() error {
	for _, c := range l.Where {
		if !slices.Contains(l.used, c) {
			return fmt.Errorf("--where: no @FILE has a column %q", c.Column)
		}
	}
	return nil
}

// Read reads AS numbers: any number of them to a line, or one column of a table. flag is the one that they are for.
func (l *Reader) Read(r io.Reader, name, flag string) (ases []asgraph.ASN, err error) {
	rows := textio.NewRows(r, name, textio.Syntax{}, l.Warn)
	s := textio.NewSheet(rows, isBelowTitles(rows))
	column := findColumn(s)
	var where []textio.Condition
	for _, c := range l.Where {
		if column != textio.None && s.Find(c.Column) != textio.None {
			where = append(where, c)
		}
	}
	l.used = append(l.used, where...)
	s.Filter(where)
	s.Start()
	if column == textio.None {
		ases, err = readList(s)
	} else {
		ases, err = readColumn(s, column, newAdoption(s, flag, where != nil))
	}
	if err = cmp.Or(s.Err(), err); err == nil && len(ases) == 0 {
		err = s.Empty("AS numbers")
	}
	if err != nil {
		return nil, err
	}
	return ases, nil
}

// isBelowTitles tells data from titles. Under a header it may start with a name.
func isBelowTitles(rows *textio.Rows) func(textio.Row) bool {
	header := 0
	for _, row := range rows.First {
		if slices.ContainsFunc(row.Cells, textio.IsValue) && (header > 0 || rows.Separator != ' ') {
			break
		}
		if slices.ContainsFunc(row.Cells, func(cell []byte) bool { return textio.ASColumn.MatchString(textio.Simplified(string(cell))) }) {
			header = row.Number
		}
	}
	return func(row textio.Row) bool {
		return textio.LooksNumeric(row.Cells[0]) || header > 0 && row.Number > header ||
			rows.Separator != ' ' && slices.ContainsFunc(row.Cells, textio.IsValue)
	}
}

// isNumbers is true of damaged numbers too, and not of a name such as "3 Rivers".
func isNumbers(cell []byte) bool {
	return textio.IsValue(cell) || !slices.ContainsFunc(bytes.Fields(cell), func(word []byte) bool { return !textio.LooksNumeric(word) })
}

func isSpeltAS(cell []byte) bool { return textio.LooksNumeric(cell) && cell[0]|0x20 == 'a' }

// findColumn takes the column that the header names, or else the only one that can hold AS numbers. It gives
// textio.None for a plain list.
func findColumn(s *textio.Sheet) int {
	if column := s.TakeNamed(textio.ASColumn, nil); column != textio.None {
		return column
	}
	rest := s.Rest()
	numbers, spelt := s.RestHolding(isNumbers), s.RestHolding(isSpeltAS)
	hasHeader := len(s.Names) > 1 && s.Separator != ' '
	isRagged := len(s.First) == 1 || slices.ContainsFunc(s.First, func(row textio.Row) bool {
		return len(row.Cells) != len(rest) || slices.ContainsFunc(row.Cells, func(cell []byte) bool { return !textio.IsValue(cell) })
	})
	column := textio.None
	switch {
	case len(s.First) == 0, !hasHeader && len(numbers) == len(rest) && (len(rest) == 1 || isRagged || len(spelt) == len(rest)):
		return textio.None
	case s.Separator == ' ' && slices.Contains(numbers, 0) && !slices.Contains(numbers, 1): // a name may be any number of words
		column = 0
	case len(spelt) == 1:
		column = spelt[0]
	case len(numbers) == 1 && !hasHeader && s.Separator != ' ':
		column = numbers[0]
	default:
		s.Refuse(`it is ambiguous which numbers are ASes; write one to a line, or give the file a header with an "asn" column`)
	}
	s.Take(column)
	return column
}

func readList(s *textio.Sheet) (ases []asgraph.ASN, err error) {
	notation := textio.NotationOf(s.Sample(s.Rest()...))
	for s.Next() {
		for _, cell := range s.Cells {
			words := [][]byte{cell}
			if !textio.IsValue(cell) { // as in "174 3356, 1299"
				words = bytes.Fields(cell)
			}
			for _, word := range words {
				asn, err := notation.ASN(word)
				if err != nil {
					return nil, s.Error(err)
				}
				ases = append(ases, asn)
			}
		}
	}
	return ases, nil
}

func readColumn(s *textio.Sheet, column int, a *adoption) (ases []asgraph.ASN, err error) {
	notation := textio.NotationOf(s.Sample(column))
	for s.Next() {
		counts, err := a.admits()
		if counts {
			var asn asgraph.ASN
			asn, err = asnIn(s, column, &notation)
			ases = append(ases, asn)
		}
		if err != nil {
			return nil, s.Error(err)
		}
	}
	return ases, a.conclude(len(ases))
}

func asnIn(s *textio.Sheet, column int, notation *textio.Notation) (asgraph.ASN, error) {
	if len(s.Cell(column)) == 0 {
		return 0, fmt.Errorf("column %d has no AS number", column+1)
	}
	return notation.ASN(s.Cell(column))
}
