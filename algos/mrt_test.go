package algos_test

import (
	"encoding/binary"
	"net/netip"
	"strings"
	"testing"

	"github.com/routebench/routebench/algos/lookup"
)

func sized(value string) string {
	return string(binary.BigEndian.AppendUint16(nil, uint16(len(value)))) + value
}

func mrtRecord(kind, subtype byte, body string) string {
	return "time\x00" + string(kind) + "\x00" + string(subtype) + "\x00\x00" + sized(body)
}

func address(text string) string { return string(netip.MustParseAddr(text).AsSlice()) }

func attribute(kind byte, value string) string { return "\x50" + string(kind) + sized(value) }

func segment(kind, count byte, asSize int) string {
	return string([]byte{kind, count}) + strings.Repeat("\x01", int(count)*asSize)
}

func ribEntry(path, nextHop string) string { return "\x00\x00time" + sized(attribute(2, path)+nextHop) }

func via(text string) string { return attribute(3, address(text)) }

func oldEntry(length byte, hop string) string {
	return mrtRecord(12, 1, "\x00\x00\x00\x00"+address("11.0.0.0")+"\x08\x01time"+address("1.1.1.1")+"AS"+sized(attribute(2, segment(2, length, 2))+via(hop)))
}

var mrtSample = mrtRecord(13, 1, "peers") +
	// The set counts as one, so the second entry is shortest. The third only ties.
	mrtRecord(13, 2, "seq0\x08\x0a\x00\x03"+ribEntry(segment(2, 3, 4), via("1.1.1.1"))+ribEntry(segment(2, 1, 4)+segment(1, 5, 4), via("2.2.2.2"))+ribEntry(segment(2, 2, 4), via("3.3.3.3"))) +
	mrtRecord(13, 4, "seq1\x10\x20\x01\x00\x01"+ribEntry("", attribute(14, "\x20"+address("2001::1")+address("fe80::1")))) +
	mrtRecord(13, 4, "seq2\x10\x20\x02\x00\x01"+ribEntry("", attribute(14, "\x00\x02\x01\x10"+address("2002::1")+"\x00"))) +
	oldEntry(4, "4.4.4.4") + oldEntry(2, "5.5.5.5") + oldEntry(2, "6.6.6.6")

func TestMRT(t *testing.T) {
	const want = "10.0.0.0/8 2.2.2.2\n11.0.0.0/8 5.5.5.5\n2001::/16 2001::1\n2002::/16 2002::1\n"
	for _, file := range []string{mrtSample, gzipped(mrtSample)} {
		if got, err := table(strings.NewReader(file), nil); got != want || err != nil {
			t.Errorf("got %q, %v", got, err)
		}
	}
	cut, warning := mrtSample[:len(mrtSample)-3], ""
	if _, err := table(strings.NewReader(cut), nil); err == nil || !strings.Contains(err.Error(), "record 7") || !strings.Contains(err.Error(), "--partial") {
		t.Errorf("cut off: got %v", err)
	}
	got, err := tableWith(lookup.ReadOptions{Partial: true})(strings.NewReader(cut), func(w string) { warning = w })
	if got != want || err != nil || !strings.Contains(warning, "6 whole records") {
		t.Errorf("partial: got %q, %v, warning %q", got, err, warning)
	}
	for file, want := range map[string]string{
		mrtRecord(16, 4, "update"):                 "not a table",
		mrtRecord(13, 2, "seq0\x08\x0a\x00\x01"):   "damaged",
		mrtRecord(13, 2, "seq0\x21aaaaa\x00\x00"):  "longer than an address",
		"time\x00\x0d\x00\x02\xff\xff\xff\xffrest": "limit",
	} {
		if _, err := table(strings.NewReader(file), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", file, err, want)
		}
	}
}
