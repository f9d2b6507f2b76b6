package props

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/lookup"
)

// judgeTableProgram gives a program the table that a history ends in.
func judgeTableProgram(r *runner, h history) *Failure {
	scan, probes := outcomeOf(h), probesFor(h)
	routes := scan.Routes()
	if len(routes) == 0 {
		return nil // an empty file is no table
	}
	var addresses strings.Builder
	for _, a := range probes {
		fmt.Fprintln(&addresses, a)
	}
	lines, failure := r.run("{file}", r.file("table.txt", routesText(routes)), "{addresses}", r.file("addresses.txt", addresses.String()))
	if failure != nil {
		return failure
	}
	for len(lines) > len(probes) && lines[len(lines)-1] == "" {
		lines = lines[:len(lines)-1]
	}
	if len(lines) == len(probes)-1 { // a last, empty line needs no line break
		lines = append(lines, "")
	}
	if len(lines) != len(probes) {
		return unparsable(lines, min(len(lines), len(probes)), fmt.Sprintf("one line for each of the %d addresses", len(probes)))
	}
	for i, a := range probes {
		hop, err := strconv.ParseUint(lines[i], 10, 32)
		if err != nil && lines[i] != "" {
			return unparsable(lines, i, "a next hop, or an empty line for none")
		}
		if want, routed := scan.Match(a); routed != (err == nil) || routed && want.Hop != lookup.Hop(hop) {
			got := describeMatch(lookup.Route{Hop: lookup.Hop(hop)}, err == nil)
			return wrong(got, describeMatch(want, routed), "for %v it gives %s, but a scan finds %s", a, got, describeMatch(want, routed))
		}
	}
	return nil
}
