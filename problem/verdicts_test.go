package problem_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// A store keeps each value as put leaves it, and gives it back as get does. Models and rivals share this type.
type store[K comparable, V any] struct {
	mu       sync.Mutex
	values   map[K]V
	put, get func(s *store[K, V], key K, value V) V
}

func (s *store[K, V]) Put(key K, value V) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.put != nil {
		value = s.put(s, key, value)
	}
	s.values[key] = value
}

func (s *store[K, V]) Get(key K) V {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.get != nil {
		return s.get(s, key, s.values[key])
	}
	return s.values[key]
}

func stores[K comparable, V any](put, get func(*store[K, V], K, V) V) problem.Factory[*store[K, V]] {
	return func(int) *store[K, V] { return &store[K, V]{values: make(map[K]V), put: put, get: get} }
}

func storing[K comparable, V any](keys problem.Arg[K], values problem.Arg[V]) problem.Machine[*store[K, V]] {
	return problem.Machine[*store[K, V]]{Model: stores[K, V](nil, nil), Ops: []problem.Op[*store[K, V]]{
		problem.Op1("Get", 3, func(s *store[K, V], a problem.Args) V { return s.Get(keys.Of(a)) }),
		problem.Op0("Put", 1, func(s *store[K, V], a problem.Args) { s.Put(keys.Of(a), values.Of(a)) }),
	}}
}

type session struct {
	User string
	Hits int
}

func (s session) String() string { return s.User }

func names() problem.Arg[string] {
	return problem.Keys(func(n int) string { return "k; #" + strconv.Itoa(n) })
}
func numbers() problem.Arg[int] { return problem.Values(func(n int) int { return n }) }

// verdict is "ok", the failure or the error. A failure must replay.
func verdict[S any](t *testing.T, m problem.Machine[S], impl problem.Factory[S], o props.Options) string {
	t.Helper()
	suite := m.Problem("p", nil).Suite
	result, err := props.Check(t.Context(), suite, impl, o)
	switch {
	case err != nil:
		return err.Error()
	case result.Failure == nil && result.Cases > 0:
		return "ok"
	case result.Failure == nil:
		return "undecided"
	}
	o.Replay = result.Failure.Input
	if again, err := props.Check(t.Context(), suite, impl, o); err != nil || again.Failure == nil && again.Cases > 0 {
		t.Errorf("this does not replay (%v): %v", err, result.Failure)
	}
	return result.Failure.String()
}

func matches(t *testing.T, got, pattern string) {
	t.Helper()
	if !regexp.MustCompile(`(?s)` + pattern).MatchString(got) {
		t.Errorf("got %s\nwant %s", got, pattern)
	}
}

func TestResultsAreComparedAsValuesAndShownAsGoValues(t *testing.T) {
	t.Parallel()
	m := storing(names(), problem.Values(func(n int) session { return session{"u", n} }))
	forgetful := stores(func(_ *store[string, session], _ string, s session) session { return session{User: s.User} }, nil)
	matches(t, verdict(t, m, forgetful, props.Options{}), regexp.QuoteMeta(
		`Put("k; #0", problem_test.session{User: "u", Hits: 1} /*1*/)`)+`\n +Get\("k; #0"\)\n.*differs in:\n +\.Hits is 0, want 1\n$`)

	pointers := storing(names(), problem.Values(func(n int) *session { return &session{"u", n} }))
	matches(t, verdict(t, pointers, pointers.Model, props.Options{Cases: 100}), "^ok$")
	inPlace := stores(func(_ *store[string, *session], _ string, s *session) *session { s.Hits = 0; return s }, nil)
	matches(t, verdict(t, pointers, inPlace, props.Options{}), `\.Hits is 0, want 1`)
}

func TestAnOperationMayHaveItsOwnComparison(t *testing.T) {
	t.Parallel()
	m := storing(names(), problem.Values(func(n int) float64 { return float64(n) }))
	rounding := stores(nil, func(_ *store[string, float64], _ string, x float64) float64 { return math.Nextafter(x, math.Inf(1)) })
	matches(t, verdict(t, m, rounding, props.Options{}), "^wrong answer")
	m.Ops[0] = m.Ops[0].Comparing(cmpopts.EquateApprox(0, 1e-6))
	matches(t, verdict(t, m, rounding, props.Options{Cases: 100}), "^ok$")
}

