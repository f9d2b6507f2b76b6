//go:build linux

package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/sys/atomicfile"
)

// These sections are about checking a problem of one's own: shrinking, and objects with state.

func (l *lab) shrinking() sections {
	printed := l.run("go", "test", "./props", "-count", "1", "-timeout", "1h", "-v", "-run", "ChallengesBesideRapid", "-beside-rapid")
	type tally struct{ runs, ours, rapids, longest int }
	sums := map[string]*tally{"public": {}, "further": {}}
	row := func(t *table.Table, name string, n tally) {
		t.Add(name, fmt.Sprintf("%d of %d", n.ours, n.runs), fmt.Sprintf("%d of %d", n.rapids, n.runs), table.Duration(float64(n.longest)))
	}
	each := table.New("challenge", ">least found", ">by rapid", ">our longest")
	for line := range strings.Lines(string(printed)) {
		fields, n := strings.SplitN(line, "\t", 3), tally{}
		if sum := sums[fields[0]]; sum != nil {
			if _, err := fmt.Sscan(fields[2], &n.runs, &n.ours, &n.rapids, &n.longest); err != nil {
				l.err = err
			}
			*sum = tally{sum.runs + n.runs, sum.ours + n.ours, sum.rapids + n.rapids, max(sum.longest, n.longest)}
			if fields[0] == "public" {
				row(each, fields[1], n)
			}
		}
	}
	row(each, "all twelve", *sums["public"])
	row(each, "others, written here", *sums["further"])
	return sections{"shrinking": markdown(each)}
}

// buildStatePage builds one of the programs of docs/state.md.
func (l *lab) buildStatePage(program string) (binary string) {
	page, err := os.ReadFile("docs/state.md")
	root, rootErr := os.Getwd()
	l.err = cmp.Or(l.err, err, rootErr)
	dir := filepath.Join(l.scratch, "state-"+program)
	for _, file := range regexp.MustCompile("(?s)<!-- file: (\\S+) -->\n```go\n(.*?)```").FindAllSubmatch(page, -1) {
		l.err = cmp.Or(l.err, atomicfile.Write(filepath.Join(dir, string(file[1])), file[2]))
	}
	for _, line := range regexp.MustCompile(`(?m)^\$ (go (mod|get) .*)`).FindAllSubmatch(page, -1) {
		l.run("sh", "-c", `cd "$1" && CLONE=$2 && `+string(line[1]), "sh", dir, root)
	}
	l.run("go", "build", "-C", dir, "-o", program+".out", "./"+program)
	return filepath.Join(dir, program+".out")
}
