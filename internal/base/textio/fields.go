package textio

import (
	"bytes"
	"errors"
	"regexp"
)

// Format names a file format. It is declared here so that code which only passes one on need not import its reader.
type Format string

// Syntax holds the few ways in which formats differ below the level of fields.
type Syntax struct {
	// SemicolonComments makes a ";" that starts a word begin a comment, as "#" does.
	SemicolonComments bool
	// noComment matches what starts with "#" and is data all the same.
	noComment *regexp.Regexp
}

// A spreadsheetError is damage, which must not pass for a comment.
var spreadsheetError = regexp.MustCompile(`^#(N/A|(DIV/0|VALUE|REF|NUM|NULL)!|NAME\?)`)

var errOpenQuote = errors.New("a quotation mark is never closed")

func isSpace(c byte) bool { return c == ' ' || c == '\t' }

func isDelimiter(c byte) bool { return c == '|' || c == ',' || c == ';' }

// splitter cuts one line into fields. Unless its delimiter is given, that is whatever follows the line's first word.
type splitter struct {
	Syntax
	line      []byte
	at        int
	delimiter byte // 0 until known, ' ' for white space
	// inCells is set if the delimiter is the whole file's.
	inCells bool
	// start is that of the current field.
	start int
}

// split appends the line's fields, less comments and trailing empty cells.
func (s *splitter) split(fields [][]byte) ([][]byte, error) {
	lastQuoted := -1
	for s.startField(); !s.atEnd(); s.startField() {
		if s.line[s.at] == '"' {
			lastQuoted = len(fields)
		}
		field, err := s.field()
		if err != nil {
			return nil, err
		}
		fields = append(fields, field)
		s.skipSpaces()
		if s.atEnd() {
			break
		}
		if c := s.line[s.at]; s.delimiter == 0 && isDelimiter(c) {
			s.delimiter = c
		} else if s.delimiter == 0 {
			s.delimiter = ' '
		}
		if s.line[s.at] == s.delimiter {
			s.at++
		}
	}
	for last := len(fields) - 1; last >= 0; last-- {
		if f := fields[last]; len(f) > 0 && !isDelimiter(f[len(f)-1]) {
			break
		}
		if s.delimiter == ' ' && last != lastQuoted {
			fields[last] = bytes.TrimRight(fields[last], "|,;")
		}
		if len(fields[last]) > 0 {
			break
		}
		fields = fields[:last]
	}
	return fields, nil
}

func (s *splitter) startField() {
	s.skipSpaces()
	s.start = s.at
}

func (s *splitter) skipSpaces() {
	for s.at < len(s.line) && (s.line[s.at] == ' ' || s.line[s.at] == '\t' && s.delimiter != '\t') {
		s.at++
	}
}

// atEnd reports whether only a comment, or nothing, is left.
func (s *splitter) atEnd() bool {
	rest := s.line[s.at:]
	switch {
	case len(rest) == 0:
		return true
	case rest[0] == '#':
		if spreadsheetError.Match(rest) || s.noComment != nil && s.noComment.Match(rest) {
			return false
		}
	case rest[0] != ';' || !s.SemicolonComments || s.at > 0 && !isSpace(s.line[s.at-1]):
		return false
	}
	return !s.inCells || s.endsRow(rest)
}

// endsRow tells a comment from the text of a cell, as in "Rack #1". It starts the row, or follows a value, or it is a
// last cell that starts with "# ".
func (s *splitter) endsRow(rest []byte) bool {
	if len(bytes.Trim(s.line[:s.at], " \t")) == 0 {
		return true
	}
	setOff := len(rest) > 1 && rest[1] == ' '
	isLast := bytes.IndexByte(bytes.TrimRight(rest, string(s.delimiter)), s.delimiter) < 0
	if before := bytes.Trim(s.line[s.start:s.at], " \t"); len(before) > 0 {
		return before[0] == '"' || isValue(before) && (setOff || isLast)
	}
	return setOff && isLast
}

func (s *splitter) field() ([]byte, error) {
	if s.line[s.at] == '"' {
		return s.quoted()
	}
	start := s.at
	for ; s.at < len(s.line); s.at++ {
		c := s.line[s.at]
		if '-' <= c && c <= ':' {
			continue
		}
		if c == s.delimiter || s.delimiter == 0 && isDelimiter(c) ||
			isSpace(c) && (s.delimiter == 0 || s.delimiter == ' ') ||
			s.at > start && (c == '#' || isSpace(s.line[s.at-1])) && s.atEnd() && s.commentMayStart() {
			break
		}
	}
	end := s.at
	for end > start && isSpace(s.line[end-1]) {
		end--
	}
	return s.line[start:end], nil
}

// commentMayStart keeps the "#" in a name such as "link#4".
func (s *splitter) commentMayStart() bool {
	before := s.line[s.at-1]
	return isSpace(before) || !s.SemicolonComments && '0' <= before && before <= '9'
}

func (s *splitter) quoted() ([]byte, error) {
	start := s.at + 1
	for s.at = start; s.at < len(s.line); s.at++ {
		if s.line[s.at] != '"' {
			continue
		}
		s.at++
		if s.at < len(s.line) && s.line[s.at] == '"' {
			continue
		}
		field := bytes.Trim(s.line[start:s.at-1], " \t")
		if bytes.IndexByte(field, '"') >= 0 {
			field = bytes.ReplaceAll(field, []byte(`""`), []byte(`"`))
		}
		return field, nil
	}
	return nil, errOpenQuote
}
