package algos_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/lookup"
)

const (
	iosSample = `Codes: L - local, C - connected, S - static
       O - OSPF, * - candidate default
Gateway of last resort is 10.0.0.9 to network 0.0.0.0
O*E2 0.0.0.0/0 [110/1] via 10.0.0.9, 00:05:35, Gi0/0
     172.16.0.0/26 is subnetted, 2 subnets
S       172.16.1.0 [1/0] via 10.0.0.1
                   [1/0] via 10.0.0.2
O E2    172.16.2.64
           [110/20] via 10.0.0.3, 1d18h, Gi0/0
C    192.168.1.0 is directly connected, Serial0/0:1
B    11.1.0.0/17 [200/0], 2w0d, Null0
C   2001:DB8::/64 [0/0]
     via Vlan1, directly connected
B   2001:DB8:4::/48 [20/0]
     via FE80::1, Serial6/0
`
	frrSample = `K>* 0.0.0.0/0 [0/100] via 10.0.0.9, eth0, src 10.0.0.5, 00:10:00
O   10.0.0.0/24 [110/10] via 10.0.0.7, eth1, weight 1, 00:10:00
C>* 10.0.0.0/24 is directly connected, eth0, 00:10:00
B>  11.0.0.0/8 [200/0] via 12.0.0.1 (recursive), weight 1, 00:05:00
  *                      via 10.0.0.1, eth0, label 16/17, weight 1, 00:05:00
S>* 13.0.0.0/8 [1/0] unreachable (blackhole), weight 1, 00:00:05
S   14.0.0.0/8 [1/0] via 99.0.0.1 inactive, weight 1, 00:00:05
`
	birdSample = `BIRD 2.0.12 ready.
Table master4:
10.0.0.0/8  unicast [up1 2024-01-01 from 192.0.2.9] * (100) [AS2i]
	via 192.0.2.1 on eth0
	Type: BGP univ
	BGP.as_path: 1 2
	BGP.community: (1,1)
		(2,2)
            unicast [up2 10:00:00.123] (100/?) [AS3i]
	via 192.0.2.2 on eth0 onlink
	BGP.as_path: 1 4 {3 5}
11.0.0.0/8  blackhole [static1 2024-01-01] * (200)
Table master6:
2001:db8::/32 via fe80::1 on eth0 [up3 2024-01-01] * (100) [AS7i]
`
	macSample = `Routing tables
Internet:
Destination Gateway Flags Netif Expire
default 192.168.1.254 UGSc en0
127 127.0.0.1 UCS lo0
192.168.1 link#10 UCS en0 !
224.0.0/4 link#10 UmCS en0 !
10.9/16 127.0.0.1 UGRS lo0
Internet6:
Destination Gateway Flags Netif Expire
default fe80::1%en0 UGc en0
::1 ::1 UHL lo0
fe80::%lo0/64 link#1 U lo0
`
	route6Sample = `Kernel IPv6 routing table
Destination Next Hop Flag Met Ref Use If
0.0.0.0/96 :: !n 1024 0 0 lo
[::]/0 [::] !n -1 1 86 lo
::/0 fe80::1 UG 100 1 4 e0
`
	dumpSample = "TABLE_DUMP2|1|B|192.0.2.1|1|10.0.0.0/8|1 2 3|IGP|192.0.2.1|0|0||NAG||\n" +
		"TABLE_DUMP2_AP|1|B|192.0.2.2|4|10.0.0.0/8|7|4 {5,6,7}|IGP|192.0.2.2|0|0||NAG||\n" +
		"TABLE_DUMP2|1|B|192.0.2.3|8|10.0.0.0/8|8 3|IGP|192.0.2.3|0|0||NAG||\n"
	jsonSample = `[{"dst":"default","via":{"family":"inet6","host":"fe80::1"},"dev":"e0","flags":[]},
{"dst":"10.0.0.0/8","nexthops":[{"gateway":"192.0.2.1","dev":"e0","flags":["dead"]},{"dev":"e1","flags":[]}]},
{"dst":"11.0.0.0/8","encap":"mpls","dst":"100","dev":"e0","metrics":[{"mtu":1400}]}]
[{"type":"blackhole","dst":"default","dev":"lo","metric":1024,"pref":"medium"}]`
)

