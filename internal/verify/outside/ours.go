package outside

import (
	"net/netip"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/lookup"
)

// These read what the routebench command prints, where that is not a program's form, so
// that it is verified like the program that it is timed beside.

// Property reads one value from the CSV of "as inspect".
func Property(p Program, name string) (value string, err error) {
	answer, err := ask(p, nil, 1)
	if err != nil {
		return "", err
	}
	for line, more := answer.nextFilled(); more; line, more = answer.nextFilled() {
		if value, found := strings.CutPrefix(line, name+","); found {
			return value, nil
		}
	}
	return "", answer.want(name)
}

// Matches reads the CSV of "fib lookup".
func Matches(p Program, addresses []netip.Addr) ([]lookup.Result, error) {
	answer, err := ask(p, Addresses(addresses), len(addresses))
	if err != nil {
		return nil, err
	}
	answer.next() // the header
	results := make([]lookup.Result, len(addresses))
	for i := range results {
		line, _ := answer.next()
		fields := cells(line)
		if len(fields) != 3 {
			return nil, answer.want("address,prefix,next_hop")
		}
		hop, err := strconv.ParseUint(fields[2], 10, 32)
		results[i] = lookup.Result{Hop: lookup.Hop(hop), OK: err == nil}
	}
	return results, nil
}
