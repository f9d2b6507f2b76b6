//go:build linux

package main

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/sys/atomicfile"
)

const tableOf2026, updatesOf2026 = "fib/ris-20260511.txt.gz", "fib/ris-20260511.updates.gz"

func (l *lab) peers() string {
	peers := filepath.Join(l.scratch, "peers")
	l.run("go", "build", "-C", "bench/peers", "-o", peers, ".")
	return peers
}

func writerRate(t results.Timing) string {
	return fmt.Sprintf("%.0f%s", t.Metrics["updates/s"], map[bool]string{true: ", behind"}[t.Behind])
}

func (l *lab) live() sections {
	run := []string{"run", "lookup", l.dataFile(tableOf2026), "--updates", l.dataFile(updatesOf2026), "--cases", "20", "--budget", "2m", "--time", "800ms"}
	rows := l.timings(l.peers(), append(run, "--impl", "direct,poptrie,bart.Fast,bart.Persist", "--workload", "op=live|op=update|op=lookup.*inside")...)
	rows = append(rows, l.timings(l.routebench(), append(run, "--impl", "direct", "--workload", "op=live", "--update-rate", "0")...)...)
	tail := func(t results.Timing) string { return table.Duration(t.Metrics["p99.9-ns"]) }
	var tables []*table.Table
	for _, family := range []string{"IPv4", "IPv6"} {
		name := strings.ToLower(family)
		live := name + " op=live 20260511/addresses"
		tables = append(tables, pivot(family, rows, column{"no writer", name + " op=lookup", perOp}, column{"beside a writer", live, perOp},
			column{"its p99.9", live, tail}, column{"updates a second", live, writerRate}, column{"one update alone", name + " op=update", perOp},
			column{"updates a second, with no limit", name + " rate=0", writerRate}))
	}
	return sections{"live": measuredOn() + "\n\n" + markdown(tables...)}
}

func (l *lab) bounded() sections {
	printed := l.run("env", "ROUTEBENCH_SLOW=1", "go", "test", "./algos/lookup", "-count", "1", "-timeout", "1h", "-v",
		"-run", "ARealTablesMemory", "-changes", "50000000")
	const sentence = "After 50 million random changes to that table, `direct` holds $1, and $2 when it is built afresh from the same routes."
	held := regexp.MustCompile(`(?s).* hold (\S+ MB), and (\S+ MB) afresh.*`)
	return sections{"bounded": held.ReplaceAllString(string(printed), sentence)}
}

// unlucky has IPv6 tables whose shape is nothing like the Internet's.
func (l *lab) unlucky() sections {
	const routes = 200_000
	r, peers := rand.New(rand.NewPCG(1, 1)), l.peers()
	var rows []results.Timing
	var columns []column
	for _, shape := range []struct {
		name, title, within string
		lengths             [2]int
	}{{"scattered", "/32 to /64 anywhere", "2000::/3", [2]int{32, 64}}, {"hosts", "/96 to /128 in one /48", "2001:db8::/48", [2]int{96, 128}}} {
		var text []byte
		for range routes {
			length := shape.lengths[0] + r.IntN(shape.lengths[1]-shape.lengths[0]+1)
			text = append(cidr.Around(cidr.Random(r, netip.MustParsePrefix(shape.within)), length).AppendTo(text), '\n')
		}
		path := filepath.Join(l.scratch, shape.name)
		l.err = cmp.Or(l.err, atomicfile.Write(path, text))
		rows = append(rows, l.timings(peers, "run", "lookup", path, "--impl", "direct,poptrie,bart.Fast", "--workload", "op=lookup|op=packed", "--cases", "20")...)
		columns = append(columns, column{shape.title, shape.name + " op=lookup", perOp}, column{"in batches", shape.name + " op=packed", perOp},
			column{"memory", shape.name + " op=lookup", held})
	}
	return sections{"unlucky": markdown(pivot("200,000 random routes", rows, columns...))}
}

// liveCheck takes its rows from the tests, which fail if a bug escapes. That is a figure too.
func (l *lab) liveCheck() sections {
	rowsOf := func(test, seeds string, env ...string) string {
		cmd := exec.Command("go", "test", "./props", "-count", "1", "-timeout", "1h", "-v", "-parallel", "4", "-run", test, "-seeds", seeds)
		cmd.Env = append(os.Environ(), env...)
		printed, err := cmd.Output()
		rows := regexp.MustCompile(`(?m)\| .* \|$`).FindAllString(string(printed), -1)
		if len(rows) == 0 {
			l.err = cmp.Or(l.err, fmt.Errorf("%v: %w\n%s", cmd, err, printed))
		}
		return strings.Join(rows, "\n") + "\n"
	}
	return sections{"live-check": "| bug | caught | median cases | most cases |\n|---|--:|--:|--:|\n" +
		rowsOf("TestBugsBesideAWriter", plantedSeeds, "GOMAXPROCS=1") +
		"\n| right table | checks | accused | cases undecided |\n|---|--:|--:|--:|\n" + rowsOf("TestRightTablesPassBesideAWriter", "70")}
}
