//go:build linux

package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/stats"
	"github.com/routebench/routebench/internal/sys/atomicfile"
)

// handWritten is what a user would write with "go test" for the ordered maps of docs/state.md: the same mix, on keys
// and values that are made beforehand.
const handWritten = `package main

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

func BenchmarkByHand(b *testing.B) {
	r := rand.New(rand.NewPCG(rand.Uint64(), 7))
	keys, values := make([]string, 2000), make([]User, 4096)
	for i := range keys {
		keys[i] = fmt.Sprintf("user:%06d", i)
	}
	for i := range values {
		values[i] = User{ID: fmt.Sprint("u", i), Hits: i}
	}
	calls := make([]struct{ lot, key int }, 1<<15)
	for i := range calls {
		calls[i].lot, calls[i].key = r.IntN(21), r.IntN(len(keys))
	}
	present := r.Perm(len(keys))[:1000]
	for _, impl := range index.Impls {
		b.Run(impl.Name, func(b *testing.B) {
			m := impl.New(1000)
			for _, key := range present {
				m.Set(keys[key], values[0])
			}
			for i := 0; b.Loop(); i++ {
				switch c := calls[i%len(calls)]; {
				case c.lot < 12:
					m.Get(keys[c.key])
				case c.lot < 16:
					m.Set(keys[c.key], values[i%len(values)])
				case c.lot < 20:
					m.Del(keys[c.key])
				default:
					m.First()
				}
			}
		})
	}
}
`

// byHand sets a Machine's ratios beside those of a benchmark that is written by hand.
func (l *lab) byHand() sections {
	const passes, yardstick = 10, "tidwall"
	binary := l.buildStatePage("ordered")
	dir := filepath.Join(filepath.Dir(binary), "ordered")
	l.err = cmp.Or(l.err, atomicfile.Write(filepath.Join(dir, "main_test.go"), []byte(handWritten)))
	ours, theirs := make(map[string]stats.Times), make(map[string]stats.Times)
	for pass := range passes { // each with other keys, which shape the trees
		for _, row := range l.timings(binary, "run", "--keys", "random", "--seed", fmt.Sprint(1+pass), "--cases", "1", "--time", "50ms") {
			ours[row.Impl] = append(ours[row.Impl], *row.NsPerOp)
		}
		for _, b := range l.goTest(dir, ".", "-bench", "ByHand", "-benchtime", "500ms").Benchmarks {
			impl := regexp.MustCompile(`/(\w+)`).FindStringSubmatch(b.Name)[1]
			theirs[impl] = append(theirs[impl], b.Values["ns/op"]...)
		}
	}
	t := table.New("map", ">by run", ">by hand", ">over "+yardstick+", by run", ">by hand")
	for _, impl := range []string{yardstick, "google", "redblack"} {
		ratio := func(times map[string]stats.Times) string {
			if impl == yardstick {
				return ""
			}
			r := times[impl].Over(times[yardstick])
			return fmt.Sprintf("%.2f (%.2f–%.2f)", r.Center, r.Low, r.High)
		}
		t.Add(impl, table.Duration(ours[impl].Mean()), table.Duration(theirs[impl].Mean()), ratio(ours), ratio(theirs))
	}
	return sections{"by-hand": markdown(t)}
}