func TestTablesOfEverySystem(t *testing.T) {
	origins, twoTables := tableWith(lookup.ReadOptions{Hop: "origin"}), "10.0.0.0/8 dev a table 7\n10.0.0.0/8 dev b\n"
	requireRead(t, []readCase{
		{"the mapped range", table, "unreachable ::ffff:0.0.0.0/96 dev lo\n::ffff:10.0.0.0/104 dev a\n", "::ffff:0.0.0.0/96 drop\n[::ffff:10.0.0.0]/104 a\n", ""},
		{"the mapped range in a list", table, "::ffff:0:0/96 a\n[::ffff:10.0.0.0]/104 b\n", "::ffff:0.0.0.0/96 a\n[::ffff:10.0.0.0]/104 b\n", ""},
		{"several tables", table, twoTables, "10.0.0.0/8 b\n", "f:1: only the table main .* 7"},
		{"another table", tableWith(lookup.ReadOptions{Table: "7"}), twoTables, "10.0.0.0/8 a\n", "f:2: .* main"},
		{"selectors", table, "::/0 from 1::/16 dev a\n1.0.0.0/8 tos 0x10 dev a\n2.0.0.0/8 dev b\n", "2.0.0.0/8 b\n", `f:1: left out .*1 more like it\)`},
		{"dead routes", table, "default dev a dead linkdown\ndefault dev b metric 5 linkdown\n1.0.0.0/8\n nexthop dev a dead\n nexthop dev b\n", "0.0.0.0/0 b\n1.0.0.0/8 b\n", "f:1: .*dead"},
		{"equal metrics", table, "default dev a\ndefault dev b\n", "0.0.0.0/0 a\n", "f:2: .*the first wins"},
		{"the metric -1", table, "unreachable ::/0 dev lo metric -1\n::/0 dev a metric 4000000000\n", "::/0 a\n", "f:2: .*lower metric wins"},
		{"router preferences", table, "::/0 dev a metric 1 pref medium\n::/0 dev b metric 1 pref high\n", "::/0 b\n", "f:2: .*preference wins"},
		{"one gateway on two links", table, "1.0.0.0/8 via 10.0.0.1 dev a\n2.0.0.0/8 via 10.0.0.1 dev b onlink\n", "1.0.0.0/8 10.0.0.1%a\n2.0.0.0/8 10.0.0.1%b\n", ""},
		{"nexthop objects", table, "1.0.0.0/8 nhid 5 proto bgp\n2.0.0.0/8 nhid 6 via 10.0.0.1 dev a\n\tnh_info id 6 via 10.0.0.1 dev a\n", "1.0.0.0/8 nhid:5\n2.0.0.0/8 10.0.0.1\n", ""},
		{"labels", table, "1.0.0.0/8  encap mpls  100/200 via 10.0.0.1 dev a mtu lock 1400\n", "1.0.0.0/8 10.0.0.1+mpls:100/200\n", ""},
		{"a default among IPv6", table, "default dev a metric 1024\n1::/16 dev b metric 256\n", "::/0 a\n1::/16 b\n", ""},
		{"a default of IPv4 before IPv6", table, "default dev a\n1::/16 dev b metric 256 pref medium\n", "0.0.0.0/0 a\n1::/16 b\n", ""},
		{"one line", table, "1.0.0.0/8 \\\tnexthop via 10.0.0.1 dev a weight 1 \\\tnexthop via 10.0.0.2 dev a weight 1\n", "1.0.0.0/8 10.0.0.1\n", ""},
		{"an unknown word", table, "1.0.0.0/8 dev a sideways\n", "1.0.0.0/8 a\n", `f:1: the word "sideways" is not understood.*`},
		{"JSON", table, jsonSample, "0.0.0.0/0 fe80::1%e0\n10.0.0.0/8 e1\n11.0.0.0/8 e0+mpls:dst:100\n::/0 drop\n", ""},

		{"macOS", table, macSample, "0.0.0.0/0 192.168.1.254\n10.9.0.0/16 drop\n127.0.0.0/8 lo0\n192.168.1.0/24 en0\n224.0.0.0/4 en0\n::/0 fe80::1%en0\n::1/128 lo0\nfe80::/64 lo0\n", ""},
		{"netstat without its header", table, "default 10.0.0.1 UGSc en0\ndefault 10.0.0.2 UGScI en1\n", "0.0.0.0/0 10.0.0.1\n", "f:2: left out .*"},
		{"route -6", table, route6Sample, "::/0 fe80::1%e0\n::ffff:0.0.0.0/96 drop\n", "f:2: .*mixes.*\nf:5: .*metric wins"},
		{"IOS", table, iosSample, "0.0.0.0/0 10.0.0.9\n11.1.0.0/17 drop\n172.16.1.0/26 10.0.0.1\n172.16.2.64/26 10.0.0.3\n192.168.1.0/24 Serial0/0:1\n2001:db8::/64 Vlan1\n2001:db8:4::/48 fe80::1%Serial6/0\n", ""},
		{"a default network", table, "Gateway of last resort is 10.0.0.9 to network 11.0.0.0\nS* 11.0.0.0/8 [1/0] via 10.0.0.9\n", "0.0.0.0/0 10.0.0.9\n11.0.0.0/8 10.0.0.9\n", ""},
		{"FRR", table, frrSample, "0.0.0.0/0 10.0.0.9\n10.0.0.0/24 eth0\n11.0.0.0/8 10.0.0.1+mpls:16/17\n13.0.0.0/8 drop\n", ""},
		{"VRFs", table, "VRF blue:\nC>* 1.0.0.0/8 is directly connected, a\nVRF default:\nC>* 1.0.0.0/8 is directly connected, b\n", "1.0.0.0/8 b\n", "f:2: .* blue"},
		{"BIRD", table, birdSample, "10.0.0.0/8 192.0.2.1\n11.0.0.0/8 drop\n2001:db8::/32 fe80::1%eth0\n", ""},
		{"origins from BIRD", origins, birdSample, "10.0.0.0/8 2\n2001:db8::/32 7\n", "f:12: left out .*origin AS"},
		{"bgpdump", table, dumpSample, "10.0.0.0/8 192.0.2.2\n", ""},
		{"origins from bgpdump", origins, dumpSample, "10.0.0.0/8 {5,6,7}\n", ""},

		{"an address and a length", table, "10.0.0.0 8\n11.0.0.0 16\n", "10.0.0.0/8\n11.0.0.0/16\n", ""},
		{"hosts with numbers", table, "10.0.0.1 8\n10.0.0.2 300\n", "10.0.0.1/32 8\n10.0.0.2/32 300\n", ""},
		{"hosts with one gateway", table, "10.0.0.1 192.0.2.1\n10.0.0.2 192.0.2.1\n", "10.0.0.1/32 192.0.2.1\n10.0.0.2/32 192.0.2.1\n", ""},
		{"netmasks", table, "0.0.0.0 0.0.0.0 10.0.0.1\n10.0.0.1 255.255.255.255 a\n", "0.0.0.0/0 10.0.0.1\n10.0.0.1/32 a\n", ""},
		{"a range of several prefixes", table, "10.0.0.1-10.0.0.4 a\n", "10.0.0.1/32 a\n10.0.0.2/31 a\n10.0.0.4/32 a\n", ""},
		{"ip2asn", table, "1.0.0.0\t1.0.1.255\t13335\tUS\tA B\n224.0.0.0\t255.255.255.255\t0\tNone\tNot routed\n", "1.0.0.0/23 13335\n224.0.0.0/3 0\n", "f:1: the hop is column 3.*"},
		{"a column by name", tableWith(lookup.ReadOptions{Hop: "Name"}), "network,asn,name\n1.0.0.0/8,,\"A, B\"\n", "1.0.0.0/8 \"A, B\"\n", ""},
		{"a column by number", tableWith(lookup.ReadOptions{Hop: "5"}), "1.0.0.0\t1.0.0.255\t\tUS\tA B\n", "1.0.0.0/24 \"A B\"\n", ""},

		{"ProbLink", graphWith(asgraph.ReadOptions{Siblings: "peer"}), "1|2|-1\n2|3|1\n3|2|1\n", "1|2|-1\n2|3|0\n", ""},
		{"ASes saved as floats", alliance, "entry,transit,exit,cost\n1.0,2,3.0,4.5\n2.0,3,1,1\n", csvHeader + "\n1,2,3,4.5,\n2,3,1,1,\n", ""},
		{"asdot that ends in zero", alliance, "entry,transit,exit,cost\n1.0,1.1,3,4\n", csvHeader + "\n65536,65537,3,4,\n", ""},
	})
}

