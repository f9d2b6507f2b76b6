package ranges

import (
	"math/rand/v2"
	"net/netip"
	"testing"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/fortests/slow"
	"github.com/routebench/routebench/props"
)

func TestRanges(t *testing.T) {
	o := props.Options{Cases: slow.Or(0, 100)} // a hundred leave out the largest
	result, err := props.LookupSuite().Check(t.Context(), lookup.BuiltOnce(Build), o)
	if err != nil || result.Failure != nil || result.Cases == 0 {
		t.Errorf("after %d cases: %v (error: %v)", result.Cases, result.Failure, err)
	}
}

// The suite asks for one address at a time. The command asks for thousands, of both families.
func TestABatchIsAnsweredAsItsAddressesAre(t *testing.T) {
	routes := gen.Table(20_000, 1)
	var addresses []netip.Addr
	for _, r := range routes {
		addresses = append(addresses, r.Prefix.Addr(), cidr.Last(r.Prefix))
		if next := cidr.Last(r.Prefix).Next(); next.IsValid() {
			addresses = append(addresses, next)
		}
	}
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(addresses), func(i, j int) { addresses[i], addresses[j] = addresses[j], addresses[i] })
	table, results := Build(routes), make([]lookup.Result, len(addresses))
	table.LookupBatch(addresses, results)
	for i, a := range addresses {
		if hop, ok := table.Lookup(a); results[i] != (lookup.Result{Hop: hop, OK: ok}) {
			t.Fatalf("%v has %v in a batch, and %v, %v alone", a, results[i], hop, ok)
		}
	}
}
