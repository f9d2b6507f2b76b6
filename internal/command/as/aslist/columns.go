package aslist

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/base/textio"
)

// A sheet is a file whose columns a header may name.
type sheet struct {
	*textio.Records
	first []textio.Row
	// width is the number of columns that the header names, if there is one.
	width int
}

func newSheet(r io.Reader, name string, warn func(string)) *sheet {
	const enough = 20 // more than there can be titles
	s := &sheet{Records: textio.NewRecords(r, name, textio.Syntax{}, warn)}
	s.AsTable()
	s.first = s.Peek(enough)
	return s
}

// columnNamed looks in the current record, and gives -1 for none.
func (s *sheet) columnNamed(name *regexp.Regexp) int { return slices.IndexFunc(s.Fields, name.Match) }

// isTitle reports whether a record is one cell, or plain words, that do not start as data does.
func (s *sheet) isTitle() bool {
	return (len(s.Fields) == 1 || s.Delimiter() == ' ') && !textio.LooksNumeric(s.Fields[0])
}

// isHeader reports whether a record names columns. Among plain words "as" may be just that, unless as many cells follow below.
func (s *sheet) isHeader() bool {
	if s.Delimiter() != ' ' || len(s.Fields) == 1 || !slices.ContainsFunc(s.Fields, func(word []byte) bool { return bytes.EqualFold(word, []byte("as")) }) {
		return true
	}
	below := slices.IndexFunc(s.first, func(row textio.Row) bool { return row.Number > s.Number() && !isRule(row.Text) })
	return s.width > 0 || below >= 0 && len(s.first[below].Fields) >= len(s.Fields)
}

// isRule reports whether a line only underlines a header.
func isRule(text []byte) bool { return len(bytes.Trim(text, "-=+|: \t")) == 0 }

// cell gives a row's cell, which is empty if the row ends before it.
func (s *sheet) cell(column int) ([]byte, error) {
	isName := func(word []byte) bool { return !textio.LooksNumeric(word) }
	shifted := len(s.Fields) < s.width && column > 0 || len(s.Fields) > s.width && slices.ContainsFunc(s.Fields[:min(column, s.width)], isName)
	if s.Delimiter() == ' ' && s.width > 0 && shifted {
		return nil, s.Error(fmt.Errorf("the header has %d columns and this row %d words, so its cells cannot be told apart; save the table as CSV",
			s.width, len(s.Fields)))
	}
	if column >= len(s.Fields) {
		return nil, nil
	}
	return s.Fields[column], nil
}

func (s *sheet) asn(column int) (asgraph.ASN, error) {
	text, err := s.cell(column)
	if err != nil {
		return 0, err
	}
	if len(text) == 0 {
		return 0, s.Error(fmt.Errorf("column %d has no AS number", column+1))
	}
	return s.parseASN(text)
}

func (s *sheet) parseASN(text []byte) (asgraph.ASN, error) {
	asn, err := textio.ASN(text)
	if err != nil {
		return 0, s.Error(err)
	}
	if whole, dotted := bytes.CutSuffix(text, []byte(".0")); dotted && whole[0] <= '9' {
		return 0, s.Error(fmt.Errorf("%s.0 is AS%[1]s as a spreadsheet writes it, or AS%d in asdot; write the whole number that is meant", whole, asn))
	}
	return asn, nil
}
