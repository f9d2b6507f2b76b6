package table

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

// Stream writes a table row by row, in constant memory, in any format that a Table has or as JSON.
type Stream struct {
	*Table
	out    *bufio.Writer // whose Flush reports any error
	format string
	count  int
	// widths are those of the text's columns so far. Its cells wait until a Flush, each ending at one of ends.
	widths, ends []int
	waiting      []byte
}

// mostWaiting bounds the rows of text that are aligned together.
const mostWaiting = 100_000

// NewStream takes columns as New does. JSON is an object that ends in a list of rows, and opening
// is its text up to that list's name. There, columns that are aligned right hold numbers.
func NewStream(w io.Writer, format, opening string, columns ...string) *Stream {
	return New(columns...).stream(w, format, opening)
}

func (t *Table) stream(w io.Writer, format, opening string) *Stream {
	const bufferSize = 64 << 10
	s := &Stream{Table: t, out: bufio.NewWriterSize(w, bufferSize), format: format, widths: make([]int, len(t.header))}
	if format == "json" {
		_, _ = s.out.WriteString("{\n  " + opening + ": [")
		return s
	}
	header := make([][]byte, len(t.header))
	for i, name := range s.header {
		header[i] = []byte(name)
	}
	s.Add(header...)
	if format == "markdown" {
		_, _ = s.out.WriteString(s.rule())
	}
	return s
}

// Add writes a row, and keeps none of its cells. Those left out, or nil, are empty, and in JSON null.
func (s *Stream) Add(cells ...[]byte) {
	s.count++
	line := s.out.AvailableBuffer()
	switch s.format {
	case "csv":
		for i := range s.header {
			if i < len(cells) {
				line = appendCSV(line, cells[i])
			}
			line = append(line, ',')
		}
		line[len(line)-1] = '\n'
	case "json":
		line = s.appendObject(line, cells)
	case "markdown":
		for i := range s.header {
			line = append(appendEscaped(append(line, "| "...), cells, i, Markdown), ' ')
		}
		line = append(line, "|\n"...)
	default:
		for i := range s.header {
			start := len(s.waiting)
			s.waiting = appendEscaped(s.waiting, cells, i, oneLine)
			s.ends = append(s.ends, len(s.waiting))
			s.widths[i] = max(s.widths[i], utf8.RuneCount(s.waiting[start:]))
		}
		if len(s.ends) == mostWaiting*len(s.header) {
			_ = s.Flush()
		}
		return
	}
	_, _ = s.out.Write(line)
}

func appendEscaped(line []byte, cells [][]byte, i int, escape func(string) string) []byte {
	switch {
	case i >= len(cells):
		return line
	case isSimple(cells[i]):
		return append(line, cells[i]...)
	}
	return append(line, escape(string(cells[i]))...)
}

// appendAligned adds the gap to the next column too.
func appendAligned(line, cell []byte, width int, right bool) []byte {
	if !right {
		line = append(line, cell...)
	}
	for range width - utf8.RuneCount(cell) {
		line = append(line, ' ')
	}
	if right {
		line = append(line, cell...)
	}
	return append(line, "  "...)
}

// isSimple reports whether a cell needs no care in any format. It starts as a number or a word
// does, and has only ASCII letters, digits, spaces and the marks of an address.
func isSimple(cell []byte) bool {
	for _, c := range cell {
		if !simpleBytes[c] {
			return false
		}
	}
	return len(cell) == 0 || cell[0] != '-' && cell[0] != ' '
}

var simpleBytes = func() (simple [256]bool) {
	for c := range simple {
		simple[c] = c == ' ' || '-' <= c && c <= ':' || 'a' <= c|' ' && c|' ' <= 'z'
	}
	return simple
}()

// appendCSV also quotes what a reader of ours would take for a comment.
func appendCSV(line, cell []byte) []byte {
	if isSimple(cell) {
		return append(line, cell...)
	}
	text := Cell(Plain(string(cell)))
	if strings.ContainsAny(text, ",\"\r\n") || strings.ContainsAny(text[:1], " \t#") || strings.Contains(text, " #") ||
		strings.Contains(text, " ;") || strings.HasSuffix(text, ";") || strings.HasSuffix(text, "|") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return append(line, text...)
}

func (s *Stream) appendObject(line []byte, cells [][]byte) []byte {
	if s.count > 1 {
		line = append(line, ',')
	}
	line = append(line, "\n    {"...)
	for i, name := range s.header {
		line = append(append(append(line, "\n      \""...), name...), `": `...)
		switch {
		case i >= len(cells) || cells[i] == nil:
			line = append(line, "null"...)
		case s.right[i]:
			line = append(line, cells[i]...)
		case isSimple(cells[i]):
			line = append(append(append(line, '"'), cells[i]...), '"')
		default:
			var quoted bytes.Buffer
			encoder := json.NewEncoder(&quoted)
			encoder.SetEscapeHTML(false)
			_ = encoder.Encode(string(cells[i])) // a string always can be
			line = append(line, bytes.TrimSpace(quoted.Bytes())...)
		}
		line = append(line, ',')
	}
	return append(line[:len(line)-1], "\n    }"...)
}

// Flush sends on all that was added.
func (s *Stream) Flush() error {
	start := 0
	for row := range slices.Chunk(s.ends, len(s.header)) {
		line := s.out.AvailableBuffer()
		for i, end := range row {
			line = appendAligned(line, s.waiting[start:end], s.widths[i], s.right[i])
			start = end
		}
		_, _ = s.out.Write(append(bytes.TrimRight(line, " "), '\n'))
	}
	s.waiting, s.ends = s.waiting[:0], s.ends[:0]
	return s.out.Flush()
}

// Close ends the table.
func (s *Stream) Close() error {
	if s.format == "json" && s.count > 0 {
		_, _ = s.out.WriteString("\n  ")
	}
	if s.format == "json" {
		_, _ = s.out.WriteString("]\n}\n")
	}
	return s.Flush()
}
