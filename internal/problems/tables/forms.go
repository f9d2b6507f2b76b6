package tables

import (
	"fmt"
	"net/netip"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/check/outside"
)

// Text is a table as a program's input: a prefix and a hop on each line.
func Text(routes []lookup.Route) string {
	var text []byte
	for _, r := range routes {
		text = append(r.Prefix.AppendTo(text), ' ')
		text = append(strconv.AppendUint(text, uint64(r.Hop), 10), '\n')
	}
	return string(text)
}

// ChangeText is "add PREFIX HOP" or "delete PREFIX".
func ChangeText(c gen.Change) string {
	if c.Delete {
		return "delete " + c.Prefix.String()
	}
	return "add " + c.Prefix.String() + " " + strconv.FormatUint(uint64(c.Hop), 10)
}

// SendChanges gives it the changes that the verb "update" goes round.
func SendChanges(p outside.Dialogue, changes []gen.Change) error {
	var text strings.Builder
	for _, c := range changes {
		text.WriteString(ChangeText(c) + "\n")
	}
	return p.Send("changes", text.String())
}

// AddressQueries are the queries of the problem lookup.
func AddressQueries(addresses []netip.Addr) []string {
	queries := make([]string, len(addresses))
	for i, a := range addresses {
		queries[i] = a.String()
	}
	return queries
}

// AskHops asks for each address's next hop, which is a line of its own, or an empty one for none. It has them compared.
func AskHops(p outside.Dialogue, addresses []netip.Addr, compare func([]lookup.Result) error) error {
	answer, err := outside.Ask(p, AddressQueries(addresses), len(addresses))
	if err != nil {
		return err
	}
	eachOne := fmt.Sprintf("one line for each of the %d addresses", len(addresses))
	results := make([]lookup.Result, len(addresses))
	for i := range results {
		line, ok := answer.Next()
		if !ok {
			// A last, empty line needs no line break. But if that reading is wrong, a line is more likely missing.
			if i == len(results)-1 && compare(results) == nil {
				return nil
			}
			return answer.Want(eachOne)
		}
		hop, err := strconv.ParseUint(line, 10, 32)
		if err != nil && line != "" {
			return answer.Want("a next hop, or an empty line for none")
		}
		results[i] = lookup.Result{Hop: lookup.Hop(hop), OK: err == nil}
	}
	if err := answer.Finish(eachOne); err != nil {
		return err
	}
	return compare(results)
}

// AskMatches is AskHops for the CSV of "fib lookup".
func AskMatches(p outside.Dialogue, addresses []netip.Addr, compare func([]lookup.Result) error) error {
	answer, err := outside.Ask(p, AddressQueries(addresses), len(addresses))
	if err != nil {
		return err
	}
	answer.Next() // the header
	results := make([]lookup.Result, len(addresses))
	for i := range results {
		line, _ := answer.Next()
		fields := outside.Cells(line)
		if len(fields) != 3 {
			return answer.Want("address,prefix,next_hop")
		}
		hop, err := strconv.ParseUint(fields[2], 10, 32)
		results[i] = lookup.Result{Hop: lookup.Hop(hop), OK: err == nil}
	}
	return compare(results)
}
