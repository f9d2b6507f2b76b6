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

// A line is a record of a text file.
type line struct {
	number    int
	text      []byte
	fields    [][]byte
	delimiter byte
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
	records *textio.Records
	ahead   []*line
	titles  int
}

const (
	linesAhead = 200
	// mostTitles bounds the lines of prose above the data, so that a file of some
	// other kind is refused instead of skipped.
	mostTitles = 8
)

func newReader(text io.Reader, c *collector) *reader {
	r := &reader{collector: c, line: new(line), records: textio.NewRecords(text, c.name, textio.Syntax{SemicolonComments: true}, c.Warn)}
	r.lookAhead()
	return r
}

func (r *reader) lookAhead() {
	r.ahead = nil
	inData := false
	for _, row := range r.records.Peek(linesAhead) {
		l := &line{number: row.Number, text: row.Text, fields: row.Fields, delimiter: row.Delimiter}
		if !inData && (l.looksLikeRoute() || startsBits(l)) {
			l.first, inData = true, true
		}
		r.ahead = append(r.ahead, l)
	}
}

// next advances to the next line, and reports whether there is one.
func (r *reader) next() bool {
	more := r.records.Next()
	*r.line = line{number: r.records.Number(), text: r.records.Text(), fields: r.records.Fields, delimiter: r.records.Delimiter()}
	return more
}

// skipTitle skips the current line, with a warning, if no data came before it and it cannot be damaged data.
func (r *reader) skipTitle() bool {
	if r.listings.Len() > 0 || r.anyLeftOut || r.titles == mostTitles || r.looksLikeRoute() {
		return false
	}
	r.titles++
	r.Warn(fmt.Sprintf("%s:%d: skipped the title or header %s", r.name, r.number, textio.Quote(r.text)))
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
func (l *line) looksLikeRoute() bool {
	first := l.fields[0]
	hasDigits := func(field []byte) bool { return bytes.ContainsAny(field, "0123456789") }
	hasSlash := bytes.Contains(first, []byte("/"))
	addressLike := bytes.Count(first, []byte(".")) > 1 || bytes.Count(first, []byte(":")) > 1 || hasSlash
	fileName := bytes.ContainsFunc(first, func(r rune) bool { return r > 'f' }) && !hasSlash
	short := len(l.fields) <= 2 &&
		(textio.LooksNumeric(first) || len(l.fields) == 2 && bytes.ContainsAny(first, "01*") && hasDigits(l.fields[1]))
	namesHop := len(l.fields) > 2 && slices.ContainsFunc(l.fields[1:3], func(f []byte) bool { return is(string(f), "via", "dev") })
	return len(first) == 0 || first[0] == '#' || addressLike && hasDigits(first) && !fileName || short ||
		namesHop && slices.ContainsFunc(l.fields, hasDigits) || prefixText.Match(l.text)
}

func quote(word string) string { return textio.Quote([]byte(word)) }
