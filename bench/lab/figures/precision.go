//go:build linux

package main

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"golang.org/x/perf/benchmath"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats"
)

// These sections say how precise the rankings are, and whether they agree with other ways of timing.

func median(xs []float64) float64 { return slices.Sorted(slices.Values(xs))[len(xs)/2] }

// medianInterval is half the width of the usual interval, over its ratio. The fastest rivals, which have none, do not count.
func medianInterval(rows []results.Timing) string {
	var radii []float64
	for _, r := range rows {
		if r.Figures != nil && r.Ratio.Value != 1 && r.Ratio.Low != nil {
			radii = append(radii, (*r.Ratio.High-*r.Ratio.Low)/2/r.Ratio.Value)
		}
	}
	if len(radii) == 0 {
		return ""
	}
	return fmt.Sprintf("±%.1f %%", 100*median(radii))
}

func (l *lab) overview() sections {
	t := table.New("command", ">time", ">lines", ">median interval", ">fewest rounds", ">orders", ">reversed by another run")
	var runs [][]results.Timing
	var shown string
	for i, args := range []string{"run", "run", "run", "run", "run", "run route", "run lookup"} {
		out := fmt.Sprint("results", i)
		var printed bytes.Buffer
		cmd := exec.Command(l.routebench(), append(strings.Fields(args), "--out", out)...)
		cmd.Stdout, cmd.Dir = &printed, l.scratch
		start := time.Now()
		l.finish(cmd)
		took := time.Since(start)
		saved, err := results.Load(filepath.Join(l.scratch, out))
		if l.err = cmp.Or(l.err, err); l.err != nil {
			return nil
		}
		var rows []results.Timing
		fewest := math.MaxInt
		for _, doc := range saved.Runs {
			for _, row := range doc.Results {
				if row.Figures != nil {
					rows, fewest = append(rows, row), min(fewest, len(row.Samples))
				}
			}
		}
		runs, shown = append(runs, rows), cmp.Or(shown, printed.String())
		t.Add("routebench "+args, table.Duration(float64(took)), fmt.Sprint(strings.Count(printed.String(), "\n")), medianInterval(rows), fmt.Sprint(fewest))
	}
	for i, row := range t.Rows() {
		orders, reversed := ordersOf(runs[i]), 0
		for _, o := range orders {
			if slices.ContainsFunc(runs, func(other []results.Timing) bool {
				return slices.Contains(ordersOf(other), order{o.workload, o.behind, o.ahead})
			}) {
				reversed++
			}
		}
		row[len(row)-2], row[len(row)-1] = fmt.Sprint(len(orders)), fmt.Sprint(reversed)
	}
	l.pictureReport("results0")
	return sections{
		"overview": measuredOn() + "\n\n" + markdown(t),
		"screen":   "<!-- not run: its times vary -->\n```console\n$ routebench run\n" + strings.TrimSpace(shown) + "\n```",
	}
}

// An order is a claim that one rival is ahead of another beyond doubt.
type order struct{ workload, ahead, behind string }

func ordersOf(rows []results.Timing) (orders []order) {
	for _, a := range rows {
		for _, b := range rows {
			if a.Problem == b.Problem && a.Workload == b.Workload && a.Rank < b.Rank && !slices.Contains(b.NotToldFrom, a.Impl) {
				orders = append(orders, order{a.Problem + " " + a.Workload, a.Impl, b.Impl})
			}
		}
	}
	return orders
}

// pictureReport makes the README's picture from a folder of results.
func (l *lab) pictureReport(folder string) {
	page := filepath.Join(l.scratch, "report.html")
	l.run(l.routebench(), "report", filepath.Join(l.scratch, folder), "--out", page)
	l.run("chromium", "--headless", "--no-sandbox", "--hide-scrollbars", "--window-size=1100,900", "--screenshot=docs/report.png", "file://"+page)
}

func (l *lab) ladder() sections {
	return sections{"ladder": string(l.run("go", "run", "-C", "bench/peers", "./ladder"))}
}

func (l *lab) errorRates() sections {
	rowsOf := func(pkg, test string) string {
		printed := l.run("go", "test", pkg, "-count", "1", "-v", "-run", test)
		rows := regexp.MustCompile(`\| .* \|`).FindAllString(string(printed), -1)
		slices.Sort(rows)
		return strings.Join(rows, "\n")
	}
	return sections{
		"rates":      "| the pairs have | wrong pass | false alarm |\n|---|--:|--:|\n" + rowsOf("./internal/stats/verdict", "ErrorRates"),
		"mean-rates": "| noise | misses in 5 rounds | in 8 | in 32 |\n|---|--:|--:|--:|\n" + rowsOf("./internal/stats", "TheMeansInterval"),
		"growth-rates": "| a time that claims to be linear is | as claimed | unclear | worse than claimed |\n|---|--:|--:|--:|\n" +
			rowsOf("./internal/harness", "ErrorRatesOfGrowth"),
	}
}

