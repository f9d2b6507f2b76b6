package textio

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
)

var (
	// A spreadsheetError is damage, which must not pass for a comment.
	spreadsheetError = regexp.MustCompile(`^#(N/A|(DIV/0|VALUE|REF|NUM|NULL)!|NAME\?)`)
	// oneQuotedCell is a line as a spreadsheet saves it that saw only one column.
	oneQuotedCell = regexp.MustCompile(`^"((?:[^"]|"")*)"[\t,;|]*$`)
	// paddedQuote is quoted text with spaces after it, which encoding/csv refuses.
	paddedQuote = regexp.MustCompile(`("(?:[^"]|"")*") *`)

	errOpenQuote = errors.New("a quotation mark is never closed, or text follows it in its cell")
)

// needsCare has the bytes that may be more than part of a cell.
var needsCare = [256]bool{' ': true, '\t': true, ',': true, ';': true, '|': true, '"': true, '#': true}

func isSpace(c byte) bool { return c == ' ' || c == '\t' }

// split cuts a row's text into its cells. The usual line of a large file has nothing but cells and single separators.
// Cutting that in place takes two thirds of the time of encoding/csv, which copies each line (see BenchmarkSplit).
func (r *Rows) split(row *Row) (err error) {
	cells, text, start := row.Cells[:0], row.Text, 0
	for i, c := range text {
		if !needsCare[c] {
			continue
		}
		if c != r.Separator || i == start || i == len(text)-1 {
			if bytes.IndexByte(text, '"') >= 0 { // a quoted cell may go on, and the next line take this one's place
				row.Text = bytes.Clone(text)
			}
			row.Cells, err = r.splitCarefully(row.Text, row.Cells[:0])
			return err
		}
		cells, start = append(cells, text[start:i]), i+1
	}
	row.Cells = append(cells, text[start:])
	return nil
}

func (r *Rows) splitCarefully(text []byte, cells [][]byte) (_ [][]byte, err error) {
	if text = unquoteWhole(text); len(text) > 1 && text[0] == '"' && r.syntax.startsComment(text[1:], 0) && text[1] == '#' {
		return cells, nil // a comment that a spreadsheet has quoted
	}
	switch text = r.syntax.cutComment(text, r.Separator); {
	case r.Separator == ' ':
		return appendWords(cells, text)
	case bytes.IndexByte(text, '"') < 0:
		cells = slices.AppendSeq(cells, bytes.SplitSeq(text, []byte{r.Separator}))
	default:
		cells, err = r.appendQuoted(cells, text)
	}
	for i, cell := range cells {
		cells[i] = bytes.Trim(cell, " \t")
	}
	return dropEmptyEnd(cells), err
}

