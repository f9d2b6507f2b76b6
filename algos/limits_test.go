//go:build !race

package algos_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/routebench/routebench/internal/fortests/slow"
)

// endless is a file that never ends, so that only a limit can stop its reader.
type endless struct {
	pending []byte
	lines   int
	line    func(b []byte, i int) []byte
}

func (e *endless) Read(p []byte) (int, error) {
	for ; len(e.pending) < len(p); e.lines++ {
		e.pending = e.line(e.pending, e.lines)
	}
	n := copy(p, e.pending)
	e.pending = e.pending[:copy(e.pending, e.pending[n:])]
	return n, nil
}

func TestLimitsAreNamed(t *testing.T) {
	slow.Because(t, "it reads gigabytes")
	number := func(b []byte, n int, after string) []byte {
		return append(strconv.AppendInt(b, int64(n), 10), after...)
	}
	always := func(line string) func([]byte, int) []byte {
		return func(b []byte, _ int) []byte { return append(b, line...) }
	}
	for _, c := range []struct {
		limit string
		read  reader
		file  endless
	}{
		{"10 million ASes", graph, endless{line: func(b []byte, i int) []byte { return number(number(b, 2*i, "|"), 2*i+1, "|0\n") }}},
		{"50 million links", graph, endless{line: func(b []byte, i int) []byte { return number(number(b, i>>13, "|"), 10_000+i&8191, "|0\n") }}},
		{"20 million prefixes", table, endless{line: always("10.0.0.0/8 a\n")}},
		{"10 million service elements", alliance, endless{pending: []byte(elements), line: always("1,2,3,4,5\n")}},
		{"4 GiB", table, endless{line: always(strings.Repeat("\n", 1<<16))}},
	} {
		if _, err := c.read(&c.file, nil); err == nil || !strings.Contains(err.Error(), c.limit) {
			t.Errorf("got %v, want the limit of %s", err, c.limit)
		}
	}
}
