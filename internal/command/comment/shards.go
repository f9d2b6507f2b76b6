package comment

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/internal/gobench/gate"
	"github.com/routebench/routebench/internal/measure/results"
	"github.com/routebench/routebench/internal/measure/verdict"
)

// readShards joins the reports in some folders. If a shard is missing, the whole is incomplete, and cannot pass.
func readShards(folders []string) (whole verdict.Report, _ error) {
	var absent []string
	var lack error
	folderOf, count := make(map[int]string), 0
	for _, folder := range folders {
		saved, err := results.LoadGate(folder)
		if errors.Is(err, fs.ErrNotExist) {
			absent, lack = append(absent, folder), err
			continue
		}
		var shard gate.Shard
		if err == nil && saved.Shard != "" && shard.Set(saved.Shard) != nil {
			err = fmt.Errorf("%s: the results are damaged: their shard is none such as 2/5", folder)
		}
		if err != nil {
			return whole, err
		}
		if other, isTwice := folderOf[shard.Number]; isTwice && shard.Count > 0 {
			return whole, fmt.Errorf("%s and %s are both shard %s", other, folder, shard)
		}
		if len(folderOf) > 0 && shard.Count != count {
			return whole, fmt.Errorf("%s is no shard of the same gate as the folders before it; give each gate --shard K/N, with the same N", folder)
		}
		folderOf[shard.Number], count = folder, shard.Count
		join(&whole, saved.Report)
	}
	if len(folderOf) == 0 {
		return whole, lack
	}
	if missing := missingShards(folderOf, count); missing != "" {
		lacks(&whole, missing)
	} else if absent != nil {
		lacks(&whole, "there are no results in "+strings.Join(absent, ", "))
	}
	return whole, nil
}

func join(whole *verdict.Report, part verdict.Report) {
	worse := []verdict.Verdict{verdict.OK, verdict.Inconclusive, verdict.Regressed}
	// A verdict is no better than its rows, whatever the file says.
	ofRows := verdict.NewReport(part.Benchmarks, verdict.Policy{}, nil).Verdict
	for _, v := range []verdict.Verdict{part.Verdict, ofRows} {
		if slices.Index(worse, v) > slices.Index(worse, whole.Verdict) {
			whole.Verdict = v
		}
	}
	whole.Threshold, whole.Incomplete = part.Threshold, whole.Incomplete || part.Incomplete
	whole.Benchmarks = append(whole.Benchmarks, part.Benchmarks...)
	known := make(map[string]bool)
	whole.Warnings = slices.DeleteFunc(append(whole.Warnings, part.Warnings...), func(warning string) bool {
		defer func() { known[warning] = true }()
		return known[warning]
	})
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
