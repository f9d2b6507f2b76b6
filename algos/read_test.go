package algos_test

import (
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/fortests/realdata"
)

func BenchmarkReadTable(b *testing.B) {
	for b.Loop() {
		if _, err := lookup.Read(realdata.Open(b, "fib/full-table.txt.gz"), "f", lookup.ReadOptions{}); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkReadGraph(b *testing.B) {
	for _, name := range []string{"20250901.as-rel2.txt.bz2", "LargeNetwork.txt"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, _, err := asgraph.Read(realdata.Open(b, "as/"+name), "f", asgraph.ReadOptions{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
