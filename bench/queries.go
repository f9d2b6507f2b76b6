package bench

import (
	"math/rand/v2"

	"github.com/routebench/routebench/internal/harness"
)

// digest is a running hash that is the same in every process.
type digest uint64

func (d *digest) add(values ...uint64) {
	for _, v := range values {
		mixed := (uint64(*d) ^ v + 1) * 0x9e3779b97f4a7c15
		*d = digest(mixed ^ mixed>>29)
	}
}

// exactly is the answer of a workload whose reference covers all of it.
func exactly(d digest) harness.Answer { return harness.Answer{Digest: uint64(d), Sample: uint64(d)} }

func flag(set bool) digest {
	if set {
		return 2
	}
	return 1
}

func newRand(in harness.Input) *rand.Rand { return rand.New(rand.NewPCG(in.Seed, 0x7175657279)) }

// sample picks up to k distinct numbers below n.
func sample(r *rand.Rand, n, k int) []int32 {
	picked := make([]int32, min(n, k))
	for i, x := range r.Perm(n)[:len(picked)] {
		picked[i] = int32(x)
	}
	return picked
}

// cycling makes a Job's Run out of one operation, which goes round the queries.
func cycling[Q any](queries []Q, op func(Q)) func(int) {
	next := 0
	return func(n int) {
		for range n {
			op(queries[next])
			if next++; next == len(queries) {
				next = 0
			}
		}
	}
}

// doubling lists n sizes from first on.
func doubling(first, n int) []int {
	sizes := make([]int, n)
	for i := range sizes {
		sizes[i] = first << i
	}
	return sizes
}
