package profiles

import (
	"cmp"
	"slices"
	"strings"

	"github.com/google/pprof/profile"

	"github.com/routebench/routebench/internal/results"
)

// Explain shares out what a row has measured, as the profiles say. The machine's pace during the profiles then does not matter.
func (r Recording) Explain(row results.Timing) (results.Profile, error) {
	p := results.Profile{
		Subject: row.Subject, Workload: row.Workload, Op: row.Op,
		Cost: &results.Cost{NsPerOp: *row.NsPerOp, Ratio: row.Ratio, AllocsPerOp: row.AllocsPerOp, BytesPerOp: row.BytesPerOp},
	}
	cpu, err := samplesOf(r.CPUData, cpuNanoseconds)
	if err != nil {
		return p, err
	}
	whole := total(cpu)
	cpu = slices.DeleteFunc(cpu, func(s sample) bool { return s.inBackground })
	p.CPU, p.Flame = byOwner(cpu, p.Cost.NsPerOp), flame(cpu)
	if own := total(cpu); own > 0 {
		p.Background = (whole - own) / own * p.Cost.NsPerOp
	}
	if len(r.Kinds) > 1 {
		p.Calls = byKind(cpu, p.Cost.NsPerOp, r.Kinds)
	}

	heap, err := samplesOf(r.HeapData, allocatedBytes)
	if p.Heap = []results.Function{}; p.Cost.BytesPerOp > 0 {
		p.Heap = byOwner(heap, p.Cost.BytesPerOp)
	}
	if err != nil || r.BlockData == nil {
		return p, err
	}
	waits, err := samplesOf(r.BlockData, waitedNanoseconds)
	waits = slices.DeleteFunc(waits, func(s sample) bool { return !slices.ContainsFunc(s.frames, isLock) })
	p.Locks = byOwner(waits, total(waits)/float64(r.BlockOps))
	return p, err
}

func isLock(function string) bool {
	return strings.HasPrefix(function, "sync.(*Mutex).") || strings.HasPrefix(function, "sync.(*RWMutex).")
}

type sample struct {
	trace
	value float64
	// kind is that of the call during which it was taken.
	kind string
}

func samplesOf(data []byte, column int) (samples []sample, _ error) {
	p, err := profile.ParseData(data)
	if err != nil {
		return nil, err
	}
	for _, s := range p.Sample {
		if stack := stackOf(s); !isProfilers(stack) {
			samples = append(samples, sample{traceOf(stack), float64(s.Value[column]), strings.Join(s.Label["call"], "")})
		}
	}
	return samples, nil
}

func total(samples []sample) (sum float64) {
	for _, s := range samples {
		sum += s.value
	}
	return sum
}

// shareOut divides an amount among the names that samples have, the largest part first. Samples without one keep their part.
func shareOut(samples []sample, amount float64, nameOf func(sample) string) []results.Function {
	sums, whole := make(map[string]float64), total(samples)
	for _, s := range samples {
		sums[nameOf(s)] += s.value
	}
	functions := []results.Function{}
	for name, sum := range sums {
		if name != "" && sum > 0 {
			functions = append(functions, results.Function{Name: name, PerOp: amount * sum / whole, Share: sum / whole})
		}
	}
	slices.SortFunc(functions, func(a, b results.Function) int {
		return cmp.Or(cmp.Compare(b.Share, a.Share), cmp.Compare(a.Name, b.Name))
	})
	return functions
}

func byOwner(samples []sample, amount float64) []results.Function {
	return shareOut(samples, amount, func(s sample) string { return s.owner })
}

// byKind gives the time of one call of each kind.
func byKind(samples []sample, ns float64, kinds map[string]float64) []results.Function {
	calls := shareOut(samples, ns, func(s sample) string {
		if kinds[s.kind] == 0 {
			return ""
		}
		return s.kind
	})
	for i := range calls {
		calls[i].PerOp /= kinds[calls[i].Name]
	}
	return calls
}
