//go:build linux

package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/results"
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
	const seeds, fewerSeeds, twin = 20, 5, "-right"
	binary := l.buildPeer("races")
	var all, wrong, twins []string
	for _, c := range l.checks([]string{"PATH="}, binary, "--cases", "1", "--timeout", "1s") {
		all = append(all, c.Impl)
	}
	for _, name := range all {
		if slices.Contains(all, name+twin) {
			wrong, twins = append(wrong, name), append(twins, name+twin)
		}
	}
	refutals := func(env string, seeds int, impls []string) map[string]int {
		counts := make(map[string]int)
		for seed := 1; seed <= seeds && l.err == nil; seed++ {
			// A short --timeout cuts only the shrinking.
			for _, c := range l.checks([]string{env}, binary, "--impl", strings.Join(impls, ","), "--seed", fmt.Sprint(seed), "--timeout", "400ms") {
				if c.Failure != nil {
					counts[c.Impl]++
				}
			}
		}
		return counts
	}
	// Without the go command there is no instrumented build.
	refuted, accused, onThreads := refutals("GOMAXPROCS=1", seeds, wrong), refutals("GOMAXPROCS=", fewerSeeds, twins), refutals("PATH=", fewerSeeds, wrong)
	t, least, total, totalOnThreads, totalAccused := table.New("race", ">refuted", ">on real threads, with porcupine", ">its twin accused"), seeds, 0, 0, 0
	of := func(count, all int) string { return fmt.Sprintf("%d of %d", count, all) }
	for _, name := range wrong {
		t.Add(name, of(refuted[name], seeds), of(onThreads[name], fewerSeeds), of(accused[name+twin], fewerSeeds))
		least, total, totalOnThreads, totalAccused = min(least, refuted[name]), total+refuted[name], totalOnThreads+onThreads[name], totalAccused+accused[name+twin]
	}
	sum := table.New("races", ">checks that refute", ">for the hardest race", ">on real threads, with porcupine", ">right twins accused")
	sum.Add(fmt.Sprint(len(wrong)), of(total, seeds*len(wrong)), of(least, seeds), of(totalOnThreads, fewerSeeds*len(wrong)), of(totalAccused, fewerSeeds*len(wrong)))
	return sections{"races": measuredOn() + "\n\n" + markdown(sum), "races-all": measuredOn() + "\n\n" + markdown(t)}
}

// schedules times whole commands. The instrumented build has three quarters of --time, and one core.
func (l *lab) schedules() sections {
	const length, runs = 4 * time.Second, 5
	binary, rates, added := l.buildPeer("races"), []float64{}, []float64{}
	shortest := func(env string) time.Duration {
		start := time.Now()
		l.checks([]string{env}, binary, "--impl", "lost-update-right", "--cases", "1")
		return time.Since(start)
	}
	shortest("GOMAXPROCS=") // which makes the build
	for range runs {
		for _, c := range l.checks(nil, binary, "--impl", "lost-update-right", "--time", length.String()) {
			rates = append(rates, float64(c.Reach.Schedules)/(length*3/4).Seconds())
		}
		added = append(added, (shortest("GOMAXPROCS=") - shortest("PATH=")).Seconds())
	}
	const sentence = "A small counter gets %.0f schedules a second on one core, and the instrumented build adds %.2f s to a second run. Both are medians of %d."
	return sections{"schedules": fmt.Sprintf(sentence, median(rates), median(added), runs)}
}

func (l *lab) libraries() sections {
	t := table.New("library", "verdict", ">schedules", ">statements run")
	for _, c := range l.checks(nil, l.buildPeer("libraries"), "--time", "20s") {
		t.Add(c.Impl, string(c.Status), fmt.Sprint(c.Reach.Schedules), fmt.Sprintf("%d of %d", c.Reach.Statements-len(c.Reach.Missed), c.Reach.Statements))
	}
	return sections{"libraries": measuredOn() + "\n\n" + markdown(t)}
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
	sum := table.New("rare bugs", ">found by check", ">by go test -fuzz", ">by rapid")
	sum.Add(fmt.Sprint(len(bugs)), fmt.Sprint(found[0]), fmt.Sprint(found[1]), fmt.Sprint(found[2]))
	return sections{"rare": measuredOn() + "\n\n" + markdown(sum), "rare-all": measuredOn() + "\n\n" + markdown(t)}
}
