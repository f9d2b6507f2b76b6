//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats"
)

const graphOf2025, fullTable = "as/20250901.as-rel2.txt.bz2", "fib/full-table.txt.gz"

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

func (l *lab) graphs() sections {
	var tables []*table.Table
	for _, problem := range []string{"route", "cycle", "connect"} {
		var rows []results.Timing
		for _, file := range []string{graphOf2025, "as/LargeNetwork.txt"} {
			args := []string{"run", problem, l.dataFile(file)}
			if problem == "route" { // whose portable variant must be asked for
				args = append(args, "--impl", "sweep,sweep-portable,fifo,heap,threeheaps,fibheap,fifo-early,heap-early")
			}
			rows = append(rows, l.timings(l.routebench(), args...)...)
		}
		columns := []column{{"2025", "2025", perOp}, {"2010", "Large", perOp}}
		if problem == "route" {
			faster := speedUpOver("fifo", rows)
			columns = []column{
				{"2025", "2025 routes", perOp}, {"times fifo", "2025 routes", faster},
				{"2010", "Large routes", perOp}, {"times fifo", "Large routes", faster}, {"2010, types only", "Large types", perOp},
			}
		}
		tables = append(tables, pivot(problem, rows, columns...))
	}
	return sections{"route": markdown(tables[0]), "graphs": markdown(tables[1:]...)}
}

// speedUpOver shows how many times as fast as a yardstick a row is, with the interval.
func speedUpOver(yardstick string, rows []results.Timing) func(results.Timing) string {
	return func(t results.Timing) string {
		i := slices.IndexFunc(rows, func(r results.Timing) bool {
			return r.Impl == yardstick && r.Workload == t.Workload && r.Figures != nil
		})
		if i < 0 || t.Impl == yardstick {
			return ""
		}
		ratio := timeOver(rows[i], t)
		return fmt.Sprintf("%s (%s–%s)", table.Number(ratio.Center), table.Number(ratio.Low), table.Number(ratio.High))
	}
}

func timeOver(a, b results.Timing) stats.Interval {
	return results.TimesOf(a.Samples).Over(results.TimesOf(b.Samples))
}

func among(rows []results.Timing, impls ...string) []results.Timing {
	return slices.DeleteFunc(slices.Clone(rows), func(r results.Timing) bool { return !slices.Contains(impls, r.Impl) })
}

func (l *lab) lookup() sections {
	dpdk := filepath.Join(l.scratch, "dpdk")
	l.run("bench/peers/dpdk/build", dpdk)
	peers := l.peers()
	start := time.Now()
	rows := l.timings(peers, "run", "lookup", l.dataFile(fullTable), "--runner", "dpdk="+dpdk, "--budget", "2m")
	whole := fmt.Sprintf("That run checks, verifies and ranks all peers on 15 workloads in %.0f s. Its median interval is %s.",
		time.Since(start).Seconds(), medianInterval(rows))
	family := func(title, name string) *table.Table {
		var columns []column
		for _, pattern := range map[string][]string{"ipv4": {"inside", "uniform"}, "ipv6": {"inside"}}[name] {
			of := name + " " + pattern
			columns = append(columns, column{pattern, of + " op=lookup", perOp}, column{"batch", of + " op=batch", perOp},
				column{"packed", of + " op=packed", perOp})
		}
		return pivot(title, rows, append(columns, column{"beside a writer", name + " op=live", perOp}, column{"update", name + " op=update", perOp}, column{"build", name + " op=build", perOp},
			column{"whole memory", name + " op=build", held}, column{"lookup structure", name + " op=build", structure})...)
	}
	headline := pivot(
		"in batches of numbers",
		among(rows, "direct", "dpdk", "poptrie", "bart.Fast"),
		slices.Concat(packed(perOp), singles(perOp),
			[]column{{"IPv4 memory", "ipv4 op=build", held}, {"IPv6 memory", "ipv6 op=build", held}})...)
	return sections{
		"lookup":     measuredOn() + "\n\n" + markdown(headline) + whole,
		"lookup-all": markdown(family("IPv4", "ipv4"), family("IPv6", "ipv6")),
	}
}

func packed(show func(results.Timing) string) []column {
	return []column{
		{"IPv4 inside", "ipv4 op=packed inside", show},
		{"IPv4 uniform", "ipv4 op=packed uniform", show},
		{"IPv6 inside", "ipv6 op=packed inside", show},
	}
}

func singles(show func(results.Timing) string) []column {
	return []column{{"one IPv4", "ipv4 op=lookup inside", show}, {"one IPv6", "ipv6 op=lookup inside", show}}
}

func (l *lab) duels() sections {
	dpdk, peers := filepath.Join(l.scratch, "dpdk"), l.peers()
	l.run("bench/peers/dpdk/build", dpdk)
	duel := l.timings(peers, "run", "lookup", l.dataFile(fullTable), "--runner", "dpdk="+dpdk, "--impl", "direct,dpdk",
		"--workload", "packed", "--cases", "20", "--time", "1500ms")
	single := l.timings(peers, "run", "lookup", l.dataFile(fullTable), "--impl", "direct,poptrie",
		"--workload", "op=lookup.*inside", "--cases", "20", "--time", "3s")
	oneByOne := pivot("times as fast as poptrie, likewise", among(single, "direct"), singles(speedUpOver("poptrie", single))...)
	ratios := pivot("times as fast as dpdk, in a longer run of these two", among(duel, "direct"), packed(speedUpOver("dpdk", duel))...)
	return sections{"duels": measuredOn() + "\n\n" + markdown(ratios, oneByOne)}
}

func (l *lab) experiment() sections {
	alliance := l.generate("alliance", "--from-graph", l.dataFile(graphOf2025))
	return sections{"experiment": string(l.run(l.routebench(), "qos", "experiment", alliance, "--format", "markdown"))}
}
