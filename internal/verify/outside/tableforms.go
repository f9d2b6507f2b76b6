package outside

import (
	"fmt"
	"net/netip"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
)

// TableText is a table as a program's input: a prefix and a hop on each line.
func TableText(routes []lookup.Route) string {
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

// Changes gives it the changes that the verb "update" goes round.
func Changes(p Program, changes []gen.Change) error {
	var text strings.Builder
	for _, c := range changes {
		text.WriteString(ChangeText(c) + "\n")
	}
	return p.Send("changes", text.String())
}

// Addresses are the queries of the problem lookup.
func Addresses(addresses []netip.Addr) []string {
	queries := make([]string, len(addresses))
	for i, a := range addresses {
		queries[i] = a.String()
	}
	return queries
}

// Hops asks for each address's next hop, which is a line of its own, or an empty one for none.
func Hops(p Program, addresses []netip.Addr) ([]lookup.Result, error) {
	answer, err := ask(p, Addresses(addresses), len(addresses))
	if err != nil {
		return nil, err
	}
	eachOne := fmt.Sprintf("one line for each of the %d addresses", len(addresses))
	results := make([]lookup.Result, len(addresses))
	for i := range results {
		line, ok := answer.next()
		if !ok && i < len(results)-1 { // a last, empty line needs no line break
			return nil, answer.want(eachOne)
		}
		hop, err := strconv.ParseUint(line, 10, 32)
		if err != nil && line != "" {
			return nil, answer.want("a next hop, or an empty line for none")
		}
		results[i] = lookup.Result{Hop: lookup.Hop(hop), OK: err == nil}
	}
	return results, answer.finish(eachOne)
}
