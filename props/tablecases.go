package props

import (
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/cidr"
	"github.com/routebench/routebench/internal/textio"
	"github.com/routebench/routebench/props/model"
)

type history = []gen.Change

// tableCases draws short histories, and three long ones: with hops that outgrow a
// byte, with more than two bytes' worth, and with few hops but many routes.
func tableCases() cases[history] {
	const count = 600
	return cases[history]{
		count: count,
		draw: func(i, seed int) history {
			switch i % count {
			case 99:
				return gen.LongHistory(6000, 300).Example(seed)
			case 299:
				return gen.LongHistory(70_000, 70_000).Example(seed)
			case 499:
				return gen.LongHistory(8000, gen.TableHops).Example(seed)
			}
			return gen.History(min(2+i/3, 6+i%20)).Example(seed)
		},
		smaller: smallerHistories,
		size:    func(h history) int { return len(h) },
		text:    historyText,
		parse:   parseHistory,
		sketch:  sketchTable,
	}
}

func outcomeOf(h history) *model.Table {
	t := new(model.Table)
	for _, c := range h {
		if c.Delete {
			t.Delete(c.Prefix)
		} else {
			t.Insert(c.Route)
		}
	}
	return t
}

func additions(routes []lookup.Route) history {
	h := make(history, len(routes))
	for i, r := range routes {
		h[i].Route = r
	}
	return h
}

func routesText(routes []lookup.Route) string {
	var b []byte
	for _, r := range routes {
		b = append(strconv.AppendUint(append(r.Prefix.AppendTo(b), ' '), uint64(r.Hop), 10), '\n')
	}
	return string(b)
}

func describeChange(c gen.Change) string {
	if c.Delete {
		return "delete " + c.Prefix.String()
	}
	return fmt.Sprintf("add %v %d", c.Prefix, c.Hop)
}

// historyText is the table that results. If the way there matters, comments give it.
func historyText(h history) string {
	routes := outcomeOf(h).Routes()
	var b strings.Builder
	if !slices.Equal(h, additions(routes)) {
		for _, c := range h {
			b.WriteString("#! " + describeChange(c) + "\n")
		}
	}
	return b.String() + routesText(routes)
}

func parseHistory(r io.Reader, name string) (h history, err error) {
	text, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	records := textio.NewRecords(strings.NewReader(string(text)), name, textio.Syntax{SemicolonComments: true}, nil)
	records.Directive = func(directive string) error {
		c, err := parseChange(directive)
		h = append(h, c)
		return err
	}
	for records.Next() { // only the directives matter
	}
	if len(h) > 0 {
		return h, records.Err()
	}
	f, err := lookup.Read(strings.NewReader(string(text)), name, lookup.ReadOptions{})
	if err != nil {
		return nil, err
	}
	for i, route := range f.Routes {
		if number, err := strconv.ParseUint(f.Hops[route.Hop], 10, 32); err == nil {
			f.Routes[i].Hop = lookup.Hop(number)
		}
	}
	return additions(f.Routes), nil
}

func parseChange(text string) (c gen.Change, err error) {
	words, hop := strings.Fields(text), uint64(0)
	if c.Delete = len(words) == 2 && words[0] == "delete"; !c.Delete && (len(words) != 3 || words[0] != "add") {
		return c, fmt.Errorf(`want "add PREFIX HOP" or "delete PREFIX", not %q`, text)
	}
	if c.Prefix, err = new(lookup.File).ParsePrefix(words[1]); err == nil && !c.Delete {
		hop, err = strconv.ParseUint(words[2], 10, 32)
	}
	c.Hop = lookup.Hop(hop)
	return c, err
}

// smallerHistories forgets the way to the table, drops changes, and then simplifies hops and prefixes.
func smallerHistories(h history) iter.Seq[history] {
	return func(yield func(history) bool) {
		offer := func(candidate history) bool {
			return len(candidate) == 0 || slices.Equal(candidate, h) || yield(candidate)
		}
		if !offer(additions(outcomeOf(h).Routes())) {
			return
		}
		for kept := range omissions(h) {
			if !offer(kept) {
				return
			}
		}
		for i, c := range h {
			plain := slices.Clone(h)
			if plain[i].Hop = min(c.Hop, lookup.Hop(i+1)); !offer(plain) {
				return
			}
			for _, length := range []int{0, c.Prefix.Bits() / 2, max(c.Prefix.Bits()-1, 0)} {
				shorter := slices.Clone(h)
				for j := range shorter {
					if shorter[j].Prefix == c.Prefix {
						shorter[j].Prefix = cidr.Around(c.Prefix.Addr(), length)
					}
				}
				if !offer(shorter) {
					return
				}
			}
		}
	}
}

// sketchTable hangs each route from the longest that covers it.
func sketchTable(h history) (edges []Edge) {
	routes := outcomeOf(h).Routes()
	for i, r := range routes {
		from := "table"
		for _, above := range routes[:i] {
			if above.Prefix.Overlaps(r.Prefix) {
				from = above.Prefix.String()
			}
		}
		edges = append(edges, Edge{From: from, To: r.Prefix.String(), Label: fmt.Sprint("hop ", r.Hop)})
	}
	return edges
}