// turns sets the times from "run" beside those of long runs alone under "go test". The two
// alternate, since the machine's pace changes more from minute to minute than they should differ.
func (l *lab) turns() sections {
	const passes = 11
	t := table.New("workload", "impl", ">in turns", ">alone for 2 s", ">ratio", "95 % interval")
	for _, c := range []struct{ title, run, impls, bench string }{
		{"full table, single IPv4 lookups", "lookup " + l.dataFile(fullTable) + " --workload ipv4/op=lookup/addresses=inside", "direct,poptrie", "Lookup/full-table/./ipv4/op=lookup/inside"},
		{"small table, the same", "lookup --workload ipv4/op=lookup/addresses=inside", "direct,twobit", "Lookup/internet/./ipv4/op=lookup/inside"},
		{"hijack; plain allocates 300 MB a second", "hijack", "sweep,plain", "Hijack/internet/./."},
	} {
		inTurns, alone := make(map[string]stats.Times), make(map[string]stats.Times)
		for range passes {
			for _, row := range l.timings(l.routebench(), strings.Fields("run "+c.run+" --cases 1 --impl "+c.impls)...) {
				inTurns[row.Impl] = append(inTurns[row.Impl], *row.NsPerOp)
			}
			for impl := range strings.SplitSeq(c.impls, ",") {
				run := l.goTest(".", "./bench", "-bench", c.bench+"/impl="+impl+"$", "-benchtime", "2s")
				if l.err != nil {
					return nil
				}
				alone[impl] = append(alone[impl], run.Benchmarks[0].Values["ns/op"][0])
			}
		}
		for impl := range strings.SplitSeq(c.impls, ",") {
			a, b := inTurns[impl], alone[impl]
			ratio := a.Over(b)
			t.Add(c.title, impl, table.Duration(a.Mean()), table.Duration(b.Mean()), fmt.Sprintf("%.2f", ratio.Center),
				fmt.Sprintf("%.2f–%.2f", ratio.Low, ratio.High))
		}
	}
	return sections{"turns": markdown(t)}
}

// rank sets the order that "rank" finds in public repositories beside benchstat's.
func (l *lab) rank() sections {
	const passes = 6
	t := table.New("repository", ">benchmarks", ">pairs of rivals", ">ordered alike", ">opposite", ">by rank alone",
		">by benchstat alone", ">median interval", ">time")
	for _, c := range []struct{ dir, bench, by string }{
		{"xxhash/xxhashbench", "Hashes/digest,bytes,n=(100B|4KB)", "Hashes/([^,]*)"},
		{"fastjson", "^Benchmark(Parse|Validate)$/small", "/([^/]*)$"},
		{"hashmap/benchmarks", "Read(HaxMap|XsyncMap|SkipMap|GoSyncMap)Uint$|Write(HashMap|GoMapMutex|GoSyncMap)Uint", "(?:Read|Write)(.*)Uint"},
	} {
		dir, start := filepath.Join(*repositories, c.dir), time.Now()
		rows := l.timings("env", "-C", dir, l.routebench(), "rank", "--bench", c.bench, "--by", c.by, ".")
		took, long := time.Since(start), make(map[string][]float64)
		for range passes {
			for _, b := range l.goTest(dir, ".", "-bench", c.bench).Benchmarks {
				name := regexp.MustCompile(`-\d+$`).ReplaceAllString(b.Name, "")
				long[name] = append(long[name], b.Values["ns/op"]...)
			}
		}
		if l.err != nil {
			return nil
		}
		cells := []string{c.dir, fmt.Sprint(len(rows))}
		for _, n := range compareOrders(rows, long) {
			cells = append(cells, fmt.Sprint(n))
		}
		t.Add(append(cells, medianInterval(rows), fmt.Sprintf("%.0f s", took.Seconds()))...)
	}
	return sections{"rank": markdown(t)}
}

// compareOrders counts all pairs of rivals, and those ordered alike, oppositely, only by the ranks and only by the long runs.
func compareOrders(rows []results.Timing, long map[string][]float64) (counts [5]int) {
	sampleOf := func(r results.Timing) *benchmath.Sample {
		return benchmath.NewSample(slices.Clone(long[strings.Replace(r.Workload, "*", r.Impl, 1)]), &benchmath.DefaultThresholds)
	}
	for i, behind := range rows {
		for _, ahead := range rows[:i] {
			if ahead.Workload != behind.Workload || behind.Figures == nil {
				continue
			}
			a, b := sampleOf(ahead), sampleOf(behind)
			ranked := ahead.Rank < behind.Rank && !slices.Contains(behind.NotToldFrom, ahead.Impl)
			significant := benchmath.AssumeNothing.Compare(a, b).P < benchmath.DefaultThresholds.CompareAlpha
			alike := median(a.Values) < median(b.Values)
			for kind, is := range []bool{true, ranked && significant && alike, ranked && significant && !alike, ranked && !significant, !ranked && significant} {
				if is {
					counts[kind]++
				}
			}
		}
	}
	return counts
}
