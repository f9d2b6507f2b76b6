package harness

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/pprof"
	"slices"
	"strings"
	"time"

	"github.com/google/pprof/profile"

	"github.com/routebench/routebench/internal/measure/results"
	"github.com/routebench/routebench/problem"
)

// Profiles are an implementation's CPU and heap profiles in pprof's format, and their tops.
type Profiles struct {
	results.Profile
	CPUData, HeapData []byte
}

// ErrWrong marks an implementation that gave a wrong answer.
var ErrWrong = errors.New("wrong answer")

// Profile runs the first picked workload that an implementation in Go is able to, in this process. The
// profiles cover the timed operations only: not reading, building or verifying.
func (r *Race) Profile(ctx context.Context, e Entry) (Profiles, error) {
	subject := results.Subject{Problem: r.Problem.Describe().Name, Impl: e.Name}
	for _, index := range r.picked {
		w := r.workloads[index]
		job, admission, err := NewLocal(r.Problem, w).Admit(e.Index)
		if err != nil {
			return Profiles{}, fmt.Errorf("%s on %s: %w: %w", subject.Impl, w.Name, ErrWrong, err)
		}
		if admission.LeftOut != "" {
			continue
		}
		p := Profiles{Profile: results.Profile{Subject: subject, Workload: w.Name}}
		return p, p.record(ctx, job, r.Time)
	}
	return Profiles{}, fmt.Errorf("%s has no such workload", subject.Impl)
}

func (p *Profiles) record(ctx context.Context, job *problem.Job, length time.Duration) error {
	before, err := heapProfile()
	if err != nil {
		return err
	}
	var cpuData, heapData bytes.Buffer
	if err := pprof.StartCPUProfile(&cpuData); err != nil {
		return err
	}
	ops := 0
	for start := time.Now(); ops == 0 || time.Since(start) < length && ctx.Err() == nil; {
		n := 1 + ops/4
		job.Run(n)
		ops += n
	}
	pprof.StopCPUProfile()

	after, err := heapProfile()
	if err != nil {
		return err
	}
	before.Scale(-1)
	heap, err := profile.Merge([]*profile.Profile{after, before})
	if err != nil {
		return err
	}
	heap.Sample = slices.DeleteFunc(heap.Sample, func(s *profile.Sample) bool { return s.Value[allocatedBytes] <= 0 || byProfiler(s) })
	cpu, err := profile.ParseData(cpuData.Bytes())
	if err != nil {
		return err
	}
	heap = heap.Compact()
	err = heap.Write(&heapData)
	p.CPUData, p.HeapData = cpuData.Bytes(), heapData.Bytes()
	p.CPU, p.Heap = top(cpu, cpuNanoseconds, ops), top(heap, allocatedBytes, ops)
	return cmp.Or(err, ctx.Err())
}

// Indexes into the samples of Go's profiles.
const cpuNanoseconds, allocatedBytes = 1, 1

func heapProfile() (*profile.Profile, error) {
	runtime.GC() // the profile is as of the last collection
	var data bytes.Buffer
	if err := pprof.Lookup("allocs").WriteTo(&data, 0); err != nil {
		return nil, err
	}
	return profile.Parse(&data)
}

func byProfiler(s *profile.Sample) bool {
	for _, location := range s.Location {
		for _, line := range location.Line {
			if name := line.Function.Name; strings.Contains(name, "pprof") || strings.HasSuffix(name, ".heapProfile") {
				return true
			}
		}
	}
	return false
}

func top(p *profile.Profile, column, ops int) []results.Function {
	flat, total := make(map[string]float64), 0.0
	for _, s := range p.Sample {
		if len(s.Location) > 0 && len(s.Location[0].Line) > 0 {
			flat[s.Location[0].Line[0].Function.Name] += float64(s.Value[column])
			total += float64(s.Value[column])
		}
	}
	functions := []results.Function{}
	for name, amount := range flat {
		functions = append(functions, results.Function{Name: name, PerOp: amount / float64(ops), Share: amount / total})
	}
	slices.SortFunc(functions, func(a, b results.Function) int {
		return cmp.Or(cmp.Compare(b.Share, a.Share), cmp.Compare(a.Name, b.Name))
	})
	return functions[:min(10, len(functions))]
}
