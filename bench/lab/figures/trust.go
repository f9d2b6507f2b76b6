//go:build linux

package main

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
)

// These sections say how far the product's verdicts can be trusted.

func (l *lab) runner() sections {
	wrapped := filepath.Join(l.scratch, "wrapped")
	l.run("go", "build", "-C", "bench/lab", "-o", wrapped, "./wrapped")
	t := table.New("one of ours, wrapped as a runner", ">its time over the original's", "95 % interval")
	for _, c := range []struct{ problem, impl, workload string }{
		{"route", "fifo", "internet.*routes"}, {"cycle", "kahn", "internet"}, {"lookup", "direct", "ipv4.*op=packed.*inside"},
	} {
		rows := l.timings(l.routebench(), "run", c.problem, "--impl", c.impl+",wrapped", "--workload", c.workload, "--cases", "20",
			"--runner", fmt.Sprintf("wrapped=%s %s %s", wrapped, c.problem, c.impl))
		if l.err != nil {
			return nil
		}
		ratio := timeOver(among(rows, "wrapped")[0], among(rows, c.impl)[0])
		t.Add(c.problem+" "+c.impl, table.Change(ratio.Center-1), table.Change(ratio.Low-1)+" to "+table.Change(ratio.High-1))
	}
	return sections{"runner": markdown(t)}
}

func (l *lab) mutants() sections {
	return sections{"mutants": string(l.run("go", "run", "-C", "bench/lab", "./mutate"))}
}

const plantedSeeds = "20"

func (l *lab) planted() sections {
	// The test fails if a bug escapes, which is a figure too.
	test := exec.Command("go", "test", "./props", "-count", "1", "-timeout", "3h", "-v", "-run", "Planted", "-seeds", plantedSeeds)
	printed, err := test.Output()
	rows := regexp.MustCompile(`(?m)^\| .* \|$`).FindAllString(string(printed), -1)
	escaped := len(regexp.MustCompile(`(?m)^ +--- FAIL: TestPlanted`).FindAll(printed, -1))
	if err != nil && escaped == 0 {
		l.err = fmt.Errorf("%v: %w\n%s", test, err, printed)
	}
	slices.Sort(rows)
	const sentence = "Of %d planted bugs, the default check catches %d on each of %s seeds."
	const header = "| problem | bug | median cases | most cases | largest counterexample |\n|---|---|--:|--:|--:|\n"
	return sections{
		"planted":     fmt.Sprintf(sentence, len(rows)+escaped, len(rows), plantedSeeds),
		"planted-all": header + strings.Join(rows, "\n"),
	}
}

func (l *lab) calibrate(flags string, names ...string) string {
	args := append([]string{"run", "-C", "bench/lab", "./calibrate", "-log", *calibrationLog}, strings.Fields(flags)...)
	for _, name := range names {
		args = append(args, filepath.Join(*repositories, name))
	}
	return string(l.run("go", args...))
}

func (l *lab) gate() sections {
	return sections{"gate": measuredOn() + "\n\n" + l.calibrate("-harmless 1", "btree", "gjson", "xxhash", "cidranger")}
}

func (l *lab) gateOnMetric() sections {
	return sections{"gate-metric": measuredOn() + "\n\n" + l.calibrate("-changes metric")}
}

func (l *lab) gateOnCommits() sections {
	return sections{"gate-commits": l.calibrate("-changes commits", "go-runewidth", "bitset", "httprouter", "gjson", "xxhash")}
}

func (l *lab) gateBesidePlainRuns() sections {
	return sections{"gate-plain": measuredOn() + "\n\n" + l.calibrate("-changes plain -busy=false", "time", "conc")}
}
