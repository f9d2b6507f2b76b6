package textio

import (
	"bytes"
	"regexp"
	"slices"
)

// One row cannot tell what separates its cells: "Alpha Net,4" has two, and so has "10.0.0.0/8 a,b". So the first rows
// of a table decide together, and once.

const rowsToDecide = 100

// enclosed is what a separator does not count in.
var enclosed = regexp.MustCompile(`"[^"]*"|\{[^}]*\}`)

// AsTable decides the file's separator from its first rows. From then on a space or a "#" inside a cell is text, and an
// empty cell keeps its place. It must come before the first call of Next.
func (r *Records) AsTable() {
	var rows [][]byte
	for _, row := range r.Peek(rowsToDecide) {
		text := bytes.Trim(row.Text, " \t")
		if whole := enclosed.Find(text); len(whole) == len(text) && len(text) > 0 {
			text = text[1 : len(text)-1]
		}
		text, _, _ = bytes.Cut(enclosed.ReplaceAll(text, []byte("0")), []byte(" # "))
		if r.syntax.SemicolonComments {
			text, _, _ = bytes.Cut(text, []byte(" ;"))
		}
		rows = append(rows, text)
	}
	best := -1
	for _, candidate := range []byte("\t;|,") {
		if votes, fits := votesFor(candidate, rows); fits && votes > best {
			r.separator, best = candidate, votes
		}
	}
	if r.separator == '\t' && tabsAlign(rows) {
		r.separator = 0
	}
}

// votesFor counts the rows in which a separator follows the first word. It fits if most rows below the titles have it.
// Without any vote it must be that first cells are names, and not that the rows are "VALUE some,text".
func votesFor(separator byte, rows [][]byte) (votes int, fits bool) {
	having, titles, startsWithValue := 0, 0, false
	for i, row := range rows {
		end := bytes.IndexAny(row, " \t;|,")
		if bytes.IndexByte(row, separator) < 0 {
			if i == titles && titles < maxTitles && !isValue(firstWord(row)) {
				titles++
			}
			continue
		}
		having++
		if rest := bytes.TrimLeft(row[end:], " "); rest[0] == separator {
			votes++
		} else if isValue(row[:end]) {
			startsWithValue = true
		}
	}
	most := 2*having > len(rows) || having > 1 && 2*having > len(rows)-titles
	return votes, most && (votes > 0 || !startsWithValue)
}

// tabsAlign reports whether runs of tabs only line up the columns. Rows then differ in their tabs, and not in their cells.
func tabsAlign(rows [][]byte) bool {
	var tabs, cells []int
	for _, row := range rows {
		if count := bytes.Count(row, []byte("\t")); count > 0 {
			tabs = append(tabs, count)
			cells = append(cells, len(bytes.FieldsFunc(row, func(c rune) bool { return c == '\t' })))
		}
	}
	return slices.Min(tabs) != slices.Max(tabs) && slices.Min(cells) == slices.Max(cells)
}

func firstWord(text []byte) []byte {
	text = bytes.TrimLeft(text, " \t")
	if end := bytes.IndexAny(text, " \t;|,"); end >= 0 {
		return text[:end]
	}
	return text
}

// isValue reports whether a word is a number, an AS number, an address or a prefix, as far as its characters tell.
func isValue(word []byte) bool {
	digits := "0123456789+-./,[]"
	if bytes.Count(word, []byte(":")) > 1 {
		digits += ":abcdefABCDEF"
	}
	word = trimAS(word)
	return len(word) > 0 && len(bytes.TrimLeft(word, digits)) == 0
}
