package check

import (
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/routebench/routebench/internal/check/cases"
)

// In this toy problem a case is its own size. An implementation does what it likes with that,
// and sleeps to stand for work. The clock is synctest's, so no test depends on the machine's pace.
type sizeTaker func(size int) error

func sizeRules() Rules[sizeTaker, int] {
	return Rules[sizeTaker, int]{
		Count: 20, ReadOnly: true,
		Small: func(i, _ int) int { return i % 10 },
		Large: []Shape[int]{{Sizes: cases.Fourfold(cases.Beyond16Bits), Draw: func(_ *rand.Rand, size int) int { return size }}},
		Judge: func(take sizeTaker, size int) error { return take(size) },
		Size:  func(size int) int { return size },
		Smaller: func(size int) iter.Seq[int] {
			return slices.Values([]int{size / 2, size - 1}[:min(size, 2)])
		},
	}
}

func checkOnFakeClock(t *testing.T, rules Rules[sizeTaker, int], take sizeTaker, o Options) (result Result) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		var err error
		if result, err = NewSuite(rules).Check(t.Context(), take, o); err != nil {
			t.Fatal(err)
		}
		time.Sleep(forever) // for those that hang to end
	})
	return result
}

const forever = 1000 * time.Hour

func TestLargeCasesGoOnForAsLongAsThePaceAllows(t *testing.T) {
	for name, c := range map[string]struct {
		cost    func(n time.Duration) time.Duration
		largest int
	}{
		"linear":    {func(n time.Duration) time.Duration { return n * time.Microsecond }, 65536},
		"quadratic": {func(n time.Duration) time.Duration { return n * n * time.Microsecond }, 1024},
		"cubic":     {func(n time.Duration) time.Duration { return n * n * n * time.Microsecond }, 64},
	} {
		largest := 0
		result := checkOnFakeClock(t, sizeRules(), func(size int) error {
			largest = max(largest, size)
			time.Sleep(c.cost(time.Duration(size)))
			return nil
		}, Options{})
		if result.Failure != nil || largest != c.largest || result.Cases+result.TooLarge != 20 {
			t.Errorf("%s: the largest case is %d, want %d: %+v", name, largest, c.largest, result)
		}
	}
}

func TestATimeOutIsAHangOnlyIfSlownessCannotExplainIt(t *testing.T) {
	for name, c := range map[string]struct {
		from   int
		before time.Duration
		hard   bool
		hangs  bool
	}{
		"on a small case":         {from: 5, hard: true, hangs: true},
		"right after a quick one": {from: 1024, before: time.Millisecond, hangs: true},
		"after a slow one":        {from: 1024, before: 100 * time.Millisecond},
		"on a hard shape":         {from: 1024, before: time.Millisecond, hard: true},
	} {
		rules := sizeRules()
		rules.Large[0].Hard = c.hard
		result := checkOnFakeClock(t, rules, func(size int) error {
			if time.Sleep(c.before); size >= c.from {
				time.Sleep(forever / 2)
			}
			return nil
		}, Options{})
		if hangs := result.Failure != nil; hangs != c.hangs || hangs && (result.Failure.Kind != Hang || result.Failure.Size != c.from) {
			t.Errorf("%s: got %+v, with %v", name, result, result.Failure)
		}
	}
}

func TestAFailureIsShrunkToTheLeastSize(t *testing.T) {
	result := checkOnFakeClock(t, sizeRules(), func(size int) error {
		if size >= 200 {
			return errors.New("too many")
		}
		return nil
	}, Options{})
	if f := result.Failure; f == nil || f.Kind != WrongAnswer || f.Difference != "too many" || f.Input != "200\n" {
		t.Errorf("got %v", f)
	}
}

