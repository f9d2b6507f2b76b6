package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/lookup"
)

type change struct {
	lookup.Route
	deletes bool
}

type table struct {
	lookup.Table
	newTable        lookup.Factory
	routes, changes []change
	next            int // of the changes
	calls           string
	batches         *batches // nil for single lookups
}

func newLookup(impl string) problem { return &table{newTable: named(lookup.Impls(), impl)} }

// parseChange takes "add PREFIX HOP" or "delete PREFIX".
func parseChange(line string) (c change, err error) {
	verb, rest, _ := strings.Cut(line, " ")
	prefix, hopText, _ := strings.Cut(rest, " ")
	c.Prefix, err = netip.ParsePrefix(prefix)
	c.deletes = verb == "delete"
	if c.deletes {
		return c, err
	}
	hop, hopErr := strconv.ParseUint(hopText, 10, 32)
	c.Hop = lookup.Hop(hop)
	return c, errors.Join(err, hopErr)
}

func (t *table) load(input io.Reader) error {
	t.routes, t.calls = nil, ""
	for lines := bufio.NewScanner(input); lines.Scan(); {
		c, err := parseChange("add " + lines.Text())
		if err != nil {
			return err
		}
		t.routes = append(t.routes, c)
	}
	t.build()
	return nil
}

func (t *table) build() {
	t.Table = t.newTable()
	for _, r := range t.routes {
		t.Insert(r.Prefix, r.Hop)
	}
}

func (t *table) queries(lines []string) (func(int, io.Writer), error) {
	addresses, err := parseAll(lines, netip.ParseAddr)
	find := func(i int) (lookup.Hop, bool) { return t.Lookup(addresses[i]) }
	if t.batches = newBatches(t.calls, t.Table, addresses); t.batches != nil {
		find = t.batches.answer
	}
	return func(i int, w io.Writer) {
		switch hop, ok := find(i); {
		case w == nil:
		case ok:
			fmt.Fprintln(w, hop)
		default:
			fmt.Fprintln(w)
		}
	}, err
}

// serve takes the requests that only lookup has.
func (t *table) serve(verb, argument string) error {
	switch verb {
	case "calls":
		t.calls = argument
		return nil
	case "changes":
		lines, err := readLines(argument)
		if err == nil {
			t.next = 0
			t.changes, err = parseAll(lines, parseChange)
		}
		return err
	case "update":
		n, err := strconv.Atoi(argument)
		for range n {
			if c := t.changes[t.next]; c.deletes {
				t.Delete(c.Prefix)
			} else {
				t.Insert(c.Prefix, c.Hop)
			}
			t.next = (t.next + 1) % len(t.changes)
		}
		return err
	case "build":
		n, err := strconv.Atoi(argument)
		for range n {
			t.build()
		}
		return err
	}
	return errUnsupported
}
