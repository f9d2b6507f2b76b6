package testbin

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/routebench/routebench/internal/gobench/benchtext"
)

func TestPrintingHidesAndFakesNoResult(t *testing.T) {
	const figures = "  100000\t        12.5 ns/op\t   9000 routebench-timed\t       8 B/op\t       1 allocs/op\n"
	for name, printed := range map[string]string{
		"nothing":                 "BenchmarkA/x-2   \t" + figures,
		"lines":                   "goos: linux\nstarting\nBenchmarkA/x-2   \tready\npanic: no\n--- FAIL: inner\n" + figures + "PASS\n",
		"no newlines":             "loading...BenchmarkA/x-2   \tdone 5" + strings.TrimLeft(figures, " "),
		"a flood":                 "BenchmarkA/x-2\t" + strings.Repeat("0123456789 Benchmark", 20_000) + figures,
		"results of its own":      "BenchmarkA/x-2\tBenchmarkOther-2\t 1\t 5 ns/op\t 0 B/op\t 0 allocs/op\nBenchmarkA 3 4 ns/op\n" + figures,
		"a log after the figures": "BenchmarkA/x-2\t" + figures + "--- BENCH: BenchmarkA/x-2\n    a_test.go:9: 7\t 3 ns/op\t 0 B/op\t 0 allocs/op\n",
	} {
		for _, chunk := range []int{1, 7, 1 << 15} {
			tr := Transcript{parser: benchtext.Parser{Functions: []string{"BenchmarkA"}}, suffix: "-2"}
			for piece := range slices.Chunk([]byte(printed), max(chunk, len(printed)/500)) {
				_, _ = tr.Write(piece)
			}
			if len(tr.Results) != 1 || tr.Results[0].Name != "BenchmarkA/x" || tr.Results[0].Timed != 9000 || fmt.Sprint(tr.Results[0].Values) != "map[B/op:8 allocs/op:1 ns/op:12.5]" {
				t.Errorf("%s: %+v", name, tr.Results)
			}
		}
	}
}

func TestSelectionKeepsEveryLevel(t *testing.T) {
	s, err := ParseSelection(`Put/(a|b)/[/|]|Get`)
	if got, want := s.Pattern([]string{"BenchmarkPut", "BenchmarkGet", "BenchmarkGetAll", "BenchmarkOther"}), `^(BenchmarkPut)$/(a|b)/[/|]|^(BenchmarkGet|BenchmarkGetAll)$`; got != want || err != nil {
		t.Errorf("got %s (%v), want %s", got, err, want)
	}
}
