package outside

import (
	"fmt"
	"strings"

	"github.com/routebench/routebench/internal/base/textio"
)

// Answer is what a program printed, to be read line by line.
type Answer struct {
	rest   string
	line   string
	number int
	ended  bool
}

// Ask is Dialogue.Ask, for an answer that is to be read line by line.
func Ask(p Dialogue, queries []string, lines int) (*Answer, error) {
	text, err := p.Ask(queries, lines)
	return &Answer{rest: text}, err
}

// Next returns the next line without the space around it, and reports whether there is one.
func (a *Answer) Next() (string, bool) {
	if a.rest == "" {
		a.ended = true
		return "", false
	}
	a.line, a.rest, _ = strings.Cut(a.rest, "\n")
	a.line = strings.TrimSpace(a.line)
	a.number++
	return a.line, true
}

// NextFilled is next, past any empty lines.
func (a *Answer) NextFilled() (string, bool) {
	for {
		if line, ok := a.Next(); line != "" || !ok {
			return line, ok
		}
	}
}

// Want gives the Fault for a line that cannot be understood, or for an answer that ends early. It names the line,
// and what was expected there.
func (a *Answer) Want(what string) error {
	if a.ended {
		return &Fault{Kind: Unparsable, What: fmt.Sprintf("the output ends after %d lines; want %s", a.number, what)}
	}
	return &Fault{Kind: Unparsable, What: fmt.Sprintf("line %d is %s; want %s", a.number, textio.Quote([]byte(a.line)), what)}
}

// Finish requires that only empty lines are left.
func (a *Answer) Finish(what string) error {
	if _, more := a.NextFilled(); more {
		return a.Want(what + ", and nothing else")
	}
	return nil
}

// Cells splits a line of simple CSV.
func Cells(line string) []string {
	fields := strings.Split(line, ",")
	for i, field := range fields {
		fields[i] = strings.Trim(field, "\" \t")
	}
	return fields
}
