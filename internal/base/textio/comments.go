package textio

import "bytes"

// startsComment reports whether line[i] may start one: a mark at the start of a word. The "#" of link#4 does not.
func (s Syntax) startsComment(line []byte, i int) bool {
	startsWord := i == 0 || isSpace(line[i-1])
	switch line[i] {
	case ';':
		return s.SemicolonComments && startsWord
	case '#':
		afterNumber := !s.SemicolonComments && i > 0 && line[i-1]-'0' <= 9
		return (startsWord || afterNumber || needsCare[line[i-1]]) && !spreadsheetError.Match(line[i:])
	}
	return false
}

// cutComment gives a line without its comment. Where spaces do not separate the cells, a cell may be "Rack #1". So
// there a comment must start the row, or follow a value or a quoted cell, or be a last cell that starts with "# ".
func (s Syntax) cutComment(line []byte, separator byte) []byte {
	if bytes.IndexByte(line, '#') < 0 && bytes.IndexByte(line, ';') < 0 {
		return line
	}
	lastCell := bytes.LastIndexByte(bytes.TrimRight(line, string(separator)), separator) + 1
	// The current cell starts at start. It is blank so far, or else isQuoted if its text has been.
	start, blank, isQuoted := 0, true, false
	for i := 0; i < len(line); i++ {
		switch c := line[i]; {
		case c == '"' && blank:
			if i, blank, isQuoted = closingQuote(line, i), false, true; i < 0 {
				return line
			}
		case s.startsComment(line, i) && (c != separator || i == 0):
			setOff, isLast := i+1 < len(line) && line[i+1] == ' ', i >= lastCell
			if separator == ' ' && (blank || !needsCare[line[i-1]]) || isQuoted || blank && (start == 0 || setOff && isLast) ||
				!blank && (setOff || isLast) && i-start < maxValueCell && IsValue(bytes.Trim(line[start:i], " \t")) {
				return line[:i]
			}
			blank = false
		case c == separator, separator == ' ' && c == '\t':
			start, blank, isQuoted = i+1, true, false
		default:
			blank = blank && isSpace(c)
		}
	}
	return line
}

// maxValueCell is more than any value takes, with the spaces that line it up.
const maxValueCell = 200
