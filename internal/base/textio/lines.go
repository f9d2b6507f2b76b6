package textio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

const maxLine = 1 << 20

// Lines yields a file's non-empty lines as UTF-8, whatever its compression,
// encoding and line endings.
type Lines struct {
	// Endless lifts the limit on the amount of text, for a stream of which nothing is kept.
	Endless bool

	name    string
	r       io.Reader
	buffer  []byte
	pending []byte // read, but not yet cut into lines
	readErr error
	total   int64
	breaks  int
	afterCR bool
	number  int
	text    []byte
	err     error
}

// NewLines reads r, which messages call name. Any failure shows in Err.
func NewLines(r io.Reader, name string) *Lines {
	l := &Lines{name: name, r: r, buffer: make([]byte, bufferSize)}
	if _, isText := r.(Text); isText {
		return l
	}
	plain, err := Decompress(r)
	if err != nil {
		l.err = fmt.Errorf("%s: %w", name, err)
		return l
	}
	l.r = Decode(plain)
	return l
}

// Next advances to the next line, and reports whether there is one.
func (l *Lines) Next() bool {
	for l.err == nil {
		l.skipBreaks()
		end, plain := lineEnd(l.pending)
		switch {
		case end > maxLine:
			l.err = l.ErrorAt(l.breaks+1, errors.New("the line is longer than 1 MiB, which is the limit"))
		case end < len(l.pending), end > 0 && errors.Is(l.readErr, io.EOF):
			l.number, l.afterCR = l.breaks+1, false
			l.text, l.pending = l.pending[:end], l.pending[end:]
			if !plain {
				l.text, l.err = l.normalise(l.text)
			}
			return l.err == nil
		case errors.Is(l.readErr, io.EOF):
			return false
		case l.readErr != nil:
			l.err = l.ErrorAt(l.breaks+1, l.readErr)
		default:
			l.fill()
		}
	}
	return false
}

func (l *Lines) skipBreaks() {
	if len(l.pending) == bufferSize && !l.afterCR && bytes.Count(l.pending, []byte{'\n'}) == bufferSize {
		l.breaks += bufferSize // gigabytes of blank lines must reach the limit quickly
		l.pending = nil
	}
	i := 0
	for ; i < len(l.pending) && (l.pending[i] == '\n' || l.pending[i] == '\r'); i++ {
		if l.pending[i] == '\r' || !l.afterCR {
			l.breaks++
		}
		l.afterCR = l.pending[i] == '\r'
	}
	l.pending = l.pending[i:]
}

// lineEnd finds the first line break, and whether all before it is plain ASCII.
func lineEnd(b []byte) (end int, plain bool) {
	plain = true
	for i, c := range b {
		if c-' ' < 0x5f || c == '\t' {
			continue
		}
		if c == '\n' || c == '\r' {
			return i, plain
		}
		plain = false
	}
	return len(b), plain
}

func (l *Lines) fill() {
	if len(l.pending) > len(l.buffer)/2 {
		l.buffer = make([]byte, 2*len(l.buffer))
	}
	kept := copy(l.buffer, l.pending)
	n := 0
	for kept+n < len(l.buffer) && l.readErr == nil {
		var more int
		more, l.readErr = l.r.Read(l.buffer[kept+n:])
		n += more
		if bytes.ContainsAny(l.buffer[kept+n-more:kept+n], "\r\n") {
			break // someone may be typing: do not wait for a full buffer
		}
	}
	l.pending = l.buffer[:kept+n]
	l.total += int64(n)
	if l.total > MaxText && !l.Endless {
		l.pending, l.readErr = nil, ErrTooMuchText
	}
}

// typography undoes what word processors and web pages put into data.
var typography = strings.NewReplacer(
	"\ufeff", "", "\u200b", "", "\u200e", "", "\u200f", "", "\x1a", "", "\f", " ",
	"\u00a0", " ", "\u202f", " ", "\u3000", " ", "\u2212", "-", "\u201c", `"`, "\u201d", `"`)

// A colorCode is what "ip -color route" and CI logs add.
var colorCode = regexp.MustCompile("\x1b\\[[0-9;]*m")

func (l *Lines) normalise(line []byte) ([]byte, error) {
	if bytes.IndexByte(line, 0) >= 0 {
		return nil, l.Error(errors.New("this is binary data, or UTF-16 that lacks its byte-order mark; save it as UTF-8"))
	}
	if bytes.IndexByte(line, 0x1b) >= 0 {
		line = colorCode.ReplaceAll(line, nil)
	}
	return []byte(typography.Replace(string(line))), nil
}

// Text is the current line. It is valid until the next call of Next.
func (l *Lines) Text() []byte { return l.text }

// Number is the current line's number, from 1.
func (l *Lines) Number() int { return l.number }

// Name is what messages call the file.
func (l *Lines) Name() string { return l.name }

// Err is what stopped Next before the end of the file, if anything did.
func (l *Lines) Err() error { return l.err }

// Error places cause at the current line.
func (l *Lines) Error(cause error) error { return l.ErrorAt(l.number, cause) }

// ErrorAt places cause at a line.
func (l *Lines) ErrorAt(line int, cause error) error {
	return fmt.Errorf("%s:%d: %w", l.name, line, cause)
}
