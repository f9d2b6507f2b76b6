//go:build linux

package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/sys/atomicfile"
)

const (
	creepingWork = "package creep\n\nfunc Work(x uint64) uint64 {\n\tfor range %d {\n\t\tx ^= x << 13\n\t\tx ^= x >> 7\n\t\tx ^= x << 17\n\t}\n\treturn x\n}\n"
	creepingTest = "package creep\n\nimport \"testing\"\n\nvar sink uint64 = 1\n\nfunc BenchmarkWork(b *testing.B) {\n\tfor b.Loop() {\n\t\tsink = Work(sink)\n\t}\n}\n"

	slight, steep, broken = 1.012, 1.15, 0
	slightCommits         = 12
)

// creeping makes a repository whose loop grows from commit to commit. The steep commit and the one that does not build
// are at random places, though the latter is never the last. It gives the folder and the steep one's number, from 1.
func (l *lab) creeping(seed uint64) (dir string, step int) {
	r := rand.New(rand.NewPCG(seed, 0))
	factors := slices.Insert(slices.Repeat([]float64{slight}, slightCommits), r.IntN(slightCommits+1), steep)
	factors = slices.Insert(factors, r.IntN(len(factors)), broken)
	dir = filepath.Join(l.scratch, fmt.Sprint("creep", seed))
	write := func(name, text string) {
		l.err = cmp.Or(l.err, atomicfile.Write(filepath.Join(dir, name), []byte(text)))
	}
	write("go.mod", "module example.com/creep\n\ngo 1.24\n")
	write("work_test.go", creepingTest)
	l.run("git", "init", "-q", dir)
	rounds := 10_000.0
	for i, factor := range append([]float64{1}, factors...) {
		if rounds *= cmp.Or(factor, 1); factor == broken {
			write("work.go", "package creep\n\nfunc Work(")
		} else {
			write("work.go", fmt.Sprintf(creepingWork, int(rounds)))
		}
		l.run("git", "-C", dir, "add", ".")
		l.run("git", "-C", dir, "-c", "user.name=lab", "-c", "user.email=lab@invalid", "commit", "-qm", fmt.Sprint("Commit ", i))
	}
	return dir, 1 + slices.Index(factors, steep)
}

func (l *lab) historyOf(dir string) (h results.History, took time.Duration) {
	cmd := exec.Command(l.routebench(), "history", "--since", fmt.Sprint("HEAD~", slightCommits+2), "--store", dir+".store", "--format", "json")
	cmd.Dir = dir
	start := time.Now()
	printed, err := cmd.Output() // it exits with 1
	if json.Unmarshal(printed, &h) != nil || len(h.Benchmarks) == 0 {
		l.err = cmp.Or(l.err, fmt.Errorf("%v gave no history: %w", cmd, err))
	}
	return h, time.Since(start)
}

func (l *lab) history() sections {
	const runs, points = 10, 0.03
	truth := math.Pow(slight, slightCommits)
	var named, near, holds int
	var worst float64
	var firsts, seconds []float64
	for seed := range uint64(runs) {
		dir, step := l.creeping(seed)
		h, first := l.historyOf(dir)
		_, second := l.historyOf(dir)
		if l.err != nil {
			return nil
		}
		line := h.Benchmarks[0]
		if len(line.Steps) == 1 && line.Steps[0].Commit == h.Commits[step].Commit {
			named++
		}
		if math.Abs(line.Drift.Value-truth) <= points {
			near++
		}
		if line.Drift.Low != nil && *line.Drift.Low <= truth && truth <= *line.Drift.High {
			holds++
		}
		worst, firsts, seconds = max(worst, math.Abs(line.Drift.Value-truth)), append(firsts, float64(first)), append(seconds, float64(second))
		log.Printf("run %d: %d steps, a drift of %.3f, in %v and then %v", seed+1, len(line.Steps), line.Drift.Value, first, second)
	}
	of := func(n int) string { return fmt.Sprintf("%d of %d", n, runs) }
	t := table.New(">names that step and no other", ">drift within 3 points", ">its largest error", ">its interval holds", ">median time", ">longest", ">longest second run")
	t.Add(of(named), of(near), fmt.Sprintf("%.1f points", 100*worst), of(holds),
		table.Duration(median(firsts)), table.Duration(slices.Max(firsts)), table.Duration(slices.Max(seconds)))
	return sections{"history": markdown(t)}
}
