package stateful

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/check/values"
)

// registers makes a machine of numbers, by their keys.
func registers(t *testing.T, concurrent bool) *Machine[map[int]int] {
	op := func(name string, call func(map[int]int, *Args) int) Op[map[int]int] {
		return Op[map[int]int]{Name: name, Share: 1, Run: func(m map[int]int, a *Args) { call(m, a) }, Do: func(m map[int]int, a *Args) Results {
			return Results{values.Of(call(m, a))}
		}}
	}
	m, err := New(Spec[map[int]int]{Model: func(int) map[int]int { return map[int]int{} }, Concurrent: concurrent, Ops: []Op[map[int]int]{
		op("Set", func(m map[int]int, a *Args) int { m[a.Key()] = a.Value(); return 0 }),
		op("Get", func(m map[int]int, a *Args) int { return m[a.Key()] }),
		op("Add", func(m map[int]int, a *Args) int { m[0] += a.IntN(3); return 0 }),
	}})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestEveryHistoryReadsBack(t *testing.T) {
	m := registers(t, true)
	for i := range 200 {
		text := m.Format(m.small(i, i))
		for _, saved := range []string{text, "\ufeff# a note\r\n\r\n" + strings.ReplaceAll(text, "\n", " \t# and another\r\n"), strings.TrimSpace(text)} {
			if h, err := m.Parse(saved, "f"); err != nil || m.Format(h) != text {
				t.Fatalf("%q reads as %q (%v)", saved, m.Format(h), err)
			}
		}
	}
}

func TestBadTextIsRefusedWithItsLine(t *testing.T) {
	for text, want := range map[string]string{
		"":                                     "f: there are no calls",
		"Get(1)":                               "f:1: want New(SIZE) first",
		"New(0)":                               "f:1: want New(SIZE) first",
		"New(99999999999)":                     "f:1: want New(SIZE) first",
		"New(1)\nPut(1)":                       `f:2: there is no operation "Put"`,
		"New(1)\nSet(1)":                       "f:2: Set takes 2 arguments, not 1",
		"New(1)\n\nGet(-1)":                    `f:3: the argument "-1" is no whole number`,
		"New(1)\nAdd(3)":                       "f:2: argument 1 of Add must be below 3",
		"New(1)\nGet 1":                        `f:2: "Get 1" is no call`,
		"New(1)\ngo":                           `f:2: "" is no call`,
		"New(1)\ngo Get(0)\nGet(0)\ngo Get(0)": `f:4: the lines with "go" must stand together`,
	} {
		if _, err := registers(t, true).Parse(text, "f"); !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
	if _, err := registers(t, false).Parse("New(1)\ngo Get(0)", "f"); !strings.Contains(fmt.Sprint(err), "not concurrent") {
		t.Errorf("got %v", err)
	}
}

func happened(start, end int64, result, op int, args ...int) event {
	return event{Call: Call{op, args}, stage: 1, start: start, end: end, results: Results{values.Of(result)}}
}

const set, get = 0, 1

func TestOnlyCallsThatOverlapMayBeReordered(t *testing.T) {
	for name, c := range map[string]struct {
		events []event
		right  bool
	}{
		"an old value during the write": {[]event{happened(1, 4, 0, set, 0, 7), happened(2, 3, 0, get, 0)}, true},
		"a new value during the write":  {[]event{happened(1, 4, 0, set, 0, 7), happened(2, 3, 7, get, 0)}, true},
		"an old value after the write":  {[]event{happened(1, 2, 0, set, 0, 7), happened(3, 4, 0, get, 0)}, false},
		"a new value, and then the old": {[]event{happened(1, 6, 0, set, 0, 7), happened(2, 3, 7, get, 0), happened(4, 5, 0, get, 0)}, false},
	} {
		if err := registers(t, true).linearizable(1, c.events); (err == nil) != c.right || err != nil && !judge.IsMismatch(err) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestASearchThatRunsOutOfTimeAccusesNobody(t *testing.T) {
	defer func(usual time.Duration) { searchTime = usual }(searchTime)
	searchTime = time.Millisecond
	// No order gives this read, but only a search through all subsets of the writes can tell.
	events := []event{happened(1, 100, 9, get, 0)}
	for key := range 30 {
		events = append(events, happened(1, 100, 0, set, key, 1))
	}
	if err := registers(t, true).linearizable(1, events); !errors.Is(err, check.ErrUndecided) || judge.IsMismatch(err) {
		t.Errorf("got %v", err)
	}
}

func TestAModelThatVariesJudgesNothing(t *testing.T) {
	m, made := registers(t, false), 0
	m.Model = func(int) map[int]int { made++; return map[int]int{0: made} }
	err := m.Judge(func(int) map[int]int { return map[int]int{} }, History{Size: 1, Stages: [][]Call{{{get, []int{0}}}}}, nil)
	if !check.IsFault(err) || !strings.Contains(err.Error(), "the model is at fault") {
		t.Errorf("got %v", err)
	}
}
