package bench

import (
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/routebench/routebench/problem"
)

// digest is a running hash that is the same in every process.
type digest uint64

func (d *digest) add(values ...uint64) {
	for _, v := range values {
		mixed := (uint64(*d) ^ v + 1) * 0x9e3779b97f4a7c15
		*d = digest(mixed ^ mixed>>29)
	}
}

func newRand(in problem.Input) *rand.Rand { return rand.New(rand.NewPCG(in.Seed, 0x7175657279)) }

// sample picks up to k distinct numbers below n.
func sample(r *rand.Rand, n, k int) []int32 {
	picked := make([]int32, min(n, k))
	for i, x := range r.Perm(n)[:len(picked)] {
		picked[i] = int32(x)
	}
	return picked
}

// cycling makes a Job's Run out of one operation, which goes round the queries. It starts at a random
// one, since a slow implementation gets through only a few in one process, and they differ in cost.
func cycling[Q any](queries []Q, op func(Q)) func(int) {
	next := rand.IntN(max(len(queries), 1))
	return func(n int) {
		for range n {
			op(queries[next])
			next++
			if next == len(queries) {
				next = 0
			}
		}
	}
}

// inParallel does jobs 0 to n-1 on all cores. It is for references, which are not timed.
func inParallel(n int, do func(job int)) {
	var next atomic.Int64
	var running sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		running.Go(func() {
			for job := next.Add(1) - 1; job < int64(n); job = next.Add(1) - 1 {
				do(int(job))
			}
		})
	}
	running.Wait()
}

// right is the outcome of verifying where there is no more to say than right or wrong.
func right(err error) (problem.Answer, error) { return problem.Answer{}, err }

// wholeProcess makes a workload one of whole processes, timed beside a command of ours.
func wholeProcess[F any](w problem.Workload[F], question string, ours problem.Command) []problem.Workload[F] {
	w.Name += "/op=process"
	w.Op = "one whole process that " + question + ", with its start-up, reading and printing included"
	w.Script.Ours = &ours
	return []problem.Workload[F]{w}
}

// doubling lists n sizes from first on.
func doubling(first, n int) []int {
	sizes := make([]int, n)
	for i := range sizes {
		sizes[i] = first << i
	}
	return sizes
}
