package comment

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/internal/gobench/gate"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// joined is the results of a gate's shards, or of a gate that has none.
type joined struct {
	verdict.Report
	measured results.Measured
	// folderOf has those that were read, by the number of their shard, and absent those that have no results.
	folderOf map[int]string
	absent   []string
	count    int
}

// readShards joins the reports in some folders.
func readShards(folders []string) (joined, error) {
	whole := joined{folderOf: make(map[int]string)}
	var lack error
	for _, named := range folders {
		for _, folder := range resultsIn(named) {
			saved, err := results.LoadGate(folder)
			if errors.Is(err, fs.ErrNotExist) {
				whole.absent, lack = append(whole.absent, folder), err
				continue
			} else if err == nil {
				err = whole.add(folder, saved)
			}
			if err != nil {
				return whole, err
			}
		}
	}
	if len(whole.folderOf) == 0 {
		return whole, lack
	}
	return whole, nil
}

// resultsIn is a folder, or those within it if it has no results itself. actions/download-artifact makes a folder for
// each artifact, unless there is only one.
func resultsIn(folder string) (within []string) {
	entries, _ := os.ReadDir(folder) // LoadGate says what is wrong with it
	for _, entry := range entries {
		if entry.Name() == results.GateFile {
			return []string{folder}
		} else if entry.IsDir() {
			within = append(within, filepath.Join(folder, entry.Name()))
		}
	}
	if within == nil {
		return []string{folder}
	}
	return within
}

func (j *joined) add(folder string, saved results.Gate) error {
	var shard gate.Shard
	if saved.Shard != "" && shard.Set(saved.Shard) != nil {
		return fmt.Errorf("%s: the results are damaged: their shard is none such as 2/5", folder)
	}
	switch other, isTwice := j.folderOf[shard.Number]; {
	case isTwice && shard.Count > 0:
		return fmt.Errorf("%s and %s are both shard %s", other, folder, shard)
	case len(j.folderOf) > 0 && shard.Count != j.count:
		return fmt.Errorf("%s is no shard of the same gate as the folders before it; give each gate --shard K/N, with the same N", folder)
	case j.measured.Head != "" && saved.Measured.Head != "" && saved.Measured.Head != j.measured.Head:
		return fmt.Errorf("%s was measured at another commit than the folders before it", folder)
	case saved.Measured.Head != "":
		saved.Measured.Edited = saved.Measured.Edited || j.measured.Edited
		j.measured = saved.Measured
	}
	j.join(saved.Report)
	j.folderOf[shard.Number], j.count = folder, shard.Count
	return nil
}

func (j *joined) join(part verdict.Report) {
	worse := []verdict.Verdict{verdict.OK, verdict.Inconclusive, verdict.Regressed}
	// A verdict is no better than its rows, whatever the file says.
	ofRows := verdict.NewReport(part.Benchmarks, verdict.Policy{}, nil).Verdict
	for _, v := range []verdict.Verdict{part.Verdict, ofRows} {
		if slices.Index(worse, v) > slices.Index(worse, j.Verdict) {
			j.Verdict = v
		}
	}
	j.Threshold, j.Incomplete = max(j.Threshold, part.Threshold), j.Incomplete || part.Incomplete
	j.Benchmarks = append(j.Benchmarks, part.Benchmarks...)
	j.PolicyChanges = distinct(j.PolicyChanges, part.PolicyChanges)
	// A rule matches nothing only if it does so in every part.
	unmatched := setOf(part.Unmatched)
	if len(j.folderOf) == 0 {
		j.Unmatched = distinct(part.Unmatched)
	}
	j.Unmatched = slices.DeleteFunc(j.Unmatched, func(warning string) bool { return !unmatched[warning] })
	j.Warnings = distinct(j.Warnings, slices.DeleteFunc(part.Warnings, func(warning string) bool { return unmatched[warning] }))
}

func setOf(texts []string) map[string]bool {
	set := make(map[string]bool)
	for _, text := range texts {
		set[text] = true
	}
	return set
}

// distinct joins some lists, and keeps the first of each text.
func distinct(lists ...[]string) []string {
	known := make(map[string]bool)
	return slices.DeleteFunc(slices.Concat(lists...), func(text string) bool {
		defer func() { known[text] = true }()
		return known[text]
	})
}

// loneShard is the one shard of several that was given, if that is all.
func (j joined) loneShard() (shard gate.Shard, isLone bool) {
	for number := range j.folderOf {
		shard = gate.Shard{Number: number, Count: j.count}
	}
	return shard, j.count > 1 && len(j.folderOf) == 1 && j.absent == nil
}

// whole is the report on the gate. If a shard is missing it is incomplete, and cannot pass.
func (j joined) whole() verdict.Report {
	if missing := missingShards(j.folderOf, j.count); missing != "" {
		lacks(&j.Report, missing)
	} else if j.absent != nil {
		lacks(&j.Report, "there are no results in "+strings.Join(j.absent, ", "))
	} else {
		j.Warnings = append(j.Warnings, j.Unmatched...)
	}
	return j.Report
}

func lacks(whole *verdict.Report, what string) {
	whole.Incomplete, whole.Warnings = true, slices.Insert(whole.Warnings, 0, what)
	if whole.Verdict == verdict.OK {
		whole.Verdict = verdict.Inconclusive
	}
}

func missingShards(folderOf map[int]string, count int) string {
	const mostNamed = 10
	var named []string
	for number := 1; number <= count && len(named) < mostNamed; number++ {
		if folderOf[number] == "" {
			named = append(named, gate.Shard{Number: number, Count: count}.String())
		}
	}
	switch more := count - len(folderOf) - len(named); {
	case len(named) == 0:
		return ""
	case len(named) == 1:
		return "shard " + named[0] + " is missing"
	case more > 0:
		named = append(named, strconv.Itoa(more)+" more")
	}
	return "these shards are missing: " + strings.Join(named, ", ")
}
