//go:build linux

package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/measure/results"
)

// These sections are about the instrumented check: planted races, and planted bugs that need a rare input.

func (l *lab) buildPeer(name string) string {
	binary := filepath.Join(l.scratch, name)
	l.run("go", "build", "-C", "bench/peers", "-o", binary, "./"+name)
	return binary
}

// checks runs "check" with some more variables in its environment.
func (l *lab) checks(env []string, binary string, args ...string) []results.Check {
	cmd := exec.Command(binary, append([]string{"check", "--format", "json"}, args...)...)
	cmd.Env = append(cmd.Environ(), env...)
	printed, err := cmd.Output()
	var doc results.Document[results.Check]
	if json.Unmarshal(printed, &doc) != nil {
		l.err = cmp.Or(l.err, fmt.Errorf("%s gave no verdict: %w", binary, err))
	}
	return doc.Results
}

func (l *lab) races() sections {
	const seeds, twin = 20, "-right"
	binary := l.buildPeer("races")
	var all, wrong []string
	for _, c := range l.checks(nil, binary, "--cases", "1", "--timeout", "1s") {
		if all = append(all, c.Impl); !strings.HasSuffix(c.Impl, twin) {
			wrong = append(wrong, c.Impl)
		}
	}
	refuted, onThreads := make(map[string]int), make(map[string]int)
	count := func(into map[string]int, env []string, seed int, impls []string) {
		// A short --timeout cuts only the shrinking.
		for _, c := range l.checks(env, binary, "--impl", strings.Join(impls, ","), "--seed", fmt.Sprint(1+seed), "--timeout", "400ms") {
			if c.Failure != nil {
				into[c.Impl]++
			}
		}
	}
	for seed := 0; seed < seeds && l.err == nil; seed++ {
		count(refuted, []string{"GOMAXPROCS=1"}, seed, all)
		count(onThreads, []string{"PATH="}, seed, wrong) // without the go command there is no instrumented build
	}
	t := table.New("race", ">refuted", ">by real threads and porcupine alone", ">its twin accused")
	for _, name := range wrong {
		t.Add(name, fmt.Sprintf("%d of %d", refuted[name], seeds), fmt.Sprintf("%d of %d", onThreads[name], seeds), fmt.Sprint(refuted[name+twin]))
	}
	return sections{"races": measuredOn() + "\n\n" + markdown(t)}
}

func (l *lab) rare() sections {
	const limit = 30 * time.Second
	binary, tests := l.buildPeer("rare"), filepath.Join(l.scratch, "rare.test")
	l.run("go", "test", "-C", "bench/peers", "-c", "-fuzz", "Text", "-o", tests, "./rare")
	plainTests := filepath.Join(l.scratch, "plain.test")
	l.run("go", "test", "-C", "bench/peers", "-c", "-o", plainTests, "./rare")
	t, found := table.New("bug", ">check", ">go test -fuzz", ">rapid"), make([]int, 3)
	bugs := l.checks(nil, binary, "--cases", "1")
	for _, bug := range bugs {
		target := map[string]string{"text": "FuzzText", "bytes": "FuzzBytes"}[bug.Problem]
		cells := []string{bug.Impl}
		for i, command := range [][]string{
			{binary, "check", bug.Problem, "--impl", bug.Impl, "--time", limit.String()},
			{tests, "-routine", bug.Impl, "-test.run", "^$", "-test.fuzz", target, "-test.fuzztime", limit.String(), "-test.parallel", "1", "-test.fuzzcachedir", bug.Impl},
			{"timeout", limit.String(), plainTests, "-routine", bug.Impl, "-test.run", "ByRapid", "-rapid.checks", "2000000000", "-rapid.nofailfile"},
		} {
			cmd, start := exec.Command(command[0], command[1:]...), time.Now()
			cmd.Dir = l.scratch
			printed, _ := cmd.CombinedOutput() // what it prints tells
			if cells = append(cells, ""); strings.Contains(string(printed), "differs from its right twin") {
				cells[1+i], found[i] = fmt.Sprintf("%.1f s", time.Since(start).Seconds()), found[i]+1
			}
			l.run("rm", "-rf", filepath.Join(l.scratch, "testdata"))
		}
		t.Add(cells...)
	}
	t.Add(fmt.Sprint("found, of ", len(bugs)), fmt.Sprint(found[0]), fmt.Sprint(found[1]), fmt.Sprint(found[2]))
	return sections{"rare": measuredOn() + "\n\n" + markdown(t)}
}
