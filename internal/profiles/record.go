// Package profiles takes the profiles of a job's operations, and charges their samples to the functions of the
// implementation under test.
package profiles

import (
	"bytes"
	"runtime"
	"runtime/pprof"
	"slices"
	"strings"
	"time"

	"github.com/google/pprof/profile"

	"github.com/routebench/routebench/internal/sys/cores"
	"github.com/routebench/routebench/internal/sys/funcs"
	"github.com/routebench/routebench/problem"
)

// A Recording is profiles in pprof's format. They cover a job's operations only: not reading, building or verifying.
type Recording struct {
	// BlockData is empty if the job starts no goroutine.
	CPUData, HeapData, BlockData []byte
	// BlockOps is the number of operations in BlockData.
	BlockOps int
	// Kinds has each kind's share of the operations, if they are of several.
	Kinds map[string]float64
}

// Indexes into the samples of Go's profiles.
const cpuNanoseconds, allocatedBytes, waitedNanoseconds = 1, 1, 1

// Record runs a job for about so long. Recording every wait slows the waiting, so that has a further run of its own.
func Record(job *problem.Job, length time.Duration) (r Recording, err error) {
	run := job.Run
	if job.RunByKind != nil {
		run = func(n int) { r.Kinds = job.RunByKind(n) }
	}
	before, err := heapProfile()
	if err != nil {
		return r, err
	}
	var cpu, block bytes.Buffer
	if err := pprof.StartCPUProfile(&cpu); err != nil {
		return r, err
	}
	hasGoroutines := cores.StartsGoroutines(func() { runFor(length, job.LeastOps, run) })
	pprof.StopCPUProfile()
	r.CPUData = cpu.Bytes()
	if r.HeapData, err = allocatedSince(before); err != nil || !hasGoroutines {
		return r, err
	}

	runtime.SetBlockProfileRate(1)
	r.BlockOps = runFor(length/4, job.LeastOps, job.Run)
	runtime.SetBlockProfileRate(0)
	err = pprof.Lookup("block").WriteTo(&block, 0)
	r.BlockData = block.Bytes()
	return r, err
}

func runFor(length time.Duration, leastOps int, run func(n int)) (ops int) {
	for start := time.Now(); ops == 0 || time.Since(start) < length; {
		n := max(1+ops/4, leastOps)
		run(n)
		ops += n
	}
	return ops
}

func heapProfile() (*profile.Profile, error) {
	runtime.GC() // the profile is as of the last collection
	var data bytes.Buffer
	if err := pprof.Lookup("allocs").WriteTo(&data, 0); err != nil {
		return nil, err
	}
	return profile.Parse(&data)
}

func allocatedSince(before *profile.Profile) ([]byte, error) {
	after, err := heapProfile()
	if err != nil {
		return nil, err
	}
	before.Scale(-1)
	heap, err := profile.Merge([]*profile.Profile{after, before})
	if err != nil {
		return nil, err
	}
	heap.Sample = slices.DeleteFunc(heap.Sample, func(s *profile.Sample) bool { return s.Value[allocatedBytes] <= 0 || isProfilers(stackOf(s)) })
	var data bytes.Buffer
	err = heap.Compact().Write(&data)
	return data.Bytes(), err
}

func isProfilers(stack []string) bool {
	return slices.ContainsFunc(stack, func(name string) bool {
		return strings.HasPrefix(name, "runtime/pprof.") || name == funcs.Module+"/internal/profiles.heapProfile"
	})
}
