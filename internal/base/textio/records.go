package textio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"unsafe"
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

	syntax Syntax
	warn   func(string)
	// separator is the whole file's, if it has one. delimiter is the current record's.
	separator, delimiter byte
	records              int
	titles               int
}

// NewRecords reads r, which messages call name. warn may be nil.
func NewRecords(r io.Reader, name string, syntax Syntax, warn func(string)) *Records {
	return &Records{Lines: NewLines(r, name), syntax: syntax, warn: warn}
}

// A Row is a record that has been peeked at.
type Row struct {
	Number    int
	Text      []byte
	Fields    [][]byte
	Delimiter byte
}

// Peek gives up to n first records, which Next will give too. It must come before the first call of that.
func (r *Records) Peek(n int) (rows []Row) {
	const mostBytes = 8 * maxLine // for a file that starts with endless comments
	for i, size := 0, 0; len(rows) < n && size < mostBytes; i++ {
		row, ok := r.peekAt(i)
		if !ok {
			break
		}
		size += len(row.Text) + int(unsafe.Sizeof(row))
		if row.Fields, row.Delimiter, _ = r.splitRow(row.Text, nil); len(row.Fields) > 0 { // Next reports the error
			rows = append(rows, row)
		}
	}
	return rows
}

// KeepAsData has what starts with "#" and matches a pattern no longer taken for a comment.
func (r *Records) KeepAsData(pattern *regexp.Regexp) { r.syntax.noComment = pattern }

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
		if i == start || c != delimiter && (delimiter != 0 || !r.separates(c)) {
			return false
		}
		fields = append(fields, r.text[start:i])
		start, delimiter = i+1, c
	}
	r.Fields, r.delimiter = append(fields, r.text[start:]), delimiter
	return start < len(r.text)
}

func (r *Records) separates(c byte) bool {
	return c == r.separator || r.separator == 0 && (c == '|' || c == ' ' || c == ',')
}

func (r *Records) split() (err error) {
	if !r.splitSimple() {
		r.Fields, r.delimiter, err = r.splitRow(r.text, r.Fields[:0])
	}
	return err
}

func (r *Records) splitRow(text []byte, fields [][]byte) (_ [][]byte, delimiter byte, err error) {
	s := r.splitterFor(text)
	fields, err = s.split(fields)
	if err != nil || len(fields) == 0 || text[0] != '"' {
		return fields, s.delimiter, err
	}
	if bytes.HasPrefix(fields[0], []byte("#")) && !spreadsheetError.Match(fields[0]) && (r.syntax.noComment == nil || !r.syntax.noComment.Match(fields[0])) {
		return fields[:0], s.delimiter, nil // a comment that a spreadsheet quoted
	}
	if len(fields) == 1 { // a spreadsheet that saw one column quotes each line whole
		s = r.splitterFor(fields[0])
		fields, err = s.split(nil)
	}
	return fields, s.delimiter, err
}

// splitterFor uses the file's separator. A row that starts with a value and lacks it comes from another file that was
// joined to this one, and goes by its own.
func (r *Records) splitterFor(text []byte) splitter {
	s := splitter{Syntax: r.syntax, line: text}
	if r.separator != 0 && (bytes.IndexByte(text, r.separator) >= 0 || !bytes.HasPrefix(text, []byte(`"`)) && !isValue(firstWord(text))) {
		s.delimiter, s.inCells = r.separator, true
	}
	return s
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
