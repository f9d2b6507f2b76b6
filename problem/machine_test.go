package problem_test

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/routebench/routebench/internal/fortests/slow"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

type cache interface {
	Add(key, value int) (evicted bool)
	Get(key int) (int, bool)
	Remove(key int) bool
}

// lru keeps its keys in the order of their use. It is right if it has no flaw.
type lru struct {
	flaw   string
	size   int
	keys   []int
	values map[int]int
}

func (c *lru) Remove(key int) bool {
	_, had := c.values[key]
	delete(c.values, key)
	c.keys = slices.DeleteFunc(c.keys, func(k int) bool { return k == key })
	return had
}

func (c *lru) Add(key, value int) bool {
	if _, had := c.values[key]; had && c.flaw == "an update does not count as a use" {
		c.values[key] = value
		return false
	}
	c.Remove(key)
	c.keys, c.values[key] = append(c.keys, key), value
	return len(c.keys) > c.size && c.Remove(c.keys[0])
}

func (c *lru) Get(key int) (value int, ok bool) {
	if value, ok = c.values[key]; ok && c.flaw != "a Get does not count as a use" {
		c.Remove(key)
		c.keys, c.values[key] = append(c.keys, key), value
	}
	return value, ok && (c.flaw != "it forgets at 300 entries" || len(c.keys) < 300)
}

func newLRU(flaw string) problem.Factory[cache] {
	return func(size int) cache { return &lru{flaw: flaw, size: size, values: map[int]int{}} }
}

func caches(concurrent bool, impl problem.Factory[cache]) *problem.Definition[problem.Factory[cache]] {
	return new(problem.Machine[cache]{Model: newLRU(""), Concurrent: concurrent, Ops: []problem.Op[cache]{
		problem.Op1("Add", 3, func(c cache, a problem.Args) bool { return c.Add(a.Key(), a.Value()) }),
		problem.Op2("Get", 6, func(c cache, a problem.Args) (int, bool) { return c.Get(a.Key()) }),
		problem.Op1("Remove", 1, func(c cache, a problem.Args) bool { return c.Remove(a.Key()) }),
	}}.Problem("lru", map[string]problem.Factory[cache]{"only": impl}))
}

func checked(t *testing.T, concurrent bool, impl problem.Factory[cache], o props.Options) props.Result {
	t.Helper()
	result, err := props.Check(t.Context(), caches(concurrent, impl).Suite, impl, o)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestABugOfFiveCallsIsShownInFive(t *testing.T) {
	for _, flaw := range []string{"a Get does not count as a use", "an update does not count as a use"} {
		for seed := range uint64(20) {
			f := checked(t, false, newLRU(flaw), props.Options{Seed: seed}).Failure
			if f == nil || f.Size != 5 || !strings.HasPrefix(f.Input, "New(2)\nAdd(0, ") {
				t.Fatalf("%s, seed %d: got %v", flaw, seed, f)
			}
			if checked(t, false, newLRU(flaw), props.Options{Replay: f.Input}).Failure == nil {
				t.Fatalf("%s does not replay", f.Input)
			}
		}
	}
}

func TestARightCachePassesAndALargeOneIsFilled(t *testing.T) {
	t.Parallel()
	if result := checked(t, false, newLRU(""), props.Options{}); result.Failure != nil || result.Cases < 900 {
		t.Errorf("got %+v", result)
	}
	if f := checked(t, false, newLRU("it forgets at 300 entries"), props.Options{Cases: 20}).Failure; f == nil || f.Size < 300 {
		t.Errorf("got %v", f)
	}
}

// locked takes its lock for each call. With inTwoSteps, an Add first removes the old entry under a lock of its own.
type locked struct {
	sync.Mutex
	cache
	inTwoSteps bool
}

func (l *locked) Get(key int) (int, bool) { l.Lock(); defer l.Unlock(); return l.cache.Get(key) }
func (l *locked) Remove(key int) bool     { l.Lock(); defer l.Unlock(); return l.cache.Remove(key) }
func (l *locked) Add(key, value int) bool {
	if l.inTwoSteps {
		l.Remove(key)
	}
	l.Lock()
	defer l.Unlock()
	return l.cache.Add(key, value)
}

func newLocked(inTwoSteps bool) problem.Factory[cache] {
	return func(size int) cache { return &locked{cache: newLRU("")(size), inTwoSteps: inTwoSteps} }
}

func TestOnlyOverlappingCallsShowAGapBetweenTwoLocks(t *testing.T) {
	if runtime.NumCPU() < 2 {
		t.Skip("calls overlap only on two cores")
	}
	if f := checked(t, false, newLocked(true), props.Options{Cases: 200}).Failure; f != nil {
		t.Errorf("one call at a time: got %v", f)
	}
	f := checked(t, true, newLocked(true), props.Options{}).Failure
	if f == nil || !strings.Contains(f.Difference, "not linearizable") || strings.Count(f.Input, "\ngo ") < 2 {
		t.Errorf("got %v", f)
	}
	if result := checked(t, true, newLocked(false), props.Options{Cases: slow.Or(400, 60)}); result.Failure != nil {
		t.Errorf("the right one: got %v", result.Failure)
	}
}

// counting is a cache that counts its calls.
type counting struct {
	*locked
	gets *int
}

func (c counting) Get(key int) (int, bool) { c.Lock(); *c.gets++; c.Unlock(); return c.locked.Get(key) }

func TestAWorkloadMakesAsManyCallsAsAskedAndIsVerified(t *testing.T) {
	var gets int
	impl := func(size int) cache { return counting{newLocked(false)(size).(*locked), &gets} }
	workloads, _ := caches(true, impl).Load(problem.Input{Size: 10, Options: map[string]string{"mix": "Get", "threads": "1,3"}})
	for _, w := range workloads {
		job := w.Prepare(0)
		gets = 0
		if job.Run(1000); gets != 1000 {
			t.Errorf("%s made %d calls", w.Name, gets)
		}
	}
	for flaw, wrong := range map[string]bool{"": false, "a Get does not count as a use": true} {
		workloads, _ := caches(false, newLRU(flaw)).Load(problem.Input{Size: 10})
		if _, err := workloads[0].Prepare(0).Verify(workloads[0].Reference()); (err != nil) != wrong {
			t.Errorf("%q: got %v", flaw, err)
		}
	}
}

func TestAMachineThatCannotWorkSaysWhy(t *testing.T) {
	get := problem.Op0("Get", 1, func(cache, problem.Args) {})
	for want, m := range map[string]problem.Machine[cache]{
		"needs a Model":           {Ops: []problem.Op[cache]{get}},
		"needs a name of its own": {Model: newLRU(""), Ops: []problem.Op[cache]{get, get}},
	} {
		d := m.Problem("p", nil)
		_, loading := d.Load(problem.Input{})
		for _, err := range []error{loading, d.Suite.Passes(t.Context(), newLRU(""))} {
			if !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("got %v, want %s", err, want)
			}
		}
	}
}
