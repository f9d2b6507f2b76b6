package history

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/routebench/routebench/internal/base/textio"
)

// A history is written as its calls. Lines that start with "go" run at the same time, and what follows waits for them.
//
//	New(2)
//	Add(0, 1)
//	go Add(1, 2); Get(0)
//	go Remove(0)
//	Len()

const (
	constructor = "New"
	// largestSize keeps a slip in a file from asking for all memory.
	largestSize = 1 << 24
)

var (
	validName = regexp.MustCompile(`^[\pL_][\pL\pN_]*$`)
	callText  = regexp.MustCompile(`^([\pL_][\pL\pN_]*)\s*\((.*)\)$`)
)

func (m *Machine[S]) show(c Call) string {
	args := make([]string, len(c.Args))
	for i, arg := range c.Args {
		args[i] = strconv.Itoa(arg)
	}
	return m.ops[c.Op].Name + "(" + strings.Join(args, ", ") + ")"
}

// Format gives the text of a history.
func (m *Machine[S]) Format(h History) string {
	lines := []string{fmt.Sprintf("%s(%d)", constructor, h.Size)}
	for stage, calls := range h.Stages {
		shown := make([]string, len(calls))
		for i, c := range calls {
			shown[i] = m.show(c)
		}
		if stage > 0 && stage < len(h.Stages)-1 {
			shown = []string{"go " + strings.Join(shown, "; ")}
		}
		lines = append(lines, shown...)
	}
	return strings.Join(lines, "\n") + "\n"
}

func (m *Machine[S]) parse(text, name string) (History, error) {
	p, lines := parser[S]{Machine: m}, textio.NewLines(strings.NewReader(text), name)
	for lines.Next() {
		line, _, _ := strings.Cut(string(lines.Text()), "#")
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		if err := p.readLine(line); err != nil {
			return History{}, lines.Error(err)
		}
	}
	if err := lines.Err(); err != nil {
		return History{}, err
	}
	if p.size == 0 {
		return History{}, fmt.Errorf("%s: there are no calls, not even %s(SIZE)", name, constructor)
	}
	stages := append(append([][]Call{p.start}, p.goroutines...), p.end)
	return History{Size: p.size, Stages: stages, effort: Replaying}.tidied(), nil
}

type parser[S any] struct {
	*Machine[S]
	size       int
	start, end []Call
	goroutines [][]Call
}

func (p *parser[S]) readLine(line string) error {
	if p.size == 0 {
		name, args, err := splitCall(line)
		if err != nil || name != constructor || len(args) != 1 || args[0] < 1 || args[0] > largestSize {
			return fmt.Errorf("want %s(SIZE) first, with a size from 1 to %d, not %s", constructor, largestSize, quote(line))
		}
		p.size = args[0]
		return nil
	}
	isGoroutine := strings.Fields(line)[0] == "go"
	if isGoroutine {
		line = line[len("go"):]
	}
	calls, err := p.readCalls(line)
	switch {
	case err != nil:
		return err
	case isGoroutine && !p.concurrent:
		return errors.New("this problem is not concurrent, so it has no goroutines")
	case isGoroutine && len(p.end) > 0:
		return errors.New(`the lines with "go" must stand together`)
	case isGoroutine:
		p.goroutines = append(p.goroutines, calls)
	case len(p.goroutines) > 0:
		p.end = append(p.end, calls...)
	default:
		p.start = append(p.start, calls...)
	}
	return nil
}

func (p *parser[S]) readCalls(line string) (calls []Call, err error) {
	for text := range strings.SplitSeq(strings.TrimRight(line, "; \t"), ";") {
		name, args, err := splitCall(strings.TrimSpace(text))
		if err != nil {
			return nil, err
		}
		op := p.Find(name)
		if op < 0 {
			return nil, fmt.Errorf("there is no operation %s", quote(name))
		}
		if len(args) != len(p.params[op]) {
			return nil, fmt.Errorf("%s takes %d arguments, not %d", name, len(p.params[op]), len(args))
		}
		for i, bound := range p.params[op] {
			if bound > 0 && args[i] >= int(bound) {
				return nil, fmt.Errorf("argument %d of %s must be below %d", i+1, name, bound)
			}
		}
		calls = append(calls, Call{op, args})
	}
	return calls, nil
}

func splitCall(text string) (name string, args []int, err error) {
	parts := callText.FindStringSubmatch(text)
	if parts == nil {
		return "", nil, fmt.Errorf("%s is no call, such as Get(1)", quote(text))
	}
	if strings.TrimSpace(parts[2]) == "" {
		return parts[1], nil, nil
	}
	for word := range strings.SplitSeq(parts[2], ",") {
		arg, err := strconv.Atoi(strings.TrimSpace(word))
		if err != nil || arg < 0 {
			return "", nil, fmt.Errorf("the argument %s is no whole number from 0 up", quote(strings.TrimSpace(word)))
		}
		args = append(args, arg)
	}
	return parts[1], args, nil
}

func quote(text string) string { return textio.Quote([]byte(text)) }
