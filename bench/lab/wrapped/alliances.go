package main

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/qos"
)

type alliance struct {
	*qos.Network
	byName map[string]qos.AS
}

func (a *alliance) load(input io.Reader) error {
	f, err := qos.Read(input, "the input", qos.ReadOptions{})
	if err != nil {
		return err
	}
	a.byName = make(map[string]qos.AS)
	for v, name := range f.Names {
		a.byName[name] = qos.AS(v)
	}
	a.Network, err = qos.NewNetwork(&f.Alliance, f.Capacity)
	return err
}

func (a *alliance) parseAS(name string) (qos.AS, error) {
	v, ok := a.byName[name]
	if !ok {
		return 0, fmt.Errorf("AS %s is not in the alliance", name)
	}
	return v, nil
}

func (a *alliance) name(v qos.AS) string {
	if v == qos.Anyone {
		return "*"
	}
	return a.Alliance().Names[v]
}

type bounding struct {
	alliance
	bound qos.Bounder
}

func newBounds(impl string) problem { return &bounding{bound: named(qos.BoundsImpls(), impl)} }

func (b *bounding) queries(lines []string) (func(int, io.Writer), error) {
	destinations, err := parseAll(lines, b.parseAS)
	return func(i int, w io.Writer) {
		bounds := b.bound(b.Network, destinations[i:i+1])
		if w == nil {
			return
		}
		write := func(entry, transit qos.AS) {
			fmt.Fprintln(w, b.name(entry), b.name(transit), bounds[0][b.State(entry, transit)])
		}
		for v := range qos.AS(len(b.byName)) {
			write(qos.Anyone, v)
		}
		for _, e := range b.Alliance().Elements {
			write(e.Entry, e.Transit)
			write(e.Transit, e.Exit)
		}
		fmt.Fprintln(w, "end")
	}, err
}

type solving struct {
	alliance
	newSolver func(*qos.Network) qos.Solver
}

func newPath(impl string) problem { return &solving{newSolver: named(qos.PathImpls(), impl)} }
func newTree(impl string) problem { return &solving{newSolver: named(qos.TreeImpls(), impl)} }

// parseRequest takes "FROM TO,TO K LIMIT LIMIT".
func (s *solving) parseRequest(line string) (r qos.Request, err error) {
	words := strings.Fields(line)
	if len(words) < 3 {
		return r, fmt.Errorf("%q is no request", line)
	}
	var errs [4]error
	r.From, errs[0] = s.parseAS(words[0])
	r.To, errs[1] = parseAll(strings.FieldsFunc(words[1], isComma), s.parseAS)
	r.K, errs[2] = strconv.Atoi(words[2])
	r.Limits, errs[3] = parseAll(words[3:], func(text string) (float64, error) { return strconv.ParseFloat(text, 64) })
	return r, errors.Join(errs[:]...)
}

func (s *solving) queries(lines []string) (func(int, io.Writer), error) {
	requests, err := parseAll(lines, s.parseRequest)
	solver := s.newSolver(s.Network)
	return func(i int, w io.Writer) {
		answer := solver.Solve(requests[i])
		if w == nil {
			return
		}
		for _, tree := range answer.Trees {
			fmt.Fprint(w, tree.Cost)
			for _, l := range tree.Links {
				fmt.Fprintf(w, " %s,%s,%d", s.name(l.Parent), s.name(l.Child), l.Element+1)
			}
			fmt.Fprintln(w)
		}
		fmt.Fprintln(w, answer.Status)
	}, err
}
