// Package table writes tables as aligned text, CSV or Markdown. What is in a cell
// stays text: it never becomes a formula, markup or a terminal command.
package table

import (
	"bufio"
	"encoding/csv"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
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
	lines := append([][]string{t.header}, t.rows...)
	out := bufio.NewWriter(w) // whose Flush reports any error
	switch format {
	case "csv":
		c := csv.NewWriter(out)
		for _, line := range lines {
			_ = c.Write(mapCells(line, Cell))
		}
		c.Flush()
	case "markdown":
		for i, line := range lines {
			_, _ = out.WriteString("| " + strings.Join(mapCells(line, Markdown), " | ") + " |\n")
			if i == 0 {
				_, _ = out.WriteString(t.rule())
			}
		}
	default:
		t.writeText(out, lines, make([]int, len(t.header)))
	}
	return out.Flush()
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

// writeText widens the columns as far as the lines need.
func (t *Table) writeText(out *bufio.Writer, lines [][]string, widths []int) {
	for i, line := range lines {
		lines[i] = mapCells(line, Plain)
		for column, cell := range lines[i] {
			widths[column] = max(widths[column], utf8.RuneCountInString(cell))
		}
	}
	for _, line := range lines {
		for column, cell := range line {
			if padding := strings.Repeat(" ", widths[column]-utf8.RuneCountInString(cell)); t.right[column] {
				line[column] = padding + cell
			} else {
				line[column] = cell + padding
			}
		}
		_, _ = out.WriteString(strings.TrimRight(strings.Join(line, "  "), " ") + "\n")
	}
}

func mapCells(cells []string, f func(string) string) []string {
	mapped := make([]string, len(cells))
	for i, cell := range cells {
		mapped[i] = f(cell)
	}
	return mapped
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