func TestSkippedCasesAreCounted(t *testing.T) {
	rules := sizeRules()
	rules.Within = func(size int, limits string) (int, bool) { return size, limits == "small" && size <= 100 }
	rules.Lacks = func(sizeTaker) string { return "Delete" }
	decline := func(size int) error { return map[int]error{3: ErrUnsupported, 16: ErrTooLarge}[size] }
	for limits, want := range map[string]Result{
		"":      {Cases: 18, TooLarge: 1, Unsupported: 1, LeftOut: "Delete"},
		"small": {Cases: 18, TooLarge: 1, Unsupported: 1, LeftOut: "Delete"},
	} {
		if got := checkOnFakeClock(t, rules, decline, Options{Assume: limits}); got != want {
			t.Errorf("%v: got %+v, want %+v", limits, got, want)
		}
	}
}

func TestFailuresOfOneCauseAreListedOnce(t *testing.T) {
	result := checkOnFakeClock(t, sizeRules(), func(size int) error {
		if size == 2 {
			panic("two")
		}
		if size > 6 {
			return fmt.Errorf("it fails at %d", size)
		}
		return nil
	}, Options{KeepGoing: true})
	if f := result.Failure; f == nil || f.Kind != Panic || len(f.Others) != 1 || f.Others[0].Difference != "it fails at 7" {
		t.Errorf("got %+v", f)
	}
}

func TestRulesAreAdaptedToAProgram(t *testing.T) {
	var tried []string
	rules := sizeRules()
	rules.Large[0].LongLived = true
	rules.ForProgram = func(p Program, r *Rules[sizeTaker, int]) {
		r.Format = func(size int) string { return fmt.Sprint(p.Format, size) }
		r.Within = func(size int, _ string) (int, bool) { return size + 1, true }
		r.Program = func(Dialogue, int) error { return nil }
	}
	program := Program{Command: os.Args[:1], Format: "links"} // which is never started
	_, err := NewSuite(rules).CheckProgram(t.Context(), program, Options{Cases: 4, Watch: func(text string) { tried = append(tried, text) }})
	if got := strings.Join(tried, " "); err != nil || got != "links1 links2 links3 links4" {
		t.Errorf("tried %s (%v)", got, err)
	}
}

func TestAFailureWhileACaseIsTimedAgainCounts(t *testing.T) {
	tries := 0
	result := checkOnFakeClock(t, sizeRules(), func(size int) error {
		if size != 64 {
			return nil
		}
		if tries++; tries > 1 {
			return errors.New("only the first time")
		}
		time.Sleep(200 * time.Millisecond) // which looks like steep growth
		return nil
	}, Options{})
	if f := result.Failure; f == nil || f.Difference != "only the first time" {
		t.Errorf("got %+v", result)
	}
}

func TestATimeBoundsTheSearchAndCasesAreItsLeast(t *testing.T) {
	rules := sizeRules()
	rules.Large = nil
	for want, o := range map[int]Options{5: {Time: 5 * time.Second}, 100: {Time: 100 * time.Second}, 30: {Time: time.Second, Cases: 30}} {
		if result := checkOnFakeClock(t, rules, func(int) error { time.Sleep(time.Second); return nil }, o); result.Cases != want {
			t.Errorf("%v and %d cases: got %+v", o.Time, o.Cases, result)
		}
	}
}

func TestShrinkingThatRunsOutSaysSo(t *testing.T) {
	for least, isUnfinished := range map[int]bool{200: false, 40_000: true} {
		result := checkOnFakeClock(t, sizeRules(), func(size int) error { return map[bool]error{true: errors.New("too many")}[size >= least] }, Options{})
		if f := result.Failure; f.Unfinished != isUnfinished || strings.Contains(f.String(), "ran out of time") != isUnfinished {
			t.Errorf("from %d on: got %v", least, f)
		}
	}
}

func TestATimedCaseIsJudgedWithinTheImplementationsLimits(t *testing.T) {
	rules := sizeRules()
	rules.Within = func(size int, limits string) (int, bool) { return size + len(limits), true }
	rules.Operate = func(sizeTaker, int) {}
	timed, err := NewSuite(rules).Timed(nil, 1, CaseRef{Text: "5"})
	judged := 0
	if err != nil || timed.Judge(func(size int) error { judged = size; return nil }, "few") != nil || judged != 8 {
		t.Errorf("it was judged on %d (%v)", judged, err)
	}
}
