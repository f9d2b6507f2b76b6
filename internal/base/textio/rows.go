package textio

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
)

const (
	// rowsAhead are read at the start. The separator, the format and the columns are decided on them.
	rowsAhead = 200
	// mostBytesAhead is for a file that starts with endless comments.
	mostBytesAhead = 8 * maxLine
	// MostTitles bounds the lines of prose above the data, so that a file of some other kind is refused and not skipped.
	MostTitles = 8
)

// Syntax holds the few ways in which formats differ below the level of cells.
type Syntax struct {
	// SemicolonComments makes a ";" that starts a word begin a comment, as "#" does.
	SemicolonComments bool
	// Endless is that of Lines.
	Endless bool
}

// A Row is a line that has been cut into cells. Empty cells at its end are dropped.
type Row struct {
	Number int
	Text   []byte
	Cells  [][]byte
}

// Cell counts from 0, and is empty where the row has no such column.
func (r *Row) Cell(column int) []byte {
	if column < 0 || column >= len(r.Cells) {
		return nil
	}
	return r.Cells[column]
}

// Rows yields each line of a file that has any cell.
type Rows struct {
	// Row is the current one. It is valid until the next call of Next.
	Row
	// First are the file's first rows, which Next gives too.
	First []Row
	// Separator is the whole file's. A space stands for any run of spaces and tabs.
	Separator byte
	// Directive, if set, receives what follows "#!" in comments that start so.
	Directive func(text string) error
	// NoComment, if set, matches the lines that start with "#" and are data all the same.
	NoComment *regexp.Regexp

	syntax Syntax
	lines  *Lines
	warn   func(string)
	// unsplit and ahead are the lines that have been read, and that Next has not given yet.
	unsplit, ahead []Row
	quoted         *csv.Reader
	quotedText     lineFeeder
	// pendingErr comes after the rows ahead.
	pendingErr, err error
}

var (
	htmlStart = regexp.MustCompile(`(?i)^\s*<(!doctype|!--|\?xml|html|head|body|title|h1)`)
	// JSONStart matches the start of an object, or of an array of objects or strings.
	JSONStart = regexp.MustCompile(`^\x{feff}?\s*(\[\s*([{\]"]|$)|\{\s*("|$))`)
)

// NewRows reads the first rows of r, which messages call name. Any failure shows in Err. warn may be nil.
func NewRows(source io.Reader, name string, syntax Syntax, warn func(string)) *Rows {
	r := &Rows{syntax: syntax, lines: NewLines(source, name), warn: warn}
	r.lines.Endless = syntax.Endless
	var sample [][]byte
	for size := 0; len(sample) < rowsAhead && size < mostBytesAhead && r.lines.Next(); {
		const overhead = 100
		text := bytes.Clone(r.lines.Text())
		r.unsplit, size = append(r.unsplit, Row{Number: r.lines.Number(), Text: text}), size+len(text)+overhead
		switch {
		case len(bytes.Trim(syntax.cutComment(text, ' '), " \t")) == 0:
			continue
		case htmlStart.Match(text) && len(sample) <= MostTitles:
			r.err = r.lines.Error(errors.New("this is an HTML page, not data; the download probably failed"))
		case JSONStart.Match(text) && len(sample) == 0:
			r.err = r.lines.Error(errors.New("this is JSON, which is not read here; use CSV"))
		}
		if sample = append(sample, text); r.err != nil {
			return r
		}
	}
	r.Separator = syntax.separatorOf(sample)
	for len(r.unsplit) > 0 {
		var row Row
		if !r.read(&row) {
			break
		}
		if r.ahead = append(r.ahead, row); len(row.Cells) > 0 {
			r.First = append(r.First, row)
		}
	}
	return r
}

// nextLine gives a line that has not been split.
func (r *Rows) nextLine() (number int, text []byte, ok bool) {
	if len(r.unsplit) > 0 {
		number, text, r.unsplit = r.unsplit[0].Number, r.unsplit[0].Text, r.unsplit[1:]
		return number, text, true
	}
	if !r.lines.Next() {
		r.pendingErr = r.lines.Err()
		return 0, nil, false
	}
	return r.lines.Number(), r.lines.Text(), true
}

