package algos_test

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/routebench/routebench/algos/lookup"
)

// tableAs tries one format first. What has been written is then read as a list.
func tableAs(format string) reader {
	return func(r io.Reader, warn func(string)) (string, error) {
		text, _ := io.ReadAll(r)
		written, err := tableWith(lookup.ReadOptions{Format: format})(bytes.NewReader(text), warn)
		if err != nil {
			return table(bytes.NewReader(text), warn)
		}
		return written, nil
	}
}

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
func FuzzMRT(f *testing.F) {
	fuzz(f, table, mrtSample, peerTable+mrtRecord(13, 2, "seq0\x08\x0a\x00\x01"+ribEntry("", "")), oldEntry(1, "1.1.1.1"), "0 \v\"")
}
func FuzzIPRouteJSON(f *testing.F) {
	fuzz(f, table, jsonSample, `{"routes":[{"prefix":"::/0","next_hop":"a"}]}`)
}
func FuzzNetstat(f *testing.F) { fuzz(f, tableAs("netstat"), macSample, route6Sample) }
func FuzzShowRoute(f *testing.F) {
	fuzz(f, tableAs("show-ip-route"), entriesSample, iosSample, frrSample, pathsSample, logSample)
}
func FuzzJunos(f *testing.F) { fuzz(f, tableAs("junos"), junosSample) }
func FuzzNXOS(f *testing.F)  { fuzz(f, tableAs("nx-os"), nxosSample) }
func FuzzJSONRanges(f *testing.F) {
	fuzz(f, table, awsSample, azureSample, `{"start_ip":"1.0.0.0","end_ip":"1.0.0.9","hop":1}`)
}
func FuzzColumns(f *testing.F) {
	fuzz(f, table, "site,vrf,network,mask,gateway\na #1,,10.0.0.0,8,b\n", "from;to;hop\n0;281470681743359;-\n", "default\t\ta\n1::/16\t2::/16\n")
}
func FuzzEdges(f *testing.F) {
	fuzz(f, alliance, "a b 1.5\nb c 2\n", "a b {'weight': 3, 'delay': 4}\n", "source,target,cost,capacity\n1,2,3,4\n")
}
func FuzzBIRD(f *testing.F)    { fuzz(f, tableAs("bird"), birdSample) }
func FuzzBGPDump(f *testing.F) { fuzz(f, tableAs("bgpdump"), dumpSample) }
func FuzzAlliance(f *testing.F) {
	fuzz(f, alliance, "#! limit d=1\nentry;transit;exit;cost;d\na;b;c;1,5;2\n")
}
