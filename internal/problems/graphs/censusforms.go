package graphs

import (
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/internal/check/outside"
)

// CensusQuery is a line such as "elected,same_type 174,3356", or "all all".
func CensusQuery(g *asgraph.Graph, o census.Options) string {
	lengths, destinations := "all", "all"
	if len(o.Lengths) > 0 {
		names := make([]string, len(o.Lengths))
		for i, l := range o.Lengths {
			names[i] = l.String()
		}
		lengths = strings.Join(names, ",")
	}
	if o.Destinations != nil {
		destinations = strings.Join(DestinationQueries(g, o.Destinations), ",")
	}
	return lengths + " " + destinations
}

// AskCensus asks for one census. The answer is a line "types CUSTOMER PEER PROVIDER NONE", and
// for each length asked its name and the pairs of length 1, 2 and so on.
func AskCensus(p outside.Dialogue, g *asgraph.Graph, o census.Options) (r census.Result, err error) {
	const wanted = `"types" and four counts, or the name of a length and its counts`
	answer, err := outside.Ask(p, []string{CensusQuery(g, o)}, g.Len())
	if err != nil {
		return r, err
	}
	hasTypes := false
	for line, more := answer.NextFilled(); more; line, more = answer.NextFilled() {
		words := strings.Fields(line)
		counts := make([]uint64, len(words)) // the first is that of length 0
		for i := 1; i < len(words); i++ {
			if counts[i], err = strconv.ParseUint(words[i], 10, 64); err != nil {
				return r, answer.Want(wanted)
			}
		}
		if words[0] == "types" && len(words) == 5 {
			r.Types = census.Types{Customer: counts[1], Peer: counts[2], Provider: counts[3], None: counts[4]}
			hasTypes = true
			continue
		}
		l := census.Elected
		for l <= census.Unconstrained && l.String() != words[0] {
			l++
		}
		if l > census.Unconstrained {
			return r, answer.Want(wanted)
		}
		for len(counts) > 0 && counts[len(counts)-1] == 0 {
			counts = counts[:len(counts)-1]
		}
		r.Histograms[l] = counts
	}
	if !hasTypes {
		return r, answer.Want(`"types" and four counts`)
	}
	return r, nil
}
