package tablefile

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/textio"
)

// A line is a row of a text file.
type line struct {
	number int
	text   []byte
	// cells are cut at the file's separator. fields are its words, for the output of a command.
	cells, fields [][]byte
	// first is set for the first line that is no title.
	first bool
}

// words are the line's, however they are separated. Commas between them are dropped.
func (l *line) words() (words []string) {
	words = make([]string, 0, len(l.fields))
	for _, field := range l.fields {
		for word := range strings.FieldsSeq(string(field)) {
			if word = strings.TrimRight(word, ","); word != "" {
				words = append(words, word)
			}
		}
	}
	return words
}

// lowered is its words in lower case, with one space between them.
func (l *line) lowered() string { return strings.ToLower(strings.Join(l.words(), " ")) }

// is reports whether a word is one of some others, in either case.
func is(word string, others ...string) bool {
	return slices.ContainsFunc(others, func(other string) bool { return strings.EqualFold(word, other) })
}

// A reader goes through a text file. It has seen the first lines ahead, to tell the format.
type reader struct {
	*collector
	*line
	rows   *textio.Rows
	ahead  []*line
	titles int
}

func newReader(text io.Reader, c *collector) *reader {
	r := &reader{collector: c, line: new(line), rows: textio.NewRows(text, c.name, textio.Syntax{SemicolonComments: true}, c.Warn)}
	inData := false
	for _, row := range r.rows.First {
		l := &line{number: row.Number, text: row.Text, cells: row.Cells, fields: r.rows.Words(row)}
		if !inData && (looksLikeRoute(row) || startsBits(l)) {
			l.first, inData = true, true
		}
		r.ahead = append(r.ahead, l)
	}
	return r
}

// next advances to the next line of a command's output, and reports whether there is one.
func (r *reader) next() bool {
	more := r.rows.Next()
	*r.line = line{number: r.rows.Number, text: r.rows.Text, cells: r.rows.Cells, fields: r.rows.Words(r.rows.Row)}
	return more
}

// skipTitle skips the current line, with a warning, if no data came before it and it cannot be damaged data.
func (r *reader) skipTitle() bool {
	if r.listings.Len() > 0 || r.anyLeftOut || r.titles == textio.MostTitles || looksLikeRoute(r.rows.Row) {
		return false
	}
	r.titles++
	r.rows.WarnOfTitle(r.rows.Row)
	return true
}

// skipProse is for the output of a command, in which a prompt or a pager's line may come anywhere.
func (r *reader) skipProse(of string) error {
	if r.holdsAddress() || bytes.HasPrefix(r.fields[0], []byte("#")) {
		return fmt.Errorf("%s is no line of %s", textio.Quote(r.text), of)
	}
	r.remark("prose", r.number, func() string { return "skipped " + textio.Quote(r.text) + ", which is no route" })
	return nil
}

var (
	prefixText  = regexp.MustCompile(`(?i)(\d+\.\d+\.\d+|[\da-f]*:[\da-f]*:[\da-f:.]*)\]?/\d|\d+\.\d+\.\d+\.\d+\W+(255|0)\.\d+\.\d+\.\d+`)
	addressText = regexp.MustCompile(`(?i)(^|\s)(\d+\.\d+\.\d+\.\d+|[\da-f:]*::[\da-f:.]*|([\da-f]+:){7}[\da-f]+)($|[\s,/%])`)
)

func (l *line) holdsAddress() bool { return prefixText.Match(l.text) || addressText.Match(l.text) }

// looksLikeRoute tells a route, even a damaged one, from a title or a header such as "prefix,next_hop".
func looksLikeRoute(row textio.Row) bool {
	first, cells := row.Cells[0], row.Cells
	hasDigits := func(cell []byte) bool { return bytes.ContainsAny(cell, "0123456789") }
	hasSlash := bytes.Contains(first, []byte("/"))
	addressLike := bytes.Count(first, []byte(".")) > 1 || bytes.Count(first, []byte(":")) > 1 || hasSlash
	fileName := bytes.ContainsFunc(first, func(r rune) bool { return r > 'f' }) && !hasSlash
	short := len(cells) <= 2 && (textio.LooksNumeric(first) || len(cells) == 2 && bytes.ContainsAny(first, "01*") && hasDigits(cells[1]))
	namesHop := len(cells) > 2 && slices.ContainsFunc(cells[1:3], func(cell []byte) bool { return is(string(cell), "via", "dev") })
	return len(first) == 0 && slices.ContainsFunc(cells, textio.IsValue) || addressLike && hasDigits(first) && !fileName || short ||
		namesHop && slices.ContainsFunc(cells, hasDigits) || prefixText.Match(row.Text) || bytes.HasPrefix(first, []byte("#"))
}

func quote(word string) string { return textio.Quote([]byte(word)) }
