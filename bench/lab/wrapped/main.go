// Wrapped is a runner around one of routebench's own implementations, of any problem. It shows
// each problem's forms, and measures what being a runner costs:
//
//	routebench run route --impl fifo --runner 'wrapped=wrapped route fifo'
package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos"
)

// A problem takes the requests that are its own.
type problem interface {
	load(input io.Reader) error
	// queries parses some, and returns what answers the ith. That writes nothing to a nil w.
	queries(lines []string) (answer func(i int, w io.Writer), err error)
}

var errUnsupported = errors.New("unsupported")

var problems = map[string]func(impl string) problem{
	"cycle": newCycle, "connect": newConnect, "route": newRoute, "census": newCensus, "hijack": newHijack,
	"lookup": newLookup, "bounds": newBounds, "path": newPath, "tree": newTree,
}

func named[F any](impls []algos.Impl[F], name string) F {
	i := slices.IndexFunc(impls, func(impl algos.Impl[F]) bool { return impl.Name == name })
	if i < 0 {
		log.Fatalf("no implementation %q", name)
	}
	return impls[i].New
}

func main() {
	if len(os.Args) != 3 || problems[os.Args[1]] == nil {
		log.Fatal("usage: wrapped PROBLEM IMPLEMENTATION")
	}
	r := runner{problem: problems[os.Args[1]](os.Args[2])}
	for requests := bufio.NewScanner(os.Stdin); requests.Scan(); {
		verb, argument, _ := strings.Cut(requests.Text(), " ")
		switch err := r.serve(verb, argument); {
		case err == nil:
			fmt.Println("ok")
		case errors.Is(err, errUnsupported):
			fmt.Println("unsupported")
		default:
			fmt.Println("error", err)
		}
	}
}

type runner struct {
	problem
	answer      func(i int, w io.Writer)
	count, next int
}

func (r *runner) serve(verb, argument string) error {
	switch verb {
	case "load":
		input, err := os.ReadFile(argument)
		if err == nil {
			err = r.load(bytes.NewReader(input))
		}
		if err != nil {
			return err
		}
		// A problem that has no queries has one answer.
		r.count, r.next = 1, 0
		r.answer, err = r.queries(nil)
		return err
	case "queries":
		lines, err := readLines(argument)
		if err == nil {
			r.count, r.next = len(lines), 0
			r.answer, err = r.queries(lines)
		}
		return err
	case "answer":
		var answers bytes.Buffer
		for i := range r.count {
			r.answer(i, &answers)
		}
		return os.WriteFile(argument, answers.Bytes(), 0o600)
	case "repeat":
		n, err := strconv.Atoi(argument)
		if t, ok := r.problem.(*table); ok && t.batches != nil {
			t.batches.repeat(n)
			return err
		}
		for range n {
			r.answer(r.next, nil)
			r.next++
			if r.next == r.count {
				r.next = 0
			}
		}
		return err
	}
	if t, ok := r.problem.(*table); ok {
		return t.serve(verb, argument)
	}
	return errUnsupported
}

func readLines(path string) ([]string, error) {
	text, err := os.ReadFile(path)
	return strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' }), err
}

func parseAll[T any](texts []string, parse func(string) (T, error)) (values []T, err error) {
	values = make([]T, len(texts))
	for i := 0; i < len(texts) && err == nil; i++ {
		values[i], err = parse(texts[i])
	}
	return values, err
}
