package stateful

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/routebench/routebench/internal/base/textio"
	"github.com/routebench/routebench/internal/check/schedules"
)

// Parse reads the text of a history.
func (m *Machine[S]) Parse(text, name string) (History, error) {
	return m.Read(strings.NewReader(text), name)
}

// Read is Parse for a file.
func (m *Machine[S]) Read(file io.Reader, name string) (History, error) {
	p, lines := parser[S]{Machine: m}, textio.NewLines(file, name)
	for lines.Next() {
		if directive, ok := strings.CutPrefix(strings.TrimSpace(string(lines.Text())), "#!"); ok {
			var err error
			if p.schedule.plan, err = schedules.Read(p.schedule.plan, directive); err != nil {
				return History{}, lines.Error(err)
			}
		} else if line := strings.TrimSpace(split(string(lines.Text()), '#')[0]); line != "" {
			if err := p.readLine(line); err != nil {
				return History{}, lines.Error(err)
			}
		}
	}
	if err := lines.Err(); err != nil {
		return History{}, err
	}
	if p.size == 0 {
		return History{}, fmt.Errorf("%s: there are no calls, not even %s(SIZE)", name, constructor)
	}
	stages := append(append([][]Call{p.start}, p.goroutines...), p.end)
	return History{Size: p.size, Stages: stages, effort: Replaying, schedule: &p.schedule}.tidied(), nil
}

type parser[S any] struct {
	*Machine[S]
	size       int
	start, end []Call
	goroutines [][]Call
	// values makes up those that the text leaves open.
	values   int
	schedule schedule
}

func (p *parser[S]) readLine(line string) error {
	if p.size == 0 {
		if name, args, err := splitCall(line); err == nil && name == constructor && len(args) == 1 {
			p.size, _ = strconv.Atoi(args[0]) // which is checked next
		}
		if p.size < 1 || p.size > largestSize {
			return fmt.Errorf("want %s(SIZE) first, with a size from 1 to %d, not %s", constructor, largestSize, quote(line))
		}
		return nil
	}
	isGoroutine := strings.Fields(line)[0] == "go"
	if isGoroutine {
		line = line[len("go"):]
	}
	calls, err := p.readCalls(line, isGoroutine)
	switch {
	case err != nil:
		return err
	case isGoroutine && !p.Concurrent:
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

func (p *parser[S]) readCalls(line string, isGoroutine bool) (calls []Call, err error) {
	for _, text := range split(strings.TrimRight(line, "; \t"), ';') {
		name, args, err := splitCall(strings.TrimSpace(text))
		if err != nil {
			return nil, err
		}
		c := Call{p.Find(name), make([]int, len(args))}
		switch {
		case c.Op < 0:
			return nil, fmt.Errorf("there is no operation %s", quote(name))
		case len(args) != len(p.params[c.Op]):
			return nil, fmt.Errorf("%s takes %d arguments, not %d", name, len(p.params[c.Op]), len(args))
		case isGoroutine && p.Ops[c.Op].Sequential:
			return nil, fmt.Errorf("%s is Sequential, so it cannot be in a goroutine", name)
		}
		for i, param := range p.params[c.Op] {
			if c.Args[i], err = p.readArg(param, args[i]); err != nil {
				return nil, fmt.Errorf("the argument %s %w", quote(args[i]), err)
			}
			if param.sort == bounded && c.Args[i] >= param.bound {
				return nil, fmt.Errorf("argument %d of %s must be below %d", i+1, name, param.bound)
			}
		}
		calls = append(calls, c)
	}
	return calls, nil
}

var numbered = regexp.MustCompile(`^(.*?)\s*/\*\s*(\d+)\s*\*/$`)

func (p *parser[S]) readArg(param param, text string) (int, error) {
	switch {
	case text == "_" && param.sort == Value:
		p.values++
		return p.values % mostTypedValues, nil
	case param.table == nil:
		n, err := strconv.Atoi(text)
		if err != nil || n < 0 {
			return 0, errors.New("is no whole number from 0 up")
		}
		return n, nil
	case strings.HasSuffix(text, "*/"):
		if parts := numbered.FindStringSubmatch(text); parts != nil {
			return param.table.read(parts[1], parts[2])
		}
	}
	return param.table.read(text, "")
}

func splitCall(text string) (name string, args []string, err error) {
	name, rest, _ := strings.Cut(text, "(")
	inside, isClosed := strings.CutSuffix(rest, ")")
	if name = strings.TrimSpace(name); !isClosed || !validName.MatchString(name) {
		return "", nil, fmt.Errorf("%s is no call, such as Get(1)", quote(text))
	}
	if strings.TrimSpace(inside) == "" {
		return name, nil, nil
	}
	args = split(inside, ',')
	for i := range args {
		args[i] = strings.TrimSpace(args[i])
	}
	return name, args, nil
}

// split cuts Go source at a separator, except inside strings and brackets.
func split(text string, separator byte) (parts []string) {
	depth, start := 0, 0
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == separator && depth <= 0:
			parts, start = append(parts, text[start:i]), i+1
		case c == '"' || c == '`':
			literal, _ := strconv.QuotedPrefix(text[i:]) // one that is not closed is refused where it is read
			i += max(0, len(literal)-1)
		case c == '(' || c == '{' || c == '[':
			depth++
		case c == ')' || c == '}' || c == ']':
			depth--
		}
	}
	return append(parts, text[start:])
}

func quote(text string) string { return textio.Quote([]byte(text)) }
