package alliancefile

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/routebench/routebench/internal/base/textio"
)

// stpFile is a SteinLib or PACE file being read.
type stpFile struct {
	*reader
	section string
	// declared and found count the nodes, edges, arcs and terminals.
	declared, found map[string]uint64
	terminals       []AS
}

func startsSTP(rows []textio.Row) bool {
	words := wordsOf(rows[0])
	return len(words) > 0 && (is(words[0], "33D32945") || is(words[0], "section") && len(words) == 2)
}

func (r *reader) readSTP() error {
	f := stpFile{reader: r, declared: make(map[string]uint64), found: make(map[string]uint64)}
	for r.nextWords() {
		if len(r.Cells) == 0 {
			continue
		}
		if err := f.readLine(strings.ToLower(string(r.Cells[0]))); err != nil {
			return err
		}
	}
	if f.section != "" {
		return fmt.Errorf("the file is cut off: the section %s has no END", f.section)
	}
	if len(f.terminals) == 0 && r.file.From == Anyone {
		return errors.New("the file has no terminals; it may be cut off")
	}
	if request := &r.file; request.From == Anyone {
		request.From, request.To = f.terminals[0], f.terminals[min(1, len(f.terminals)-1):]
	} else {
		request.To = f.terminals
	}
	return nil
}

func (f *stpFile) readLine(keyword string) error {
	switch {
	case keyword == "section" && len(f.Cells) > 1:
		f.section = strings.ToLower(string(f.Cells[1]))
		return nil
	case keyword == "end":
		f.section = ""
		return f.checkCounts()
	case f.section == "" && keyword != "eof" && keyword != "33d32945":
		return fmt.Errorf("%s is outside any SECTION", textio.Quote(f.Cells[0]))
	case f.section != "graph" && f.section != "terminals":
		return nil
	}
	switch keyword {
	case "e", "a":
		return f.readEdge(keyword == "e")
	case "nodes", "edges", "arcs", "terminals", "t", "root":
		if len(f.Cells) != 2 {
			return fmt.Errorf("want one number after %s", textio.Quote(f.Cells[0]))
		}
	default:
		return fmt.Errorf("%s has no place in the section %s of a plain Steiner problem", textio.Quote(f.Cells[0]), f.section)
	}
	var err error
	switch keyword {
	case "root":
		f.file.From, err = f.node(1)
	case "t":
		var v AS
		v, err = f.node(1)
		f.terminals, f.found["terminals"] = append(f.terminals, v), f.found["terminals"]+1
	default:
		f.declared[keyword], err = wholeNumber(f.Cells[1], "the number of "+keyword, 0, maxElements)
	}
	return err
}

func (f *stpFile) node(field int) (AS, error) {
	number, err := wholeNumber(f.Cells[field], "a node", 1, cmp.Or(f.declared["nodes"], maxASes-1))
	if err != nil {
		return 0, err
	}
	return f.vertex(number), nil
}

func (f *stpFile) readEdge(bothWays bool) error {
	if len(f.Cells) != 4 {
		return fmt.Errorf("want two nodes and a cost, found %d fields", len(f.Cells)-1)
	}
	a, errA := f.node(1)
	b, errB := f.node(2)
	cost, err := f.Amount(f.Cells[3], "cost")
	if err = cmp.Or(errA, errB, err); err != nil {
		return err
	}
	if err := f.add(Element{Anyone, a, b, cost, inf}, nil); err != nil || !bothWays {
		f.found["arcs"]++
		return err
	}
	f.found["edges"]++
	return f.add(Element{Anyone, b, a, cost, inf}, nil)
}

func (f *stpFile) checkCounts() error {
	for _, what := range []string{"edges", "arcs", "terminals"} {
		if declared, ok := f.declared[what]; ok && declared != f.found[what] {
			return fmt.Errorf("the file declares %d %s, but has %d", declared, what, f.found[what])
		}
	}
	return nil
}
