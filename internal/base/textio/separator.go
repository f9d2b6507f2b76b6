package textio

import (
	"bytes"
	"regexp"
	"slices"
)

// enclosed is what a separator does not count in.
var enclosed = regexp.MustCompile(`"[^"]*"|\{[^}]*\}`)

const separators = "\t;|,"

// separatorOf decides a file's separator. One row cannot tell it: "Alpha Net,4" has two cells, and so has
// "10.0.0.0/8 a,b". So the first lines vote. Those of a single word abstain.
func (s Syntax) separatorOf(lines [][]byte) byte {
	var rows [][]byte
	for _, line := range lines {
		text, _, _ := bytes.Cut(enclosed.ReplaceAll(unquoteWhole(line), []byte("_")), []byte(" # "))
		if s.SemicolonComments {
			text, _, _ = bytes.Cut(text, []byte(" ;"))
		}
		if text = bytes.TrimRight(bytes.TrimLeft(text, " "), " "+separators); bytes.ContainsAny(text, " "+separators) {
			rows = append(rows, text)
		}
	}
	best, separator := -1, byte(' ')
	for _, candidate := range []byte(separators) {
		if votes, fits := votesFor(candidate, rows); fits && votes > best {
			separator, best = candidate, votes
		}
	}
	if separator == '\t' && tabsAlign(rows) {
		return ' '
	}
	return separator
}

// votesFor counts the rows in which a separator follows the first word. It fits if most rows below the titles have it.
// Without any vote it must be that first cells are names, and not that the rows are "VALUE some,text".
func votesFor(separator byte, rows [][]byte) (votes int, fits bool) {
	having, titles, startsWithValue := 0, 0, false
	for i, row := range rows {
		end := bytes.IndexAny(row, " "+separators)
		if bytes.IndexByte(row, separator) < 0 {
			if i == titles && titles < MostTitles && !IsValue(row[:end]) {
				titles++
			}
			continue
		}
		having++
		if rest := bytes.TrimLeft(row[end:], " "); rest[0] == separator {
			votes++
		} else if IsValue(row[:end]) {
			startsWithValue = true
		}
	}
	most := 2*having > len(rows) || having+min(votes, 1) > 1 && 2*having > len(rows)-titles
	return votes, most && (votes > 0 || !startsWithValue)
}

// tabsAlign reports whether tabs only line up the columns. Rows then differ in their tabs and not in their cells, or
// some have spaces in their place.
func tabsAlign(rows [][]byte) bool {
	var tabs, cells []int
	for _, row := range rows {
		if count := bytes.Count(row, []byte("\t")); count > 0 {
			tabs = append(tabs, count)
			cells = append(cells, len(bytes.FieldsFunc(row, func(c rune) bool { return c == '\t' })))
		}
		if first, _, found := bytes.Cut(row, []byte(" ")); found && IsValue(first) && bytes.IndexByte(row, '\t') < 0 {
			return true
		}
	}
	return slices.Min(tabs) != slices.Max(tabs) && slices.Min(cells) == slices.Max(cells)
}
