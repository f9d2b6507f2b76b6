package table

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"strings"
)

// Stream writes a table row by row, in constant memory, in any format that a Table has or as JSON.
type Stream struct {
	*Table
	out    *bufio.Writer // whose Flush reports any error
	format string
	count  int
	// widths are those of the text's columns so far. Rows of text wait in the Table until a Flush.
	widths []int
}

// mostWaiting bounds the rows of text that are aligned together.
const mostWaiting = 100_000

// NewStream takes columns as New does. JSON is an object that ends in a list of rows, and opening
// is its text up to that list's name. There, columns that are aligned right hold numbers.
func NewStream(w io.Writer, format, opening string, columns ...string) *Stream {
	const bufferSize = 64 << 10
	s := &Stream{Table: New(columns...), out: bufio.NewWriterSize(w, bufferSize), format: format, widths: make([]int, len(columns))}
	if format == "json" {
		_, _ = s.out.WriteString("{\n  " + opening + ": [")
		return s
	}
	header := make([][]byte, len(columns))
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
		line = append(line, "| "+strings.Join(mapCells(s.texts(cells), Markdown), " | ")+" |\n"...)
	default:
		s.rows = append(s.rows, s.texts(cells))
		if len(s.rows) == mostWaiting {
			_ = s.Flush()
		}
		return
	}
	_, _ = s.out.Write(line)
}

func (s *Stream) texts(cells [][]byte) []string {
	texts := make([]string, len(s.header))
	for i, cell := range cells {
		texts[i] = string(cell)
	}
	return texts
}

// isSimple reports whether a cell needs no care in any format. It starts as a number or a word
// does, and has only ASCII letters, digits and the marks of an address.
func isSimple(cell []byte) bool {
	for _, c := range cell {
		if c-'-' > ':'-'-' && (c|' ')-'a' > 'z'-'a' && c != '_' {
			return false
		}
	}
	return len(cell) == 0 || cell[0] != '-'
}

// appendCSV also quotes what a reader of ours would take for a comment.
func appendCSV(line, cell []byte) []byte {
	if isSimple(cell) {
		return append(line, cell...)
	}
	text := Cell(string(cell))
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
	s.writeText(s.out, s.rows, s.widths)
	s.rows = s.rows[:0]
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
