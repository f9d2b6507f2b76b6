package bench_test

import (
	"testing"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/bench"
)

// In a test file, this is the body of a BenchmarkMine.
func Example() {
	testing.Benchmark(func(b *testing.B) {
		bench.Lookup(b, func() lookup.Table { return lookup.NewPoptrie() })
	})
}
