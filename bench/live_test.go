package bench

import (
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/problem"
)

func changingWorkloads(t *testing.T, options map[string]string) (workloads []tableWorkload) {
	all, err := lookupWorkloads(problem.Input{Size: 500, Seed: 1, Workers: 2, Options: options, Warn: func(string) {}})
	if err != nil {
		t.Fatal(err)
	}
	for _, w := range all {
		if regexp.MustCompile(`ipv4/op=(live|update)`).MatchString(w.Name) {
			workloads = append(workloads, w)
		}
	}
	return workloads
}

func TestRealChangesGoRoundAndLeaveTheTableWhole(t *testing.T) {
	path := filepath.Join(t.TempDir(), "day.txt")
	if err := os.WriteFile(path, []byte("add 0.0.0.0/1 x\ndelete 1.2.3.0/24\nadd 128.0.0.0/1 y\nadd 0.0.0.0/1 z\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	workloads := changingWorkloads(t, map[string]string{updatesOption: path})
	job := workloads[0].Prepare(func() lookup.Table { return lookup.NewPoptrie() })
	for i, w := range workloads {
		if i > 0 {
			job = job.Share(w.Name)
		}
		job.Run(1001)
		answer, err := job.Verify(w.Reference())
		if err != nil || !strings.Contains(w.Name, "/updates=day") || (answer.Remark != "") != strings.Contains(w.Name, "op=live") {
			t.Errorf("%s: %+v (%v)", w.Name, answer, err)
		}
	}
}

// counting counts its deletions.
type counting struct {
	lookup.Table
	deletions *int
}

func (c counting) Delete(p netip.Prefix) bool {
	*c.deletions++
	return c.Table.Delete(p)
}

func TestALockedTableMakesEveryChangeOnceWhicheverWorkloadsRun(t *testing.T) {
	all, err := lookupWorkloads(problem.Input{Size: 2 * changesAgain, Seed: 1, Workers: 2})
	if err != nil {
		t.Fatal(err)
	}
	i := slices.IndexFunc(all, func(w tableWorkload) bool { return strings.Contains(w.Name, "op=update") })
	update, live, deletions := all[i], all[i+1], 0
	newTable := func() lookup.Table { return counting{lookup.NewPoptrie(), &deletions} }
	verify := func(job *problem.Job, w tableWorkload) int {
		deletions = 0
		if _, err := job.Verify(w.Reference()); err != nil {
			t.Fatal(err)
		}
		return deletions
	}
	job := update.Prepare(newTable)
	whole := verify(job, update)
	if after, alone := verify(job.Share(live.Name), live), verify(live.Prepare(newTable), live); alone != whole || after != changesAgain/2 || after >= whole {
		t.Errorf("op=update makes %d deletions; op=live makes %d after it, and %d alone", whole, after, alone)
	}
}

// sluggish takes a millisecond for a deletion, once that is set.
type sluggish struct {
	*lookup.Direct
	set *atomic.Bool
}

func (s sluggish) Delete(p netip.Prefix) bool {
	if s.set.Load() {
		time.Sleep(time.Millisecond)
	}
	return s.Direct.Delete(p)
}

func TestAWriterThatCannotKeepUpIsBehind(t *testing.T) {
	slow := new(atomic.Bool)
	job := changingWorkloads(t, nil)[1].Prepare(func() lookup.Table { return sluggish{lookup.NewDirect(), slow} })
	slow.Store(true)
	job.Run(job.LeastOps)
	if m := job.Metrics(); m[results.BehindUnit] < 90 || m["updates/s"] > 1000 || m["p99.9-ns"] <= 0 {
		t.Errorf("got %v", m)
	}
}

func TestAWriterThatLosesItsCoreAtTheEndIsNotBehind(t *testing.T) {
	for _, changes := range []int{0, 20} {
		table, next := lookup.NewDirect(), 0
		change := gen.Change{Route: lookup.Route{Prefix: netip.MustParsePrefix("10.0.0.0/8"), Hop: 1}}
		job := &liveJob{rate: 50, replay: &replay{inserter: table, changes: []gen.Change{change, change}, next: &next}}
		start := time.Now()
		job.write(func() bool {
			if time.Since(start).Seconds()*job.rate < float64(changes) {
				return true
			}
			time.Sleep(200 * time.Millisecond)
			return false
		})
		if m := job.metrics(); m[results.BehindUnit] > 0 {
			t.Errorf("after %d changes: %v", changes, m)
		}
	}
}
