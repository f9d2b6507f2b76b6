//go:build linux

package main

import (
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/routebench/routebench/internal/base/table"
)

// command is one of routebench's, with FILE replaced.
func (l *lab) command(line, file string) *exec.Cmd {
	args := strings.Fields(line)
	if i := slices.Index(args, "FILE"); i >= 0 {
		args[i] = file
	}
	return exec.Command(l.routebench(), args...)
}

// measure runs a whole command, and gives its time and peak memory.
func (l *lab) measure(cmd *exec.Cmd) (ns, bytes float64) {
	start := time.Now()
	if l.finish(cmd); l.err != nil {
		return 0, 0
	}
	return float64(time.Since(start)), 1024 * float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
}

func (l *lab) cost(cmd *exec.Cmd) (took, peak string) {
	ns, bytes := l.measure(cmd)
	return table.Duration(ns), table.Bytes(bytes)
}

func (l *lab) size() sections {
	files := map[string][]string{
		"as":  {l.dataFile(graphOf2025), l.generate("graph", "--size", "80000"), l.generate("graph", "--size", "800000")},
		"fib": {l.dataFile("fib/full-table.txt.gz"), l.generate("table", "--size", "1000000"), l.generate("table", "--size", "10000000")},
	}
	t := table.New("command", ">real file", ">memory", ">generated, 1×", ">memory", ">generated, 10×", ">memory")
	for _, command := range []string{
		"as inspect FILE", "as cones FILE", "as routes FILE --to 174", "as hijack FILE --victim 174 --attacker 3356", "as census FILE",
		"fib lookup FILE 8.8.8.8", "fib compress FILE",
	} {
		cells := []string{command}
		for _, file := range files[strings.Fields(command)[0]] {
			took, peak := l.cost(l.command(command, file))
			cells = append(cells, took, peak)
		}
		t.Add(cells...)
	}
	median := l.benchmarks("./bench", "Inspect", 3)
	return sections{
		"size": markdown(t) + "Of `as inspect` on the 2025 graph, reading takes " + table.Duration(median("step=read", "ns/op")) +
			" and the analysis " + table.Duration(median("step=analyse", "ns/op")) + ".",
	}
}
