// Package table writes tables as aligned text, CSV or Markdown. What is in a cell
// stays text: it never becomes a formula, markup or a terminal command.
package table

import (
	"io"
	"strconv"
	"strings"
	"unicode"
)

// Table is a header and rows. A row may be shorter than the header.
type Table struct {
	header []string
	right  []bool
	rows   [][]string
}

// New starts a table. A column whose name starts with ">" is aligned right.
func New(columns ...string) *Table {
	t := new(Table)
	for _, c := range columns {
		name, right := strings.CutPrefix(c, ">")
		t.header = append(t.header, name)
		t.right = append(t.right, right)
	}
	return t
}

// Add appends a row.
func (t *Table) Add(cells ...string) {
	t.rows = append(t.rows, append(cells, make([]string, len(t.header)-len(cells))...))
}

// Header is the names of the columns.
func (t *Table) Header() []string { return t.header }

// Rows is the cells.
func (t *Table) Rows() [][]string { return t.rows }

// Right reports whether a column is aligned right.
func (t *Table) Right(column int) bool { return t.right[column] }

// Write writes the table as "csv" or "markdown", or else as text.
func (t *Table) Write(w io.Writer, format string) error {
	if format != "csv" && format != "markdown" {
		format = "text"
	}
	s := t.stream(w, format, "")
	cells := make([][]byte, len(t.header))
	for _, row := range t.rows {
		for i, cell := range row {
			cells[i] = append(cells[i][:0], cell...)
		}
		s.Add(cells...)
	}
	return s.Close()
}

func (t *Table) rule() string {
	rule := "|"
	for _, right := range t.right {
		if right {
			rule += "--:|"
		} else {
			rule += "---|"
		}
	}
	return rule + "\n"
}

// Plain replaces the control characters that a terminal would obey.
func Plain(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

var spacesForBreaks = strings.NewReplacer("\n", " ", "\t", " ")

// oneLine is Plain for a cell of aligned text.
func oneLine(text string) string { return spacesForBreaks.Replace(Plain(text)) }

// Cell keeps a spreadsheet from taking text for a formula, by a leading apostrophe.
func Cell(text string) string {
	if text == "" || !strings.ContainsRune("=+-@'\t\r", rune(text[0])) {
		return text
	}
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		return text
	}
	return "'" + text
}

var markdownEscapes = strings.NewReplacer(
	`\`, `\\`, "|", `\|`, "*", `\*`, "_", `\_`, "`", "\\`", "[", `\[`, "~", `\~`, "<", "&lt;", ">", "&gt;", "&", "&amp;", "\n", " ")

// Markdown escapes text for a Markdown paragraph or cell.
func Markdown(text string) string { return markdownEscapes.Replace(Plain(text)) }
