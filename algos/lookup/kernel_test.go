package lookup_test

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/fortests/realdata"
	"github.com/routebench/routebench/internal/fortests/slow"
	"github.com/routebench/routebench/internal/problems/tables"
	"github.com/routebench/routebench/props"
)

func TestEveryKernelPassesTheSuite(t *testing.T) {
	factories := lookup.DirectByKernel()
	delete(factories, lookup.UsualKernel()) // which package props checks
	factories["with range trees"] = lookup.WithEarlyTrees(func() lookup.Table { return lookup.NewDirect() })
	for name, newTable := range factories {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			result, err := props.LookupSuite().Check(t.Context(), newTable, props.Options{Cases: slow.Or(0, 100), Timeout: slow.CaseTimeout()})
			if err != nil || result.Failure != nil || result.Cases == 0 {
				t.Errorf("after %d cases: %v (error: %v)", result.Cases, result.Failure, err)
			}
		})
	}
}

// BenchmarkKernels has addresses inside the full table's prefixes.
func BenchmarkKernels(b *testing.B) {
	const count, batch, hopCount = 1 << 20, 4096, 16
	f, err := lookup.Read(realdata.Open(b, "fib/full-table.txt.gz"), "the full table", lookup.ReadOptions{})
	if err != nil {
		b.Fatal(err)
	}
	r := rand.New(rand.NewPCG(1, 1))
	for i := range f.Routes {
		f.Routes[i].Hop = r.Uint32N(hopCount)
	}
	first6 := slices.IndexFunc(f.Routes, func(r lookup.Route) bool { return r.Prefix.Addr().Is6() })
	var addresses []netip.Addr
	for _, family := range [][]lookup.Route{f.Routes[:first6], f.Routes[first6:]} {
		for range count {
			addresses = append(addresses, cidr.Random(r, family[r.IntN(len(family))].Prefix))
		}
	}
	numbers, hops := tables.Pack(addresses), make([]lookup.Hop, batch)
	for name, newTable := range lookup.DirectByKernel() {
		table := tables.Build(newTable, f.Routes).(lookup.Packed)
		for family, call := range map[int]func(from int){
			4: func(from int) { table.LookupPacked4(numbers.IPv4[from:from+batch], hops, 0) },
			6: func(from int) { table.LookupPacked6(numbers.IPv6[from:from+batch], hops, 0) },
		} {
			b.Run(fmt.Sprintf("family=ipv%d/kernel=%s", family, name), func(b *testing.B) {
				for done := 0; done < b.N; done += batch {
					call(done % count)
				}
			})
		}
	}
}
