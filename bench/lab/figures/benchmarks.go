//go:build linux

package main

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"

	"github.com/routebench/routebench/algos/hijack"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/gobench/compare"
)

// benchmarks runs some of a package's several times over, so that drift falls on all
// alike. It returns what looks up a median by name and unit, and gives 0 for none.
func (l *lab) benchmarks(pkg, pattern string, passes int) func(name, unit string) float64 {
	var printed []byte
	for range passes {
		printed = append(printed, l.run("go", "test", "-run", "^$", "-bench", pattern, pkg)...)
	}
	run, err := compare.Read(bytes.NewReader(printed), pkg)
	if l.err == nil {
		l.err = err
	}
	return func(name, unit string) float64 {
		for _, b := range run.Benchmarks {
			if values := slices.Sorted(slices.Values(b.Values[unit])); regexp.MustCompile(name+`(-\d+)?$`).MatchString(b.Name) &&
				len(values) > 0 {
				return values[len(values)/2]
			}
		}
		return 0
	}
}

// goTest runs benchmarks of a package, from some folder.
func (l *lab) goTest(dir, pkg string, flags ...string) compare.Run {
	run, err := compare.Read(bytes.NewReader(l.run("go", append([]string{"test", "-C", dir, "-run", "^$", pkg}, flags...)...)), pkg)
	l.err = cmp.Or(l.err, err)
	return run
}

func (l *lab) census() sections {
	median := l.benchmarks("./bench", "WholeCensus", 3)
	t := table.New("lengths", "impl", ">one thread", ">times fifo", ">two threads", ">times fifo", ">times one thread")
	for _, lengths := range []string{"elected", "all"} {
		time := func(impl string, threads int) float64 {
			return median(fmt.Sprintf("lengths=%s/threads=%d/impl=%s", lengths, threads, impl), "ns/destination")
		}
		for _, impl := range []string{"lanes-avx512", "lanes-avx2", "lanes-neon", "lanes-portable", "fifo", "heap"} {
			if one, two := time(impl, 1), time(impl, 2); one > 0 {
				t.Add(lengths, impl, table.Duration(one), table.Number(time("fifo", 1)/one), table.Duration(two),
					table.Number(time("fifo", 2)/two), table.Number(one/two))
			}
		}
	}
	return sections{"census": markdown(t)}
}

func (l *lab) qos() sections {
	median, rivalry := l.benchmarks("./bench", "ORLibrary|Steiner", 3), l.benchmarks("./algos/qos", "Rivals", 1)
	times := table.New("task", ">time")
	times.Add("labels on all 16 OR-Library files, with splitting and bounds", table.Duration(median("ORLibrary", "ns/op")))
	times.Add("refine on 500 nodes, 12,500 edges and 250 terminals", table.Duration(median("Steiner", "ns/op")))
	times.Add("refine to 50 of 643 ASes: mean of 30 requests", table.Duration(rivalry("Rivals", "ns/op")))
	times.Add("the slowest of those", table.Duration(rivalry("Rivals", "slowest-ns")))
	rivals := table.New("on those 30 requests", ">served", ">cheaper than refine", ">cost over refine")
	for _, impl := range []string{"rcom", "ircpm", "komp", "ip2p"} {
		rivals.Add(impl, fmt.Sprint(rivalry("Rivals", impl+"-served")), fmt.Sprint(rivalry("Rivals", impl+"-cheaper")),
			table.Change(rivalry("Rivals", impl+"-dearer-%")/100))
	}
	return sections{"qos": markdown(times), "qos-rivals": markdown(rivals)}
}

func (l *lab) hijack() sections {
	median := l.benchmarks("./internal/cli/ascmd/trials", "Trial", 3)
	t := table.New("one trial, with 30 % ASPA", ">time", ">of fifo's for one destination")
	for _, kind := range hijack.Kinds() {
		time := median("kind="+string(kind), "ns/op")
		t.Add(string(kind), table.Duration(time), table.Number(time/median("kind=fifo", "ns/op")))
	}
	const sweep = "as hijack FILE --kind forged-origin --trials 1000 --sweep aspa=0,10,20,50,80,99 --plot docs/hijack.svg"
	took, peak := l.cost(l.command(sweep, l.dataFile(graphOf2025)))
	return sections{
		"hijack": markdown(t) + fmt.Sprintf(
			"The whole command for the 6,000 trials of [this curve](docs/hijack.md) takes %s and %s.",
			took,
			peak,
		),
	}
}
