//go:build linux

package main

import (
	"os/exec"
	"strings"
	"syscall"
	"time"

	"github.com/routebench/routebench/internal/base/table"
)

// cost runs a whole command on a file, and gives its time and peak memory.
func (l *lab) cost(command, file string) []string {
	cmd, start := exec.Command(l.routebench(), strings.Fields(strings.Replace(command, "FILE", file, 1))...), time.Now()
	l.finish(cmd)
	if l.err != nil {
		return nil
	}
	return []string{table.Duration(float64(time.Since(start))), table.Bytes(1024 * float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss))}
}

func (l *lab) size() string {
	files := map[string][]string{
		"as":  {l.dataFile(graphOf2025), l.generate("graph", "--size", "80000"), l.generate("graph", "--size", "800000")},
		"fib": {l.dataFile("fib/full-table.txt.gz"), l.generate("table", "--size", "1000000"), l.generate("table", "--size", "10000000")},
	}
	t := table.New("command", ">real file", ">memory", ">generated, 1×", ">memory", ">generated, 10×", ">memory")
	for _, command := range []string{"as inspect FILE", "as routes FILE --to 174", "as census FILE", "fib lookup FILE 8.8.8.8", "fib compress FILE"} {
		cells := []string{command}
		for _, file := range files[strings.Fields(command)[0]] {
			cells = append(cells, l.cost(command, file)...)
		}
		t.Add(cells...)
	}
	median := l.benchmarks("./bench", "Inspect", 3)
	return markdown(t) + "Of `as inspect` on the 2025 graph, reading takes " + table.Duration(median("step=read", "ns/op")) +
		" and the analysis " + table.Duration(median("step=analyse", "ns/op")) + "."
}
