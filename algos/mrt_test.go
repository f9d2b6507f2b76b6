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

var peerTable = mrtRecord(13, 1, "self\x00\x00\x00\x01\x00peer"+address("9.9.9.9")+"\x00\x09")

var mrtSample = peerTable +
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
		mrtRecord(16, 2, "entry"):                    "an old table dump",
		mrtRecord(5, 7, "update"):                    "BGP messages",
		mrtRecord(13, 2, "seq0\x08\x0a\x00\x00rest"): "4 bytes are left after its last entry; --partial",
		mrtRecord(16, 4, "update"):                   "not a table",
		mrtRecord(13, 2, "seq0\x08\x0a\x00\x01"):     "damaged",
		mrtRecord(13, 2, "seq0\x21aaaaa\x00\x00"):    "longer than an address",
		"time\x00\x0d\x00\x02\xff\xff\xff\xffrest":   "limit",
	} {
		if _, err := table(strings.NewReader(file), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", file, err, want)
		}
	}
}

func TestAwkwardMRT(t *testing.T) {
	rib := func(first byte, entries ...string) string {
		return mrtRecord(13, 2, "seq0\x08"+string([]byte{first, 0, byte(len(entries))})+strings.Join(entries, ""))
	}
	path, good := segment(2, 1, 4), ribEntry(segment(2, 2, 4), via("2.2.2.2"))
	withLongPath := func(long, more string) string {
		return mrtRecord(12, 1, oldEntry(1, "1.1.1.1")[12:32]+sized(attribute(2, segment(2, 1, 2))+attribute(17, long)+more))
	}
	batched := oldEntry(1, "1.1.1.1")[12:]
	for _, c := range []struct {
		name                string
		options             lookup.ReadOptions
		file, want, warning string
	}{
		{"no next hop", lookup.ReadOptions{}, rib(10, ribEntry(path, "")), "10.0.0.0/8 9.9.9.9\n", "peer's address"},
		{"both next hops", lookup.ReadOptions{}, rib(10, ribEntry(path, via("1.1.1.1")+attribute(14, "\x10"+address("2001::1")))), "10.0.0.0/8 2001::1\n", ""},
		{"only a link-local one", lookup.ReadOptions{}, rib(10, ribEntry(path, attribute(14, "\x20"+address("::")+address("fe80::1")))), "10.0.0.0/8 fe80::1\n", ""},
		{"two dumps", lookup.ReadOptions{}, rib(10, good) + peerTable + rib(11, good), "11.0.0.0/8 2.2.2.2\n", "only the last"},
		{"a damaged entry", lookup.ReadOptions{Partial: true}, rib(10, ribEntry("\x09", ""), good), "10.0.0.0/8 2.2.2.2\n", "damaged"},
		{"generic with paths", lookup.ReadOptions{}, mrtRecord(13, 12, "seq0\x00\x01\x01path\x08\x0a\x00\x01"+good), "10.0.0.0/8 2.2.2.2\n", ""},
		{"several old entries", lookup.ReadOptions{}, mrtRecord(12, 1, batched+"\x0c"+batched[5:]), "11.0.0.0/8 1.1.1.1\n12.0.0.0/8 1.1.1.1\n", ""},
		{"multicast", lookup.ReadOptions{}, rib(10, good) + mrtRecord(13, 3, "rest"), "10.0.0.0/8 2.2.2.2\n", "not plain unicast"},
		{"two old dumps", lookup.ReadOptions{}, oldEntry(1, "1.1.1.1") + "tine" + oldEntry(2, "2.2.2.2")[4:], "11.0.0.0/8 2.2.2.2\n", "only the last"},
		{"AS4_PATH", lookup.ReadOptions{Hop: "origin"}, withLongPath(segment(2, 1, 4), ""), "11.0.0.0/8 16843009\n", ""},
		{"AS4_PATH that is too long", lookup.ReadOptions{Hop: "origin"}, withLongPath(segment(2, 2, 4), ""), "11.0.0.0/8 257\n", ""},
		{"AS4_PATH from before an aggregation", lookup.ReadOptions{Hop: "origin"}, withLongPath(segment(2, 1, 4), attribute(7, "ASaddr")+attribute(18, "longaddr")), "11.0.0.0/8 257\n", ""},
		{"origins", lookup.ReadOptions{Hop: "origin"}, rib(10, ribEntry(path+"\x02\x01\x00\x00\x00\x07", "")) + rib(11, ribEntry("", "")), "10.0.0.0/8 7\n11.0.0.0/8 9\n", ""},
	} {
		warning := ""
		got, err := tableWith(c.options)(strings.NewReader(peerTable+c.file), func(w string) { warning += w })
		if err != nil || got != c.want || !strings.Contains(warning, c.warning) || c.warning == "" && warning != "" {
			t.Errorf("%s: got %q, %v, warning %q", c.name, got, err, warning)
		}
	}
}
