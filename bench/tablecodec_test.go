package bench

import (
	"net/netip"
	"reflect"
	"slices"
	"testing"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/problem"
)

func TestAWorkerIsHandedTheSameTable(t *testing.T) {
	for seed := range 50 {
		routes := append(gen.Table(100, uint64(seed)), lookup.Route{Prefix: netip.MustParsePrefix("::ffff:1.2.3.4/128"), Hop: 1<<32 - 1})
		table := tableInput{routes: routes, updates: gen.History(30).Example(seed), isBits: seed%2 == 0}
		if got := tableCodec.Decode(tableCodec.Encode(table)); got.isBits != table.isBits ||
			!slices.Equal(got.routes, table.routes) || !slices.Equal(got.updates, table.updates) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, table)
		}
		addresses := drawAddresses(newRand(problem.Input{Seed: uint64(seed)}), routes, 1000)
		if got := addressCodec.Decode(addressCodec.Encode(addresses)); !reflect.DeepEqual(got, addresses) {
			t.Fatalf("seed %d: the addresses differ", seed)
		}
	}
}
