package main

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/fortests/slow"
)

// awkwardTable has hops that look like other things, and prefixes around the mapped range.
func awkwardTable(r *rand.Rand) (table, addresses string) {
	hops := []string{"", "a", "drop", "24", "255.255.255.0", "10.0.0.1", "via", "dev x", "fe80::1%e0", "=1+1", "'=1", "'", "#", ";", "a,b", `"`, "\\", "{1,2}", "10.0.0.0/8", "é", "-"}
	homes := []string{"0.0.0.0/0", "10.0.0.0/28", "::/0", "::ffff:0:0/94", "::ffff:10.0.0.0/124"}
	for range 1 + r.IntN(30) {
		home := netip.MustParsePrefix(homes[r.IntN(len(homes))])
		p := cidr.Around(cidr.Random(r, home), home.Bits()+r.IntN(5))
		table += fmt.Sprintf("[%v]/%d \"%s\"\n", p.Addr(), p.Bits(), strings.ReplaceAll(hops[r.IntN(len(hops))], `"`, `""`))
		for _, a := range cidr.Edges(p) {
			addresses += a.String() + "\n"
		}
	}
	return table, addresses
}

func TestPrintReadsBackAndCompressForwardsAlike(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "table")
	fib := func(table, stdin string, args ...string) string {
		if err := os.WriteFile(path, []byte(table), 0o600); err != nil {
			t.Fatal(err)
		}
		return output(t, strings.NewReader(stdin), append([]string{"fib", args[0], path}, args[1:]...)...)
	}
	// A route without a hop still forwards, and no route is as good as one that drops.
	hopsOnly := strings.NewReplacer(`"drop"`, "null")
	prefixes := regexp.MustCompile(`"prefix": .*`)
	forwarding := func(table, addresses string) string {
		return hopsOnly.Replace(prefixes.ReplaceAllString(fib(table, addresses, "lookup", "--format", "json"), ""))
	}
	for seed := range uint64(slow.Or(30, 8)) {
		table, addresses := awkwardTable(rand.New(rand.NewPCG(seed, 0)))
		printed := fib(table, "", "print")
		for _, format := range []string{"text", "csv", "json"} {
			if again := fib(fib(table, "", "print", "--format", format), "", "print"); again != printed {
				t.Fatalf("seed %d: as %s,\n%s\nreads back as\n%s", seed, format, printed, again)
			}
		}
		if compressed := fib(table, "", "compress"); compressed != "" && forwarding(compressed, addresses) != forwarding(table, addresses) {
			t.Fatalf("seed %d:\n%s\ndoes not forward as\n%s", seed, compressed, printed)
		}
	}
}