func dropEmptyEnd(cells [][]byte) [][]byte {
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func unquoteWhole(text []byte) []byte {
	if len(text) > 0 && text[0] == '"' {
		if whole := oneQuotedCell.FindSubmatch(text); whole != nil {
			return bytes.ReplaceAll(whole[1], []byte(`""`), []byte(`"`))
		}
	}
	return text
}

// appendQuoted cuts a line that has quotation marks. They are text where no cell starts with one, as in 19" rack. Files
// with tabs or pipes often quote nothing, so there they are also text where they break the rules of CSV.
func (r *Rows) appendQuoted(cells [][]byte, text []byte) ([][]byte, error) {
	asText := bytes.Split(text, []byte{r.Separator})
	if !slices.ContainsFunc(asText, func(cell []byte) bool { return bytes.HasPrefix(bytes.TrimLeft(cell, " \t"), []byte(`"`)) }) {
		return append(cells, asText...), nil
	}
	isCSV := r.Separator == ',' || r.Separator == ';'
	if r.quoted == nil {
		r.quoted = csv.NewReader(&r.quotedText)
		r.quoted.Comma, r.quoted.FieldsPerRecord, r.quoted.TrimLeadingSpace = rune(r.Separator), -1, r.Separator != '\t'
	}
	if bytes.Contains(text, []byte(`" `)) {
		text = paddedQuote.ReplaceAll(text, []byte("$1"))
	}
	if r.quotedText = (lineFeeder{pending: append(slices.Clip(text), '\n')}); isCSV {
		r.quotedText.more = r
	}
	record, err := r.quoted.Read()
	switch {
	case err != nil && isCSV:
		return nil, errOpenQuote
	case err != nil:
		return append(cells, asText...), nil //nolint:nilerr // the quotation marks are text
	}
	for _, cell := range record {
		cells = append(cells, bytes.ReplaceAll([]byte(cell), []byte("\n"), []byte(" ")))
	}
	return cells, nil
}

// A lineFeeder gives encoding/csv one line, and further ones only while a quoted cell goes on.
type lineFeeder struct {
	pending []byte
	more    *Rows
	fed     int
}

func (f *lineFeeder) Read(p []byte) (int, error) {
	if len(f.pending) == 0 && f.more != nil && f.fed < maxLine {
		if _, text, ok := f.more.nextLine(); ok {
			f.pending = append(slices.Clip(text), '\n')
		}
	}
	if len(f.pending) == 0 {
		return 0, io.EOF
	}
	n := copy(p, f.pending)
	f.pending, f.fed = f.pending[n:], f.fed+n
	return n, nil
}

// appendWords cuts at runs of spaces and tabs. A word that starts with a quotation mark goes on to its match. Other
// separators at the end of the line are a spreadsheet's empty cells.
func appendWords(words [][]byte, text []byte) ([][]byte, error) {
	for text = bytes.Trim(bytes.TrimRight(text, " \t,;|"), " \t"); len(text) > 0; text = bytes.TrimLeft(text, " \t") {
		if text[0] != '"' {
			end := bytes.IndexAny(text, " \t")
			if end < 0 {
				end = len(text)
			}
			words, text = append(words, text[:end]), text[end:]
			continue
		}
		end := closingQuote(text, 0)
		if end < 0 {
			return words, errOpenQuote
		}
		words, text = append(words, bytes.ReplaceAll(bytes.Trim(text[1:end], " \t"), []byte(`""`), []byte(`"`))), text[end+1:]
	}
	return dropEmptyEnd(words), nil
}

// closingQuote finds the match of the quotation mark at open, or gives -1. Two in a row are text.
func closingQuote(text []byte, open int) int {
	for i := open + 1; i < len(text); i++ {
		if text[i] == '"' {
			if i++; i == len(text) || text[i] != '"' {
				return i - 1
			}
		}
	}
	return -1
}

// Words cuts a row for a format that has words and no columns, such as a router's output. Its commas are punctuation,
// unless a spreadsheet has put each word into a cell.
func (r *Rows) Words(row Row) [][]byte {
	if r.Separator == ' ' || !slices.ContainsFunc(row.Cells, func(cell []byte) bool { return bytes.ContainsAny(cell, " \t") }) {
		return row.Cells
	}
	text := unquoteWhole(row.Text)
	if bytes.HasPrefix(row.Cells[0], []byte("#")) { // which NoComment has kept
		return bytes.Fields(text)
	}
	if words, err := appendWords(nil, r.syntax.cutComment(text, ' ')); err == nil && len(words) > 0 {
		return words
	}
	return row.Cells
}

func isInWord(c rune) bool { return c != ' ' && !strings.ContainsRune(separators, c) }

// SplitLine cuts a line by itself, at what follows its first word. It is for a stream whose further lines may not have
// been typed yet.
func SplitLine(text []byte, syntax Syntax) ([][]byte, error) {
	r := Rows{syntax: syntax, Separator: ' ', lines: &Lines{readErr: io.EOF}}
	if rest := bytes.TrimLeft(bytes.TrimLeftFunc(bytes.TrimLeft(unquoteWhole(text), " \t"), isInWord), " "); len(rest) > 0 && !isInWord(rune(rest[0])) {
		r.Separator = rest[0]
	}
	return r.splitCarefully(text, nil)
}
