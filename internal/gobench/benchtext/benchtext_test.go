package benchtext

import (
	"fmt"
	"slices"
	"testing"
)

func TestEachKindOfLine(t *testing.T) {
	for line, want := range map[string]Kind{
		"BenchmarkA-2   \t 100\t 5 ns/op":         Figures,
		"BenchmarkA-2   \t 100\t 5":               Damaged,
		"BenchmarkA 100":                          Crash,
		"Benchmarking 100 things":                 Other,
		"Unit ops better=higher":                  Unit,
		"cpu: AMD EPYC":                           Setting,
		"--- SKIP: BenchmarkA":                    Skip,
		"--- FAIL: BenchmarkA":                    Failure,
		"BenchmarkA-2   \tpanic: no":              Crash,
		"FAIL\texample.com/m [build failed]":      FailedPackage,
		"ok  \texample.com/m\t1.2s":               Pass,
		"     100\t 5 ns/op, with no name before": Other,
	} {
		if got := new(Parser).Parse(line); got.Kind != want {
			t.Errorf("%q: got %+v, want kind %d", line, got, want)
		}
	}
}

// A saved file and a running binary give the same result for the same text.
func TestFiguresFindTheirNameAcrossOtherPrinting(t *testing.T) {
	for _, functions := range [][]string{nil, {"BenchmarkA"}} {
		p, last := Parser{Functions: functions}, Line{}
		for _, line := range []string{"BenchmarkA/x-2  \tloading", "still loading", "  100\t 1.5 ns/op\t NaN hits\t 8 B/op\t 1 allocs/op"} {
			last = p.Parse(string(p.TakeName([]byte(line))))
		}
		want := []Value{{"ns/op", 1.5}, {"B/op", 8}, {"allocs/op", 1}}
		if last.Kind != Figures || last.Name != "BenchmarkA/x-2" || last.Iterations != 100 || !slices.Equal(last.Values, want) {
			t.Errorf("with the functions %q: got %+v", functions, last)
		}
	}
}

func TestUnitLinesAddUp(t *testing.T) {
	var p Parser
	for _, line := range []string{"Unit hits better=higher", "Unit tests passed", "Unit misses better=lower"} {
		p.Parse(line)
	}
	if got := fmt.Sprint(p.Units.GetBetter("hits"), p.Units.GetBetter("misses")); got != "1 -1" {
		t.Errorf("got %s", got)
	}
}