// read puts the next line into a row, whose Cells it reuses.
func (r *Rows) read(row *Row) (ok bool) {
	if r.pendingErr != nil {
		return false
	}
	if row.Number, row.Text, ok = r.nextLine(); !ok {
		return false
	}
	if err := r.split(row); err != nil && r.pendingErr == nil {
		r.pendingErr = r.ErrorAt(row.Number, err)
	}
	return r.pendingErr == nil
}

// Next advances to the next row, and reports whether there is one.
func (r *Rows) Next() bool {
	for r.err == nil {
		if last := r.Number; len(r.ahead) > 0 {
			r.Number, r.Text, r.Cells = r.ahead[0].Number, r.ahead[0].Text, append(r.Cells[:0], r.ahead[0].Cells...)
			r.ahead = r.ahead[1:]
		} else if !r.read(&r.Row) {
			r.Number, r.Cells, r.err = last, nil, r.pendingErr
			break
		}
		if len(r.Cells) > 0 || r.takeComment() {
			return true
		}
	}
	return false
}

// takeComment reports whether the current line turns out to be data.
func (r *Rows) takeComment() bool {
	if directive, ok := bytes.CutPrefix(r.Text, []byte("#!")); ok && r.Directive != nil {
		if err := r.Directive(string(bytes.TrimSpace(directive))); err != nil {
			r.Stop(err)
		}
	} else if text := bytes.TrimLeft(r.Text, " \t\""); r.NoComment != nil && r.NoComment.Match(text) {
		// It is split as it would be without its "#".
		row := Row{Number: r.Number, Text: bytes.Replace(r.Text, []byte("#"), []byte("_"), 1)}
		if r.split(&row) == nil && len(row.Cells) > 0 && len(row.Cells[0]) > 0 {
			row.Cells[0][0] = '#'
			r.Cells = row.Cells
		}
	}
	return len(r.Cells) > 0
}

// above consumes the rows above the data, and takes them out of First. If there are too many for titles it leaves them
// all, and the reader then refuses the first.
func (r *Rows) above(isData func(Row) bool) []Row {
	n := slices.IndexFunc(r.First, func(row Row) bool { return spreadsheetError.Match(row.Cells[0]) || isData(row) })
	if n < 0 {
		n = len(r.First)
	}
	if n > MostTitles {
		return nil
	}
	titles := r.First[:n]
	for n > 0 && r.Next() && r.Number < titles[n-1].Number {
		continue
	}
	r.First = r.First[n:]
	return titles
}

// SkipTitles skips the rows above the data, each with a warning. isData must be true of damaged data too.
func (r *Rows) SkipTitles(isData func(Row) bool) {
	for _, title := range r.above(isData) {
		r.WarnOfTitle(title)
	}
}

// WarnOfTitle says that a row has been skipped as one.
func (r *Rows) WarnOfTitle(title Row) {
	r.Warn(title.Number, "skipped the title or header "+Quote(title.Text))
}

// Warn reports something about a line that does not stop the reading.
func (r *Rows) Warn(line int, message string) {
	if r.warn != nil {
		r.warn(fmt.Sprintf("%s:%d: %s", r.lines.Name(), line, message))
	}
}

// Stop ends the reading at the current row.
func (r *Rows) Stop(cause error) { r.err = r.Error(cause) }

// Err is what stopped Next before the end of the file, if anything did.
func (r *Rows) Err() error { return r.err }

// Error places cause at the current row.
func (r *Rows) Error(cause error) error { return r.ErrorAt(r.Number, cause) }

// ErrorAt places cause at a line.
func (r *Rows) ErrorAt(line int, cause error) error { return r.lines.ErrorAt(line, cause) }

// Empty is the error for a file that turned out to hold none of what was wanted.
func (r *Rows) Empty(wanted string) error {
	if r.lines.Number() == 0 {
		return fmt.Errorf("%s: the file is empty", r.lines.Name())
	}
	return fmt.Errorf("%s: no %s: the file is empty but for comments or titles", r.lines.Name(), wanted)
}

// Quote shows a piece of a file in a message: escaped, and cut if long.
func Quote(text []byte) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(string(bytes.ToValidUTF8(text[:most], nil)) + "…")
	}
	return strconv.Quote(string(text))
}
