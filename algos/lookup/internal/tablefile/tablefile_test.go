package tablefile

import (
	"strings"
	"testing"
)

// Each system's own oddities, and what all readers share, are tested through lookup.Read, in package algos.
var oneRoute = map[string]string{
	"bgpdump":       "TABLE_DUMP2|1|B|192.0.2.1|1|10.0.0.0/8|1 2|IGP|192.0.2.1|0|0||NAG||\n",
	"netstat":       "Destination Gateway Genmask Flags Metric Ref Use Iface\n10.0.0.0 192.0.2.1 255.0.0.0 UG 0 0 0 eth0\n",
	"show-ip-route": "S 10.0.0.0/8 [1/0] via 192.0.2.1\n",
	"ip-route":      "10.0.0.0/8 via 192.0.2.1 dev eth0\n",
	"junos":         "10.0.0.0/8 *[Static/5] 1d\n> to 192.0.2.1 via ae0.0\n",
	"nx-os":         "10.0.0.0/8, ubest/mbest: 1/0\n*via 192.0.2.1, [1/0], 1d, static\n",
	"prefix":        "10.0.0.0/8 192.0.2.1\n",
	"pfx2as":        "10.0.0.0\t8\t192.0.2.1\n",
	"netmask":       "10.0.0.0 255.0.0.0 192.0.2.1\n",
	"range":         "10.0.0.0,10.255.255.255,192.0.2.1\n",
}

func TestAFormatReadsAlikeWhetherDetectedOrNamed(t *testing.T) {
	for format, text := range oneRoute {
		for _, named := range []string{"", format} {
			table, err := Read(strings.NewReader(text), "file", Options{Format: named})
			if err != nil {
				t.Fatalf("%s: %v", format, err)
			}
			var routes []string
			for p, hop := range table.Routes {
				routes = append(routes, p.String()+" "+table.Hops[hop])
			}
			if len(routes) != 1 || !strings.HasPrefix(routes[0], "10.0.0.0/8 192.0.2.1") {
				t.Errorf("%s, named %q: got %q", format, named, routes)
			}
		}
	}
}

func TestAnUnknownFormatIsAnsweredWithAllThatAreKnown(t *testing.T) {
	_, err := Read(strings.NewReader(""), "file", Options{Format: "other"})
	for format := range oneRoute {
		if err == nil || !strings.Contains(err.Error(), format) {
			t.Errorf("%s is missing from: %v", format, err)
		}
	}
}
