//go:build linux

package main

import (
	"encoding/json"
	"fmt"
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
	if printed := l.run(l.peers(), "worst", "lookup", "--time", "20s", "--out", l.scratch, "--format", "json"); l.err == nil {
		l.err = json.Unmarshal(printed, &doc)
	}
	t := table.New("table", ">usual", ">its worst", ">times usual", ">on the worst of any")
	for _, w := range doc.Results {
		if w.Ratio == nil || w.Ns == nil {
			t.Add(w.Impl, "", w.Note, "", "")
			continue
		}
		t.Add(w.Impl, table.Duration(*w.UsualNs), table.Duration(*w.Ns), fmt.Sprintf("%.3g (%.3g–%.3g)", w.Ratio.Value, *w.Ratio.Low, *w.Ratio.High), table.Duration(w.Slowest()))
	}
	return sections{"worst-lookup": measuredOn() + "\n\n" + markdown(t)}
}