func TestTablesThatCannotBeReadSayWhy(t *testing.T) {
	for text, want := range map[string]string{
		"route for 10.0.0.0/8 is a\n11.0.0.0/8 b\n":                            `^f:1: `,
		"10.0.0.0 0.0.0.255\n":                                                 `^f:1: .*wildcard`,
		"10.0.0.0 255.255.0.0\n11.0.0.0 255.0.255.0\n":                         `^f:2: .*netmask`,
		"10.0.0.0/8 dev a table 7\n":                                           `no route is in the table "main"; --table picks among 7`,
		"default via gateway dev a\n":                                          `^f:1: .*name`,
		"default dev a 10.0.0.0/8 dev b\n":                                     `^f:1: .*another route`,
		"Destination Gateway Flags Netif\ndefault router.lan UGS em0\n":        `^f:2: .*-n`,
		"Destination Gateway Flags Netif\n10.0.0.0 10.0.0.1 UG em0\n":          `^f:2: .*no length`,
		"S 10.1.0.0 [1/0] via 10.0.0.1\n":                                      `^f:1: .*is subnetted`,
		"C>* 1.0.0.0/8 is directly connected, a\nB>* 2.0.0.0/8 [20/0]\n":       `cut off`,
		"BGP4MP|1|A|192.0.2.1|1|10.0.0.0/8|1|IGP|192.0.2.1|0|0||NAG||\n":       `^f:1: .*BGP message`,
		"Interface List\n0.0.0.0 0.0.0.0 10.0.0.1 10.0.0.5 25\n":               `^f:1: .*Windows.*Get-NetRoute`,
		"inet.0: 9 destinations, 9 routes (9 active)\n10.0.0.0/8 *[BGP/170]\n": `^f:2: .*cut off`,
		`{"10.0.0.0/8":[{"protocol":"bgp"}]}`:                                  `^f:1: .*JSON`,
		"[{\"dst\":\"default\",\"dev\":\"a\"},\n{\"dst\":\"1.0.0.0/33\"}]":     `^f:2: .*from 0 to 32`,
		`[{"dst":"default","dev":"a"},`:                                        `cut off`,
		`[{"dst":"` + strings.Repeat("1", 2<<20):                               `1 MiB`,
	} {
		if got, err := table(strings.NewReader(text), nil); err == nil || !regexp.MustCompile(want).MatchString(err.Error()) {
			t.Errorf("%.50q: got %q, %v; want an error like %s", text, got, err, want)
		}
	}
}

