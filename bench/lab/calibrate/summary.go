package main

import (
	"fmt"
	"slices"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// summary has a line for each of the named repositories, and one for all of them.
func (j journal) summary(names []string) *table.Table {
	t := table.New("repository", ">false alarms", ">benchstat's", ">decided", ">5 % caught", ">by benchstat", ">3 % caught",
		">either called ok", ">longest gate", ">serial correlation")
	for _, name := range names {
		t.Add(j.of(name).line(name)...)
	}
	if len(names) > 1 {
		t.Add(j.of(names...).line("all")...)
	}
	return t
}

func (j journal) of(names ...string) journal {
	return slices.DeleteFunc(slices.Clone(j), func(o outcome) bool { return o.Commit != "" || !slices.Contains(names, o.Repository) })
}

func regressed(v finding) bool { return v.Gate == verdict.Regressed }
func decided(v finding) bool   { return v.Gate != verdict.Inconclusive }

func (j journal) line(name string) []string {
	flagged := func(v finding) bool { return v.Flagged }
	passed := func(v finding) bool { return v.Gate == verdict.OK || v.Gate == verdict.Improved }
	asked := slices.DeleteFunc(slices.Clone(j), func(o outcome) bool { return !o.asksBenchstat() })
	longest, all := 0.0, serial{}
	for _, o := range j {
		longest, all = max(longest, o.Seconds), all.plus(o.Serial)
	}
	return []string{
		name,
		j.count(harmless, regressed),
		asked.count(harmless, flagged),
		j.count(harmless, decided),
		j.count(slightly, regressed),
		j.count(slightly, flagged),
		j.count(faintly, regressed),
		j.countIn([]float64{slightly, faintly}, passed),
		fmt.Sprintf("%.0f s", longest),
		all.String(),
	}
}

func (j journal) count(planted float64, holds func(finding) bool) string {
	return j.countIn([]float64{planted}, holds)
}

func (j journal) countIn(planted []float64, holds func(finding) bool) string {
	n, total := 0, 0
	for _, o := range j {
		for _, v := range o.Verdicts {
			if slices.Contains(planted, o.Planted) {
				if total++; holds(v) {
					n++
				}
			}
		}
	}
	return fmt.Sprintf("%d of %d", n, total)
}
