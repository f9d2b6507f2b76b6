package algos_test

import (
	"strings"
	"testing"
)

// fuzz requires that a reader names the file in any error, and reads again what it has written.
func fuzz(f *testing.F, read reader, seeds ...string) {
	for _, s := range samples {
		f.Add(s.text)
		f.Add(forms["quotes"](s.text))
	}
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		written, err := read(strings.NewReader(text), nil)
		if err != nil && !strings.HasPrefix(err.Error(), "f:") {
			t.Fatalf("the error does not name the file: %v", err)
		}
		// Writers leave out ASes without links, which a request may then name in vain.
		if err != nil || strings.HasPrefix(written, "#!") {
			return
		}
		if again, err := read(strings.NewReader(written), nil); err != nil || again != written {
			t.Fatalf("wrote %q, and read that as %q (%v)", written, again, err)
		}
	})
}

func FuzzGraph(f *testing.F) { fuzz(f, graph, gzipped(smallGraph)) }
func FuzzTable(f *testing.F) { fuzz(f, table, "default\n\tnexthop via inet6 ::1 dev a metric 5\n") }
func FuzzMRT(f *testing.F)   { fuzz(f, table, mrtSample, oldEntry(1, "1.1.1.1"), "0 \v\"") }
func FuzzAlliance(f *testing.F) {
	fuzz(f, alliance, "#! limit d=1\nentry;transit;exit;cost;d\na;b;c;1,5;2\n")
}
