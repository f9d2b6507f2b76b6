//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/measure/harness"
	"github.com/routebench/routebench/internal/measure/results"
)

const graphOf2025 = "as/20250901.as-rel2.txt.bz2"

func (l *lab) timings(name string, args ...string) []results.Timing {
	var doc results.Document[results.Timing]
	if printed := l.run(name, append(args, "--format", "json")...); l.err == nil {
		l.err = json.Unmarshal(printed, &doc)
	}
	return doc.Results
}

// A column shows one figure of the workload whose name has all of its parts.
type column struct {
	title, parts string
	show         func(results.Timing) string
}

func (c column) covers(t results.Timing) bool {
	return !slices.ContainsFunc(strings.Fields(c.parts), func(part string) bool { return !strings.Contains(t.Workload, part) })
}

func perOp(t results.Timing) string { return table.Duration(*t.NsPerOp) }
func held(t results.Timing) string  { return table.Bytes(t.HeldBytes) }

func structure(t results.Timing) string {
	if size, ok := t.Metrics["structure-B"]; ok {
		return table.Bytes(size)
	}
	return ""
}

// pivot has a row for each implementation.
func pivot(corner string, rows []results.Timing, columns ...column) *table.Table {
	titles, impls := []string{corner}, []string(nil)
	for _, c := range columns {
		titles = append(titles, ">"+c.title)
		for _, r := range rows {
			if c.covers(r) && !r.KnownWrong && !slices.Contains(impls, r.Impl) {
				impls = append(impls, r.Impl)
			}
		}
	}
	t := table.New(titles...)
	for _, impl := range impls {
		cells := []string{impl}
		for _, c := range columns {
			switch i := slices.IndexFunc(rows, func(r results.Timing) bool { return r.Impl == impl && c.covers(r) }); {
			case i < 0:
				cells = append(cells, "")
			case rows[i].Figures == nil:
				cells = append(cells, string(rows[i].Status))
			default:
				cells = append(cells, c.show(rows[i]))
			}
		}
		t.Add(cells...)
	}
	return t
}

func (l *lab) graphs() string {
	var tables []*table.Table
	for _, problem := range []string{"route", "cycle", "connect"} {
		var rows []results.Timing
		for _, file := range []string{graphOf2025, "as/LargeNetwork.txt"} {
			rows = append(rows, l.timings(l.routebench(), "run", problem, l.dataFile(file))...)
		}
		columns := []column{{"2025", "2025", perOp}, {"LargeNetwork", "Large", perOp}}
		if problem == "route" {
			columns = []column{{"2025", "2025 routes", perOp}, {"types only", "2025 types", perOp}, {"LargeNetwork", "Large routes", perOp}, {"types only", "Large types", perOp}}
		}
		tables = append(tables, pivot(problem, rows, columns...))
	}
	return markdown(tables...)
}

func (l *lab) lookup() string {
	rows := l.timings("go", "run", "-C", "bench/peers", ".", "run", "lookup", l.dataFile("fib/full-table.txt.gz"), "--time", "800ms", "--budget", "1m")
	family := func(title, name string) *table.Table {
		columns := []column{{"inside", name + " op=lookup inside", perOp}, {"in batches", name + " op=batch inside", perOp}}
		if name == "ipv4" {
			columns = append(columns, column{"uniform", name + " op=lookup uniform", perOp}, column{"in batches", name + " op=batch uniform", perOp})
		}
		return pivot(title, rows, append(columns, column{"update", name + " op=update", perOp}, column{"build", name + " op=build", perOp},
			column{"whole memory", name + " op=build", held}, column{"lookup structure", name + " op=build", structure})...)
	}
	const yardstick = "bart.Fast"
	speedUp := func(t results.Timing) string {
		i := slices.IndexFunc(rows, func(r results.Timing) bool {
			return r.Impl == yardstick && r.Workload == t.Workload && r.Figures != nil
		})
		if i < 0 {
			return ""
		}
		ratio := harness.PairedRatio(rows[i].Samples, t.Samples, 0.05)
		return fmt.Sprintf("%s (%s–%s)", table.Number(ratio.Center), table.Number(ratio.Low), table.Number(ratio.High))
	}
	ours := slices.DeleteFunc(slices.Clone(rows), func(r results.Timing) bool { return r.Impl != "direct" && r.Impl != "poptrie" })
	return markdown(family("IPv4", "ipv4"), family("IPv6", "ipv6"), pivot("times as fast as "+yardstick, ours,
		column{"IPv4 inside", "ipv4 op=lookup inside", speedUp}, column{"in batches", "ipv4 op=batch inside", speedUp},
		column{"IPv4 uniform", "ipv4 op=lookup uniform", speedUp}, column{"in batches", "ipv4 op=batch uniform", speedUp},
		column{"IPv6 inside", "ipv6 op=lookup inside", speedUp}, column{"IPv4 update", "ipv4 op=update", speedUp}))
}

func (l *lab) experiment() string {
	return string(l.run(l.routebench(), "qos", "experiment", l.generate("alliance", "--from-graph", l.dataFile(graphOf2025)), "--format", "markdown"))
}
