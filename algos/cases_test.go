package algos_test

import (
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/lookup"
)

const elements = "entry,transit,exit,cost,delay\n"

func TestAwkwardFilesAreRead(t *testing.T) {
	const siblings = "1 2 1\n2 1 -1\n2 3 2\n3 2 2\n"
	for _, c := range []struct {
		name       string
		read       reader
		text, want string
		warning    string // a pattern for the only one
	}{
		{"a link twice", graph, "1|2|-1\n1|2|-1\n3|2|0\n2|3|0\n", "1|2|-1\n2|3|0\n", ""},
		{"a fourth field", graph, "1|2|-1|bgp,mlp\n", "1|2|-1\n", ""},
		{"spellings of AS numbers", graph, "AS1|as2|-1\n2|1.10|0\n", smallGraph, ""},
		{"whole numbers saved as floats", graph, "1.0,2.0,-1.0\n", "1|2|-1\n", ""},
		{"siblings as peers", graphWith(asgraph.ReadOptions{Siblings: "peer"}), siblings, "1|2|-1\n2|3|0\n", ""},
		{"siblings dropped", graphWith(asgraph.ReadOptions{Siblings: "drop"}), siblings, "1|2|-1\n", ""},
		{"a named format", graphWith(asgraph.ReadOptions{Format: asgraph.CAIDALegacy}), "1 2 -1\n", "2|1|-1\n", ""},

		{"host bits", table, "10.1.2.3/8 a\n11.1.2.3/8 b\n", "10.0.0.0/8 a\n11.0.0.0/8 b\n", `^f:1: 10.1.2.3/8 .* 1 more`},
		{"host routes", table, "10.0.0.1 a\n::1\n", "10.0.0.1/32 a\n::1/128\n", ""},
		{"a prefix twice", table, "10.0.0.0/8 a\n10.0.0.0/8 b\n10.0.0.0/8 c\n", "10.0.0.0/8 c\n", `^f:2: .*line 1; the last wins`},
		{"a route twice", table, "10.0.0.0/8 a\n10.0.0.0/8 a\n", "10.0.0.0/8 a\n", ""},
		{"a mapped prefix", table, "::ffff:10.0.0.0/104 a\n", "10.0.0.0/8 a\n", "read as the IPv4 prefix"},
		{"odd hops", table, "; note\n1.0.0.0/8 link#4\n2.0.0.0/8 \"a b\"\n3.0.0.0/8\t1,2\n4.0.0.0/8 caf\xe9\n", "1.0.0.0/8 link#4\n2.0.0.0/8 \"a b\"\n3.0.0.0/8 1,2\n4.0.0.0/8 café\n", ""},
		{"colours", table, "\x1b[35m10.0.0.0/8 \x1b[0mdev \x1b[36ma\x1b[0m\n", "10.0.0.0/8 a\n", ""},
		{"separators in quotes", table, "1.0.0.0/8 \",\"\n2.0.0.0/8 \"a;\"\n", "1.0.0.0/8 \",\"\n2.0.0.0/8 \"a;\"\n", ""},
		{"stars", table, "* 1\n01* 2\n", "* 1\n01 2\n", ""},
		{"types of ip route", table, "blackhole 10.9.0.0/16\nunreachable default dev lo pref medium\nlocal 10.0.0.5 dev eth0\n", "10.0.0.5/32 eth0\n10.9.0.0/16 drop\n::/0 drop\n", ""},
		{"gateways of ip route", table, "default via fe80::1 dev a\ndefault via inet6 fe80::2 dev b\n", "0.0.0.0/0 fe80::2%b\n::/0 fe80::1%a\n", ""},
		{"several next hops", table, "default proto static\n\tnexthop via 10.0.0.1 dev a weight 1\n\tnexthop via 10.0.0.2 dev b weight 1\n", "0.0.0.0/0 10.0.0.1\n", ""},
		{"next hops under a bare prefix", table, "10.0.0.0/8\n\tnexthop via 10.0.0.1 dev a weight 1\n\tnexthop via 10.0.0.2 dev b weight 1\n", "10.0.0.0/8 10.0.0.1\n", ""},
		{"metrics of ip route", table, "default dev a metric 100\ndefault dev b metric 600\n", "0.0.0.0/0 a\n", `lower metric wins`},

		{"decimal commas", alliance, "entry;transit;exit;cost\nAS1;2;1.10;1,5\n", csvHeader + "\n1,2,65546,1.5,\n", ""},
		{"columns in any order", alliance, "Cost,Exit,Entry,Transit,Capacity\n1,c,a,B,\n2,A,*,b,5\n", csvHeader + "\na,B,c,1,\n*,B,a,2,5\n", ""},
		{"a request", alliance, "#! from 1\n#! to 3\n#! limit delay=5\n" + elements + "1,2,3,4,5\n", "#! from 1\n#! to 3\n#! limit delay=5\n" + csvHeader + ",delay\n1,2,3,4,,5\n", ""},
	} {
		var warnings []string
		got, err := c.read(strings.NewReader(c.text), func(w string) { warnings = append(warnings, w) })
		if err != nil || got != c.want {
			t.Errorf("%s: got %q, %v; want %q", c.name, got, err, c.want)
		}
		if len(warnings) != min(len(c.warning), 1) || !regexp.MustCompile(c.warning).MatchString(strings.Join(warnings, "")) {
			t.Errorf("%s: warnings %q, want %q", c.name, warnings, c.warning)
		}
	}
}

