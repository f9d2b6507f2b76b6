//go:build linux

package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/routebench/routebench/internal/base/atomicfile"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/measure/results"
)

// These sections are about checking a problem of one's own: shrinking, and objects with state.

func (l *lab) shrinking() sections {
	printed := l.run("go", "test", "./props", "-count", "1", "-timeout", "1h", "-v", "-run", "ChallengesBesideRapid", "-beside-rapid")
	type tally struct{ runs, ours, rapids, longest int }
	sums := map[string]*tally{"public": {}, "further": {}}
	row := func(t *table.Table, name string, n tally) {
		t.Add(name, fmt.Sprintf("%d of %d", n.ours, n.runs), fmt.Sprintf("%d of %d", n.rapids, n.runs), table.Duration(float64(n.longest)))
	}
	each := table.New("challenge", ">least found", ">by rapid", ">our longest")
	for line := range strings.Lines(string(printed)) {
		fields, n := strings.SplitN(line, "\t", 3), tally{}
		if sum := sums[fields[0]]; sum != nil {
			if _, err := fmt.Sscan(fields[2], &n.runs, &n.ours, &n.rapids, &n.longest); err != nil {
				l.err = err
			}
			*sum = tally{sum.runs + n.runs, sum.ours + n.ours, sum.rapids + n.rapids, max(sum.longest, n.longest)}
			if fields[0] == "public" {
				row(each, fields[1], n)
			}
		}
	}
	row(each, "all twelve", *sums["public"])
	row(each, "others, written here", *sums["further"])
	return sections{"shrinking": markdown(each)}
}

// buildStatePage builds one of the programs of docs/state.md.
func (l *lab) buildStatePage(program string) (binary string) {
	page, err := os.ReadFile("docs/state.md")
	root, rootErr := os.Getwd()
	l.err = cmp.Or(l.err, err, rootErr)
	dir := filepath.Join(l.scratch, "state-"+program)
	for _, file := range regexp.MustCompile("(?s)<!-- file: (\\S+) -->\n```go\n(.*?)```").FindAllSubmatch(page, -1) {
		l.err = cmp.Or(l.err, atomicfile.Write(filepath.Join(dir, string(file[1])), file[2]))
	}
	for _, line := range regexp.MustCompile(`(?m)^\$ (go (mod|get) .*)`).FindAllSubmatch(page, -1) {
		l.run("sh", "-c", `cd "$1" && CLONE=$2 && `+string(line[1]), "sh", dir, root)
	}
	l.run("go", "build", "-C", dir, "-o", program+".out", "./"+program)
	return filepath.Join(dir, program+".out")
}

func (l *lab) state() sections {
	binary := l.buildStatePage("maps")
	t := table.New("map", "machine", ">checks", ">refuted", ">median cases", ">most calls shown", ">cases skipped", ">longest check")
	crowd := 2 * runtime.NumCPU() // checks at once, each of which wants two cores or more
	const fewer = 200             // cases, since a crowded check of all takes half a minute
	for _, c := range []struct {
		impl                 string
		seeds, atOnce, cases int
	}{
		{"unlocked", 20, 1, 0}, {"twolocks", 20, 1, 0}, {"unlocked", 20, crowd, 0}, {"twolocks", 20, crowd, 0},
		{"sync", 70, crowd, fewer}, {"xsync", 70, crowd, fewer}, {"locked", 70, crowd, fewer},
	} {
		checks := l.checkOnSeeds(binary, c.impl, c.seeds, c.atOnce, c.cases)
		if l.err != nil {
			return nil
		}
		var refuted, calls, skipped int
		var longest time.Duration
		var cases []float64
		for _, check := range checks {
			if check.Failure != nil {
				refuted, calls = refuted+1, max(calls, check.Failure.Size)
			}
			cases, skipped, longest = append(cases, float64(check.Cases)), skipped+check.TooLarge+check.Undecided, max(longest, check.Took)
		}
		t.Add(c.impl, map[bool]string{true: "idle", false: "busy"}[c.atOnce == 1], strconv.Itoa(c.seeds), strconv.Itoa(refuted),
			fmt.Sprintf("%.0f", median(cases)), strconv.Itoa(calls), strconv.Itoa(skipped), table.Duration(float64(longest)))
	}
	return sections{"state": markdown(t)}
}

// checkOnSeeds makes the default effort if cases is zero.
func (l *lab) checkOnSeeds(binary, impl string, seeds, atOnce, cases int) []results.Check {
	checks := make([]results.Check, seeds)
	var group errgroup.Group
	group.SetLimit(atOnce)
	for seed := 0; seed < seeds && l.err == nil; seed++ {
		group.Go(func() error {
			start := time.Now()
			args := []string{"check", "--impl", impl, "--seed", strconv.Itoa(seed + 1), "--format", "json"}
			if cases > 0 {
				args = append(args, "--cases", strconv.Itoa(cases))
			}
			printed, err := exec.Command(binary, args...).Output()
			var doc results.Document[results.Check]
			if json.Unmarshal(printed, &doc) != nil || len(doc.Results) != 1 {
				return fmt.Errorf("checking %s gave no verdict: %w", impl, err)
			}
			checks[seed] = doc.Results[0]
			checks[seed].Took = time.Since(start)
			return nil
		})
	}
	l.err = cmp.Or(l.err, group.Wait())
	return checks
}