func TestAGeneratorsRareKeysAreTriedAndShrunk(t *testing.T) {
	t.Parallel()
	m := storing(problem.KeysFrom(rapid.StringOf(rapid.RuneFrom([]rune("abcdef")))), problem.ValuesFrom(rapid.Bool()))
	short := stores(nil, func(_ *store[string, bool], key string, value bool) bool { return value && len(key) < 12 })
	for seed := range uint64(5) {
		matches(t, verdict(t, m, short, props.Options{Seed: seed}), `New\(1\)\n +Put\("\w{12,13}", true\)\n +Get\("\w+"\)\ngot`)
	}
}

func TestAValueThatCannotBeMadeAgainIsNotReplayed(t *testing.T) {
	m := storing(names(), problem.Values(func(n int) session { return session{"u", n} }))
	for text, want := range map[string]string{
		`Put("a", problem_test.session{User: "v"} /*1*/)`: `^f:2: the argument .* cannot be made again: the value 1 is now .*Hits: 1`,
		`Put("a", session{})`:                             `^f:2: the argument "session{}" is neither the number of a value`,
		`Put(a, 1)`:                                       `^f:2: the argument "a" is no Go literal of the type string`,
		`Put("a,)", _); Put("", 7); Get("a,)")`:           `^ok$`,
	} {
		matches(t, verdict(t, m, m.Model, props.Options{Replay: "New(1)\n" + text, ReplayName: "f"}), want)
	}
}

func TestAFaultOfTheModelAccusesNobody(t *testing.T) {
	t.Parallel()
	type s = store[string, int]
	for _, concurrent := range []bool{false, true} {
		m := storing(names(), numbers())
		right := m.Model
		m.Concurrent, m.Model = concurrent, stores(func(_ *s, _ string, n int) int { return []int{0, 1, 2}[n] }, nil)
		matches(t, verdict(t, m, right, props.Options{}), `^the model is at fault.*index out of range.*stack:.*verdicts_test.go:\d+`)
		matches(t, verdict(t, m, m.Model, props.Options{}), `^the model is at fault`)
		m.Model = stores(nil, func(_ *s, _ string, n int) int { return n + rand.IntN(2) })
		matches(t, verdict(t, m, right, props.Options{Replay: "New(1)\n" + strings.Repeat(`Get("a")`+"\n", 40)}), `^the model is at fault.*refuses its own answer`)
	}
}

func TestAFaultOfTheModelOnAWorkloadAccusesNobody(t *testing.T) {
	m := storing(names(), numbers())
	right := m.Model
	m.Model = stores(func(_ *store[string, int], _ string, n int) int { return n/(n-500)*0 + n }, nil)
	workloads, _ := new(m.Problem("p", map[string]problem.Factory[*store[string, int]]{"right": right})).Load(problem.Input{Size: 10})
	_, err := workloads[0].Prepare(0).Verify(workloads[0].Reference())
	matches(t, fmt.Sprint(err), `^the model is at fault.*divide by zero`)
}

func TestAHangNamesItsCallAndWhereItWaits(t *testing.T) {
	t.Parallel()
	relocking := stores(nil, func(s *store[string, int], _ string, n int) int {
		if n != 0 {
			s.mu.Lock()
		}
		return n
	})
	matches(t, verdict(t, storing(names(), numbers()), relocking, props.Options{Timeout: time.Second}),
		`^hang: call \d, Get\("k; #\d+"\): timed out.*stack:\n +a goroutine \[sync.Mutex.Lock\]:\n.*\.Get at .*verdicts_test.go:\d+`)
}

func TestALongHistoryShrinksToTheCallsThatMatter(t *testing.T) {
	t.Parallel()
	overflowing := stores(nil, func(s *store[string, int], _ string, n int) int { return n + len(s.values)/256 })
	got := verdict(t, storing(names(), numbers()), overflowing, props.Options{Timeout: time.Minute})
	matches(t, got, `^wrong answer: call 257, Get.*… 218 more lines ….*Get\("[^"]*"\)\ngot:`)
}