func TestCompressingMergesOnlyWhatForwardsAlike(t *testing.T) {
	for _, text := range []string{
		"B>* 2::/16 [20/0] via 1::1, a, weight 1\n * via 1::2, b, weight 9\nB>* 3::/16 [20/0] via 1::1, a, weight 9\n * via 1::2, b, weight 1\n",
		"2::/16 unicast [a 1] * (1)\nvia 1::1 on a weight 1\nvia 1::2 on a weight 2\n3::/16 unicast [a 1] * (1)\nvia 1::1 on a weight 1\nvia 1::2 on a weight 3\n",
		"2::/16 *[BGP/170] 1d\n> to 1::1 via a\n3::/16 *[BGP/170] 1d\n> to 1::1 via a\nto 1::2 via b\n",
		"2::/16, ubest/mbest: 1/0\n*via 1::1, [1/0], 1d, static\n3::/16, ubest/mbest: 1/0\n*via 1::1%red, [1/0], 1d, static\n",
		"S 2::/16 [1/0] via 1::1, a, sideways\nS 3::/16 [1/0] via 1::1, a\n",
	} {
		f, err := lookup.Read(strings.NewReader(text), "f", lookup.ReadOptions{})
		if err != nil || len(lookup.Compress(f.Routes, f.HopNamed(lookup.Drop))) != 2 {
			t.Errorf("%q were merged (%v)", text, err)
		}
	}
	for _, pair := range [][2]string{
		{"via fe80::1 dev a", "via fe80::1 dev b"},
		{"via 1::1 dev a", "via 1::1 dev b"},
		{"via 1::1 dev a", "nexthop via 1::1 dev a nexthop via 1::2 dev a"},
		{"via 1::1 dev a", "encap mpls 5 via 1::1 dev a"},
		{"nhid 1", "nhid 2"},
	} {
		f, err := lookup.Read(strings.NewReader("2::/16 "+pair[0]+"\n3::/16 proto bgp "+pair[1]), "f", lookup.ReadOptions{})
		if err != nil || len(lookup.Compress(f.Routes, f.HopNamed(lookup.Drop))) != 2 {
			t.Errorf("%q were merged (%v)", pair, err)
		}
	}
}
