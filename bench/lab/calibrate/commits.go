package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
)

// A commit is a real change to a public repository. Whether it is harmless is model-labelled, from its diff.
type commit struct {
	repository, hash, what string
	// slows, if set, is a benchmark that the commit sped up. It is then gated in reverse, and only that benchmark's function.
	slows string
}

var commits = []commit{
	{repository: "go-runewidth", hash: "2cd35a6", what: "adds an unused field"},
	{repository: "go-runewidth", hash: "c6c0a14", what: "adds a function"},
	{repository: "bitset", hash: "dbb9527", what: "reverted: slows NextClear", slows: "BenchmarkBitsetOps/NextClear"},
	{repository: "bitset", hash: "57b6694", what: "mends a function that no benchmark calls"},
	{repository: "httprouter", hash: "3425025", what: "adds a test on the way to a redirect"},
	{repository: "httprouter", hash: "fe77dd0", what: "widens such a test"},
	{repository: "gjson", hash: "b622071", what: "changes an encoder that no benchmark calls"},
	{repository: "gjson", hash: "6ee9f87", what: "exports a function"},
	{repository: "gjson", hash: "0fac2c9", what: "adds iterators"},
	{repository: "xxhash", hash: "34f9c9a", what: "renumbers an array of constants"},
}

// completeCommits gates those commits of one repository that the journal lacks.
func (j *journal) completeCommits(ctx context.Context, l *lab) error {
	for _, c := range commits {
		if c.repository != l.name {
			continue
		}
		id := trialID{Repository: l.name, Commit: c.hash}
		if err := j.add(id, func() (outcome, error) { return l.tryCommit(ctx, id, c) }); err != nil {
			return err
		}
	}
	return nil
}

func (l *lab) tryCommit(ctx context.Context, id trialID, c commit) (outcome, error) {
	setUp, args := []string{"reset -q --hard " + c.hash, "clean -fdq"}, []string{"--base", "HEAD~1", "."}
	if function, _, _ := strings.Cut(c.slows, "/"); c.slows != "" {
		setUp, args = append(setUp, "revert --no-edit HEAD"), append(args, "--bench", only(function))
	}
	if err := l.git(ctx, setUp...); err != nil {
		return outcome{}, err
	}
	report, seconds, err := l.gate(ctx, args...)
	return outcome{trialID: id, Seconds: seconds, Verdicts: verdictsOf(report, true)}, err
}

// commitSummary has a line for each commit of the named repositories, and one for all that are harmless.
func (j *journal) commitSummary(names []string) *table.Table {
	t := table.New("commit", "what it does", ">timings decided", "alarms", ">time")
	var allHarmless journal
	for _, c := range commits {
		i := slices.IndexFunc(*j, func(o outcome) bool { return o.Commit == c.hash })
		if i < 0 || !slices.Contains(names, c.repository) {
			continue
		}
		one := (*j)[i : i+1]
		if c.slows == "" {
			allHarmless = append(allHarmless, one...)
		}
		t.Add(c.repository+" "+c.hash, c.what, one.count(harmless, decided), one.alarms(), fmt.Sprintf("%.0f s", one[0].Seconds))
	}
	t.Add("all harmless ones", "", allHarmless.count(harmless, decided), allHarmless.alarms(), "")
	return t
}

func (j journal) alarms() string {
	var alarms []string
	for _, o := range j {
		for _, v := range o.Verdicts {
			if regressed(v) {
				_, name, _ := strings.Cut(v.Benchmark, ".Benchmark")
				alarms = append(alarms, name+":"+v.Detail)
			}
		}
	}
	if len(alarms) == 0 {
		return "none"
	}
	return strings.Join(alarms, "; ")
}
