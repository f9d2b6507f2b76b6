//go:build linux

package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/routebench/routebench/internal/base/table"
)

// pyasnLoop is what a researcher would write. Debian's python3-pyasn serves Debian's own Python. It runs with -E,
// since PYTHONUNBUFFERED would slow it down.
const pyasnLoop = `import sys, pyasn
table = pyasn.pyasn(sys.argv[1])
for line in sys.stdin:
    address = line.strip()
    asn, prefix = table.lookup(address)
    sys.stdout.write(f"{address},{prefix or ''},{asn or ''}\n")
`

const streamedAddresses = 5_000_000

// commands times some as a user meets them, with starting and reading.
func (l *lab) commands() sections {
	t := table.New("whole command", ">time", ">memory")
	add := func(title string, cmd *exec.Cmd) (ns float64) {
		ns, bytes := l.measure(cmd)
		t.Add(title, table.Duration(ns), table.Bytes(bytes))
		return ns
	}
	add("as census, on the 2025 graph", l.command("as census FILE", l.dataFile(graphOf2025)))
	add("as census, on the 2010 graph", l.command("as census FILE", l.dataFile("as/LargeNetwork.txt")))
	add("fib lookup of one address, in the full table", l.command("fib lookup FILE 8.8.8.8", l.dataFile("fib/full-table.txt.gz")))
	addresses, tableOf2014 := l.writeAddresses(), l.dataFile("fib/ipasn_20140513.dat.gz")
	stream := func(title string, cmd *exec.Cmd) float64 {
		in, err := os.Open(addresses)
		if l.err = cmp.Or(l.err, err); err != nil {
			return 0
		}
		defer in.Close()
		cmd.Stdin = in
		return add(title, cmd)
	}
	ours := stream("fib lookup of five million, in the 2014 table", l.command("fib lookup FILE", tableOf2014))
	theirs := stream("the same by a Python loop over pyasn", exec.Command("/usr/bin/python3", "-E", "-c", pyasnLoop, tableOf2014))
	return sections{
		"commands": markdown(t) + fmt.Sprintf("That makes `fib lookup` %s times as fast as the loop.", table.Number(theirs/ours)),
	}
}

func (l *lab) writeAddresses() string {
	path := filepath.Join(l.scratch, "addresses")
	f, err := os.Create(path)
	if err == nil {
		out, r := bufio.NewWriter(f), rand.New(rand.NewPCG(1, 1))
		for range streamedAddresses {
			n := r.Uint32()
			fmt.Fprintln(out, netip.AddrFrom4([4]byte{byte(n >> 24), byte(n >> 16), byte(n >> 8), byte(n)}))
		}
		err = errors.Join(out.Flush(), f.Close())
	}
	l.err = cmp.Or(l.err, err)
	return path
}