func TestBugsThatNeedOtherOperationsAreToldApart(t *testing.T) {
	t.Parallel()
	m := storing(names(), numbers())
	for name, by := range map[string]int{"Double": 2, "Triple": 3} {
		m.Ops = append(m.Ops, problem.Op0(name, 1, func(s *store[string, int], _ problem.Args) {
			if s.values["k; #0"] *= by; s.put != nil {
				s.values["k; #0"]++
			}
		}))
	}
	result, err := props.Check(t.Context(), m.Problem("p", nil).Suite, stores(func(_ *store[string, int], _ string, n int) int { return n }, nil), props.Options{KeepGoing: true})
	if err != nil || len(result.Failure.Others) != 1 {
		t.Fatalf("got %v and %v (%v)", result.Failure, result.Failure.Others, err)
	}
	if both := result.Failure.Input + result.Failure.Others[0].Input; strings.Count(both, "Double") != 1 || strings.Count(both, "Triple") != 1 {
		t.Errorf("got %s", both)
	}
}

func TestEveryObjectIsClosed(t *testing.T) {
	t.Parallel()
	var open atomic.Int64
	m := storing(names(), numbers())
	m.Concurrent, m.Close = true, func(*store[string, int]) { open.Add(-1) }
	impl := func(size int) *store[string, int] { open.Add(1); return m.Model(size) }
	verdict(t, m, impl, props.Options{Cases: 10})
	workloads, _ := new(m.Problem("p", map[string]problem.Factory[*store[string, int]]{"only": impl})).Load(problem.Input{Size: 10})
	for _, w := range workloads {
		job := w.Prepare(0)
		if _, err := job.Verify(w.Reference()); err != nil {
			t.Fatal(err)
		}
		job.Run(100)
		job.Close()
	}
	if open.Load() != 0 {
		t.Errorf("%d are open", open.Load())
	}
}

// evicting is the machine of a cache that may lose any key, but must not bring one back.
func evicting(keys problem.Arg[string]) problem.Machine[*store[string, int]] {
	m := storing(keys, numbers())
	m.Ops[0] = problem.Relaxed1("Get", 3, func(s *store[string, int], a problem.Args) int { return s.Get(keys.Of(a)) },
		func(model *store[string, int], a problem.Args, got int) bool {
			key := keys.Of(a)
			if got == 0 {
				delete(model.values, key)
			}
			return got == model.Get(key)
		})
	return m
}

func TestAModelMayHaveSeveralRightAnswers(t *testing.T) {
	t.Parallel()
	type s = store[string, int]
	for _, concurrent := range []bool{false, true} {
		m := evicting(names())
		m.Concurrent = concurrent
		atWill := stores(func(s *s, _ string, n int) int {
			maps.DeleteFunc(s.values, func(string, int) bool { return rand.IntN(4) == 0 })
			return n
		}, nil)
		matches(t, verdict(t, m, atWill, props.Options{Cases: 60}), "^ok$")
		stale := stores(func(s *s, key string, n int) int { return slices.Max([]int{s.values[key], n}) }, nil)
		matches(t, verdict(t, m, stale, props.Options{}), `call 3, Get\("k; #0"\), returns what the model does not allow`)
	}
}

func TestASequentialOperationRunsBesideNoOther(t *testing.T) {
	if runtime.NumCPU() < 2 {
		t.Skip("calls overlap only on two cores")
	}
	type s = store[string, int]
	m := storing(names(), numbers())
	m.Concurrent = true
	m.Ops = append(m.Ops, problem.Op1("Size", 1, func(s *s, _ problem.Args) int {
		if !s.mu.TryLock() {
			return -1
		}
		defer s.mu.Unlock()
		return len(s.values)
	}))
	matches(t, verdict(t, m, m.Model, props.Options{}), "not linearizable")
	m.Ops[2] = m.Ops[2].Sequential()
	matches(t, verdict(t, m, m.Model, props.Options{Cases: 200}), "^ok$")
	matches(t, verdict(t, m, stores(func(s *s, _ string, n int) int { s.values["extra"] = 0; return n }, nil), props.Options{}), `Size\(\), does not return`)
	matches(t, strings.Join(workloadNames(m, problem.Input{Options: map[string]string{"keys": "random", "threads": "1,2"}}), " "),
		"Put:1,Size:1/threads=1 .*Put:1/threads=2$")
}
