package tables

import (
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/base/textio"
	"github.com/routebench/routebench/internal/check/cases"
)

// History is a case of longest-prefix match.
type History struct {
	// Changes lead from an empty table on: "#! add 10.0.0.0/8 1" and "#! delete 10.0.0.0/8".
	Changes []gen.Change
	// Asked are addresses that must be among those looked up: "#! ask 10.0.0.1".
	Asked []netip.Addr
}

// Additions are the changes that make a table of routes.
func Additions(routes []lookup.Route) []gen.Change {
	changes := make([]gen.Change, len(routes))
	for i, r := range routes {
		changes[i].Route = r
	}
	return changes
}

// Outcome is the table after all changes.
func (c History) Outcome() *Reference {
	t := new(Reference)
	for _, change := range c.Changes {
		if change.Delete {
			t.Delete(change.Prefix)
		} else {
			t.Insert(change.Route)
		}
	}
	return t
}

// plain reports whether a list of routes says all: the changes only add, in the order
// of such a list, and no prefix is IPv4-mapped, which a list would take for IPv4.
func (c History) plain() bool {
	for i, change := range c.Changes {
		if change.Delete || change.Prefix.Addr().Is4In6() || i > 0 && lookup.Compare(c.Changes[i-1].Prefix, change.Prefix) >= 0 {
			return false
		}
	}
	return true
}

// Text is the table that results. If the way there matters, comments give it.
func (c History) Text() string {
	var b strings.Builder
	if len(c.Changes) == 0 {
		b.WriteString("#! empty\n")
	}
	for _, a := range c.Asked {
		fmt.Fprintln(&b, "#! ask", a)
	}
	var routes []lookup.Route
	if c.plain() {
		for _, change := range c.Changes {
			routes = append(routes, change.Route)
		}
	} else {
		for _, change := range c.Changes {
			b.WriteString("#! " + ChangeText(change) + "\n")
		}
		routes = slices.DeleteFunc(c.Outcome().Routes(), func(r lookup.Route) bool { return r.Prefix.Addr().Is4In6() })
	}
	return b.String() + Text(routes)
}

// parseHistory reads what Text writes, and any other table.
func parseHistory(text, name string) (c History, err error) {
	empty := false
	_, err = cases.Directives(text, name, textio.Syntax{SemicolonComments: true}, func(word, value string) error {
		switch word {
		case "empty":
			empty = true
			return nil
		case "ask":
			a, err := netip.ParseAddr(value)
			c.Asked = append(c.Asked, a)
			return err
		}
		change, err := parseChange(word, strings.Fields(value))
		c.Changes = append(c.Changes, change)
		return err
	})
	if empty || len(c.Changes) > 0 || len(c.Asked) > 0 && err != nil {
		return c, err
	}
	f, err := lookup.Read(strings.NewReader(text), name, lookup.ReadOptions{})
	if err != nil {
		return c, err
	}
	for i, route := range f.Routes {
		if number, err := strconv.ParseUint(f.Hops[route.Hop], 10, 32); err == nil {
			f.Routes[i].Hop = lookup.Hop(number)
		}
	}
	c.Changes = Additions(f.Routes)
	return c, nil
}

func parseChange(verb string, words []string) (c gen.Change, err error) {
	c.Delete = verb == "delete" && len(words) == 1
	if !c.Delete && (verb != "add" || len(words) != 2) {
		return c, fmt.Errorf(`want "add PREFIX HOP", "delete PREFIX" or "ask ADDRESS", not %q`, verb+" "+strings.Join(words, " "))
	}
	if p, err := netip.ParsePrefix(words[0]); err == nil {
		c.Prefix = p.Masked() // an IPv4-mapped one stays so
	} else if c.Prefix, err = new(lookup.File).ParsePrefix(words[0]); err != nil {
		return c, err
	}
	if c.Delete {
		return c, nil
	}
	hop, err := strconv.ParseUint(words[1], 10, 32)
	c.Hop = lookup.Hop(hop)
	return c, err
}