func TestBadFilesNameLineAndCause(t *testing.T) {
	for _, c := range []struct {
		read       reader
		text, want string
	}{
		{graph, "1|2|-1\n# c\n2|1|-1\n", `^f:3: .*line 1`},
		{graph, "1|2|-1\n3|3|0\n", `^f:2: .*itself`},
		{graph, "1|4294967296|-1\n", `^f:1: .*above 4294967295`},
		{graph, "1|2x|-1\n2|3|0\n", `^f:1: "2x"`},
		{graph, "about 1|2|0\n2|3|0\n", `^f:1: `},
		{graph, "2|3|0\n#N/A|2|0\n", `^f:2: "#N/A"`},
		{table, "#REF!,a\n10.0.0.0/8,a\n", `^f:1: "#REF!"`},
		{table, "1.0.0.0\t\t13335\n1.0.4.0\t22\t38803\n", `^f:1: the prefix length .* not ""`},
		{table, "1.0.0.0  13335\n1.0.4.0 22 38803\n", `^f:1: the prefix length .* not "13335"`},
		{graph, "1|2\n2|3|0\n", `^f:1: `},
		{graph, "rel\n1 2\n", `^f:2: `},
		{graph, "1|2|-1\n2|3|1\n", `^f:2: .*--siblings`},
		{graph, "1|2|-1\nnote\n", `^f:2: `},
		{graph, "1 2 -1\n2 3 3\n", `--input-format`},
		{graph, "1 2 1\n2 1 -1\n2 3 2\n", `^f:3: .*--siblings`},

		{table, "10.0.0.0/33 a\n11.0.0.0/8 b\n", `^f:1: .*from 0 to 32`},
		{table, "10.0.0/8 a\n11.0.0.0/8 b\n", `^f:1: "10.0.0/8"`},
		{table, "1O.0.0.0/8 a\n11.0.0.0/8 b\n", `^f:1: `},
		{table, "10.0.0.0/-8 a\n11.0.0.0/8 b\n", `^f:1: `},
		{table, "10.0.0.9-10.0.0.0 a\n11.0.0.0/8 b\n", `^f:1: `},
		{table, "10.0.0.0/8 a b\n", `^f:1: .*--hop.* 3 "b"`},
		{table, strings.Repeat("10.0.0.0/8 a\n", 300) + "10.0.0.0/8 a b\n", `^f:301: .*"b" follows`},
		{table, "1.0.0.0/8 a\n2.0.0.0/8,b\n3.0.0.0/8 c\n", `^f:2: `},
		{table, "0120 3\n01 2\n", `^f:1: `},
		{table, "01 2\n10.0.0.0/8 a\n", `^f:2: .*bit string`},
		{table, "10.0.0.0/8 a\n01 2\n", `^f:2: `},
		{table, "defualt via 10.0.0.1 dev a\n10.0.0.0/8 dev a\n", `^f:1: `},
		{table, strings.Repeat("1", 129) + " a\n", `^f:1: .*128`},
		{tableWith(lookup.ReadOptions{Format: "mrt"}), "10.0.0.0/8 a\n11.0.0.0/8 b\n", `^f: MRT record 1: `},

		{alliance, elements + "1,2,3,-4,5\n", `^f:2: cost "-4" is negative`},
		{alliance, elements + "1,2,3,4,NaN\n", `^f:2: delay "NaN"`},
		{alliance, elements + "1,2,3,inf,5\n", `^f:2: cost "inf"`},
		{alliance, elements + "1,2,2,4,5\n", `^f:2: .*itself`},
		{alliance, elements + "1,*,2,4,5\n", `^f:2: .*only an entry`},
		{alliance, elements + "1,2,4294967296,4,5\n", `^f:2: .*above`},
		{alliance, elements + "1,2,3,4\n2,3,4,5,6\n", `^f:2: want 5 fields`},
		{alliance, elements, `no service elements`},
		{alliance, "1,2,3,4\n", `^f:1: want the header`},
		{alliance, "entry,transit,exit,price\n", `^f:1: .*"cost"`},
		{alliance, "#! to 9\n" + elements + "1,2,3,4,5\n", `^f:1: .*not in the alliance`},
		{alliance, "3 2 1\n0\n9\n0 0 0\n1 2 5 1\n", `^f:5: .*cut off`},
		{alliance, "3 1 1\n0\n9\n0 0 0\n1 4 5 1\n", `^f:5: .*from 1 to 3`},
		{alliance, "3 1 1\n0\n9\n0 0 0\n1 3 5 1\n2 3 5 1\n", `^f:6: .*goes on`},
		{alliance, "3 1 1\n2\n9\n0 0 0\n1 3 5 1\n", `^f:2: .*lower limit`},
		{alliance, "9000000 9000000 9000000\n0\n", `^f:2: .*cut off`},
		{alliance, "3 99999999999 1\n", `^f:1: .*limit of 10 million`},
		{alliance, strings.Replace(paceGraph, "Edges 1", "Edges 2", 1), `^f:5: .*declares 2 edges`},
		{alliance, strings.Replace(paceGraph, "E 1 2 5", "E 1 3 5", 1), `^f:4: .*from 1 to 2`},
		{alliance, paceGraph[:38], `cut off`},
	} {
		if got, err := c.read(strings.NewReader(c.text), nil); err == nil || !regexp.MustCompile(c.want).MatchString(err.Error()) {
			t.Errorf("%.50q: got %q, %v; want an error like %s", c.text, got, err, c.want)
		}
	}
}

func TestLargeNumbersTakeLittleMemory(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, graphErr := graph(strings.NewReader("4294967295|1|-1\n1|2|0\n0|2|-1\n"), nil)
	_, steinerErr := alliance(strings.NewReader(strings.Replace(paceGraph, "Nodes 2", "Nodes 9999999", 1)), nil)
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; graphErr != nil || steinerErr != nil || used > 4<<20 {
		t.Errorf("allocated %d bytes; errors: %v, %v", used, graphErr, steinerErr)
	}
}
