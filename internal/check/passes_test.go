package check

import (
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// A racer is an implementation with a side for each pass. One with no second side does not race.
type racer struct{ alone, racing sizeTaker }

func checkRacer(t *testing.T, impl racer, o Options) (result Result) {
	t.Helper()
	sizes := sizeRules()
	suite := NewSuite(Rules[racer, int]{
		Count: sizes.Count, ReadOnly: true, Small: sizes.Small, Size: sizes.Size, Smaller: sizes.Smaller,
		Judge:    func(r racer, size int) error { return r.alone(size) },
		Parallel: func(r racer) bool { return r.racing != nil }, Race: func(r racer, size int) error { return r.racing(size) },
	})
	synctest.Test(t, func(t *testing.T) {
		var err error
		if result, err = suite.Check(t.Context(), impl, o); err != nil {
			t.Fatal(err)
		}
	})
	return result
}

func failsFrom(least int, words string) sizeTaker {
	return func(size int) error {
		if size >= least {
			return errors.New(words)
		}
		return nil
	}
}

func TestEachPassTriesEveryCaseOnce(t *testing.T) {
	for pass, want := range map[Pass][2]int{BothPasses: {20, 20}, SharedPass: {20, 0}, RacingPass: {0, 20}} {
		var calls [2]int
		result := checkRacer(t, racer{func(int) error { calls[0]++; return nil }, func(int) error { calls[1]++; return nil }}, Only(pass, Options{}))
		if calls != want || result != (Result{Cases: 20}) {
			t.Errorf("pass %d: %v calls and %+v, want %v calls", pass, calls, result, want)
		}
	}
	if result := checkRacer(t, racer{alone: failsFrom(99, "")}, Options{}); result != (Result{Cases: 20}) {
		t.Errorf("one that does not race: %+v", result)
	}
}

func TestARaceIsBlamedOnlyIfAllElseIsRight(t *testing.T) {
	for want, impl := range map[string]racer{
		"wrong alone": {failsFrom(7, "wrong alone"), failsFrom(3, "a race")},
		"a race":      {failsFrom(99, "wrong alone"), failsFrom(7, "a race")},
	} {
		if f := checkRacer(t, impl, Options{}).Failure; f == nil || !strings.Contains(f.Difference, want) || f.Size != 7 {
			t.Errorf("got %v, want %q at size 7", f, want)
		}
	}
}

func TestRacesThatWereNotReachedAreCounted(t *testing.T) {
	crowded := racer{failsFrom(99, ""), func(int) error { time.Sleep(3 * time.Second); return nil }}
	for _, c := range []struct {
		o    Options
		want Result
	}{
		{Options{}, Result{Cases: 7, Undecided: 13}},
		{Options{Cases: 40}, Result{Cases: 14, Undecided: 26}},
		{Options{Timeout: time.Minute}, Result{Cases: 20}},
	} {
		if got := checkRacer(t, crowded, c.o); got != c.want {
			t.Errorf("%d cases in %v: got %+v, want %+v", c.o.Cases, c.o.Timeout, got, c.want)
		}
	}
}
