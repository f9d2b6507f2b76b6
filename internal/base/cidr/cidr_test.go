package cidr

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"testing"
)

func TestEdgesAndNext(t *testing.T) {
	for text, want := range map[string]string{
		"10.0.0.0/9":        "[9.255.255.255 10.0.0.0 10.127.255.255 10.128.0.0] 10.128.0.0/9",
		"0.0.0.0/0":         "[0.0.0.0 255.255.255.255] invalid Prefix",
		"1.2.3.4/32":        "[1.2.3.3 1.2.3.4 1.2.3.4 1.2.3.5] 1.2.3.5/32",
		"::/127":            "[:: ::1 ::2] ::2/127",
		"::ffff:0.0.0.0/96": "[::fffe:ffff:ffff ::ffff:0.0.0.0 ::ffff:255.255.255.255 ::1:0:0:0] ::1:0:0:0/96",
	} {
		if p := netip.MustParsePrefix(text); fmt.Sprint(Edges(p), Next(p)) != want {
			t.Errorf("%s: got %v %v, want %s", text, Edges(p), Next(p), want)
		}
	}
}

func TestRandomReachesAllOfAPrefixAndNothingElse(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, text := range []string{"10.0.0.8/29", "2001:db8::8/125"} {
		p, seen := netip.MustParsePrefix(text), make(map[netip.Addr]bool)
		for range 200 {
			a := Random(r, p)
			if seen[a] = true; !p.Contains(a) {
				t.Fatalf("%v is outside %v", a, p)
			}
		}
		if len(seen) != 8 {
			t.Errorf("%v: only %d addresses came up", p, len(seen))
		}
	}
}
