package textio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
)

// maxTitles bounds the lines of prose above the data, so that a file of some
// other kind is refused instead of skipped.
const maxTitles = 8

// Records yields the fields of each line that has any.
type Records struct {
	*Lines
	// Fields is the current record. It is valid until the next call of Next.
	Fields [][]byte
	// Directive, if set, receives what follows "#!" in comments that start so.
	Directive func(text string) error

	syntax    Syntax
	warn      func(string)
	delimiter byte
	records   int
	titles    int
}

// NewRecords reads r, which messages call name. warn may be nil.
func NewRecords(r io.Reader, name string, syntax Syntax, warn func(string)) *Records {
	return &Records{Lines: NewLines(r, name), syntax: syntax, warn: warn}
}

var htmlStart = regexp.MustCompile(`(?i)^\s*<(!doctype|!--|\?xml|html|head|body|title|h1)`)

// Next advances to the next record, and reports whether there is one.
func (r *Records) Next() bool {
	for r.Lines.Next() {
		if r.records == r.titles && htmlStart.Match(r.text) {
			r.err = r.Error(errors.New("this is an HTML page, not data; the download probably failed"))
			break
		}
		if directive, ok := bytes.CutPrefix(r.text, []byte("#!")); ok && r.Directive != nil {
			if err := r.Directive(string(bytes.TrimSpace(directive))); err != nil {
				r.err = r.Error(err)
			}
			continue
		}
		if err := r.split(); err != nil {
			r.err = r.Error(err)
		} else if len(r.Fields) > 0 {
			r.records++
			return true
		}
	}
	return false
}

// splitSimple takes the usual line of a large file at a glance: numbers and addresses, with
// one separator between each two. It reports whether the line was such.
func (r *Records) splitSimple() bool {
	fields, start, delimiter := r.Fields[:0], 0, byte(0)
	for i, c := range r.text {
		if c-'-' <= ':'-'-' || c-'a' <= 'z'-'a' {
			continue
		}
		if i == start || c != delimiter && (delimiter != 0 || c != '|' && c != ' ' && c != ',') {
			return false
		}
		fields = append(fields, r.text[start:i])
		start, delimiter = i+1, c
	}
	r.Fields, r.delimiter = append(fields, r.text[start:]), delimiter
	return start < len(r.text)
}

func (r *Records) split() (err error) {
	if r.splitSimple() {
		return nil
	}
	s := splitter{Syntax: r.syntax, line: r.text}
	r.Fields, err = s.split(r.Fields[:0])
	if err != nil || len(r.Fields) == 0 {
		return err
	}
	quoted := r.text[0] == '"'
	if quoted && bytes.HasPrefix(r.Fields[0], []byte("#")) && !spreadsheetError.Match(r.Fields[0]) {
		r.Fields = r.Fields[:0] // a comment that a spreadsheet quoted
	} else if quoted && len(r.Fields) == 1 {
		// A spreadsheet that saw one column quotes each line whole.
		s = splitter{Syntax: r.syntax, line: r.Fields[0]}
		r.Fields, err = s.split(nil)
	}
	r.delimiter = s.delimiter
	return err
}

// Delimiter is the byte between the current record's fields, ' ' for white space.
func (r *Records) Delimiter() byte { return r.delimiter }

// SkipTitle skips the current record, with a warning, if no data came before it.
// The caller has made sure that it does not look like damaged data.
func (r *Records) SkipTitle() bool {
	if r.records != r.titles+1 || r.titles == maxTitles || spreadsheetError.Match(r.Fields[0]) {
		return false
	}
	r.titles++
	r.Warn(r.number, "skipped the title or header "+Quote(r.text))
	return true
}

// Warn reports something about a line that does not stop the reading.
func (r *Records) Warn(line int, message string) {
	if r.warn != nil {
		r.warn(fmt.Sprintf("%s:%d: %s", r.name, line, message))
	}
}

// Empty is the error for a file that turned out to hold none of what was wanted.
func (r *Records) Empty(wanted string) error {
	if r.number == 0 {
		return fmt.Errorf("%s: the file is empty", r.name)
	}
	return fmt.Errorf("%s: no %s: the file is empty but for comments or titles", r.name, wanted)
}

// Quote shows a piece of a file in a message: escaped, and cut if long.
func Quote(text []byte) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(string(bytes.ToValidUTF8(text[:most], nil)) + "…")
	}
	return strconv.Quote(string(text))
}
