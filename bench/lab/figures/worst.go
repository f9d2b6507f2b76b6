//go:build linux

package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"os/exec"
	"regexp"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/results"
)

func (l *lab) worst() sections {
	printed := l.run("go", "test", "-C", "bench/peers", "./slow", "-count", "1", "-v", "-run", "KnownWorst", "-search", "20s")
	const header = "| routine | size | known worst | share that worst reaches | that random search reaches | time over usual | its claim of n log n |\n|---|--:|--:|--:|--:|--:|---|\n"
	return sections{"worst": measuredOn() + "\n\n" + header + strings.Join(regexp.MustCompile(`(?m)^\| .* \|$`).FindAllString(string(printed), -1), "\n")}
}

func (l *lab) worstLookup() sections {
	var doc results.Document[results.Worst]
	printed, err := exec.Command(l.peers(), "worst", "lookup", "--time", "20s", "--out", l.scratch, "--format", "json").Output()
	if json.Unmarshal(printed, &doc) != nil { // a wrong answer of one table is a figure too
		l.err = cmp.Or(l.err, fmt.Errorf("worst gave no results: %w", err))
	}
	for _, c := range doc.Checks {
		log.Printf("%s is wrong on %s: %v", c.Impl, c.Workload, c.Failure)
	}
	t := table.New("table", ">usual", ">its worst", ">times usual", ">on the worst of any")
	for _, w := range doc.Results {
		if w.Ratio == nil || w.Ns == nil {
			t.Add(w.Impl, "", w.Note, "", "")
			continue
		}
		slowest := "wrong, or unfinished"
		if !math.IsInf(w.Slowest(), 1) {
			slowest = table.Duration(w.Slowest())
		}
		t.Add(w.Impl, table.Duration(*w.UsualNs), table.Duration(*w.Ns), fmt.Sprintf("%.3g (%.3g–%.3g)", w.Ratio.Value, *w.Ratio.Low, *w.Ratio.High), slowest)
	}
	return sections{"worst-lookup": measuredOn() + "\n\n" + markdown(t)}
}
