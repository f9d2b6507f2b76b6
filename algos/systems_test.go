package algos_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/routebench/routebench/algos/lookup"
)

const (
	junosSample = `user@r1> show route
inet.0: 6 destinations, 8 routes (6 active, 0 holddown, 0 hidden)
@ = Routing Use Only, # = Forwarding Use Only
+ = Active Route, - = Last Active, * = Both
10.0.0.0/8         *[BGP/170] 2w1d 03:00:00, localpref 100, from 192.0.2.9
                      AS path: 64500 64501 I, validation-state: valid
                       to 192.0.2.1 via ae0.0
                    >  to 192.0.2.5 via ae1.0, Push 16, Push 17(top)
                    [OSPF/150] 01:00:00, metric 0, tag 0
                    >  to 192.0.2.7 via ae2.0
11.0.0.0/8         @[OSPF/10] 01:00:00
                    >  to 192.0.2.7 via ae2.0
                   #[RSVP/7/1] 01:00:00
                    >  to 192.0.2.1 via ae0.0, label-switched-path east
12.0.0.0/8         *[Static/5] 01:00:00
                       to table red.inet.0
13.0.0.1/32        *[Local/0] 01:00:00
                       Local via lo0.0
14.0.0.0/8         *[Aggregate/130] 01:00:00
                       Reject
red.inet.0: 1 destinations, 1 routes (1 active, 0 holddown, 0 hidden)
10.0.0.0/8         *[Direct/0] 01:00:00
                    >  via irb.7
inet6.0: 1 destinations, 1 routes (1 active, 0 holddown, 0 hidden)
2001:db8:1234:5678::/64
                   *[OSPF3/10] 01:00:00, metric 1
                    >  to fe80::1 via ae0.0
`
	nxosSample = `IP Route Table for VRF "default"
'*' denotes best ucast next-hop
'%<string>' in via output denotes VRF <string>
10.0.0.0/8, ubest/mbest: 1/1
    **via 192.0.2.9, [1/0], 1w2d, mstatic
    *via 192.0.2.1, Eth1/1, [110/41], 1w2d, ospf-1, intra
     via 192.0.2.3, [200/0], 1w2d, bgp-1, internal, tag 7
11.0.0.0/24, ubest/mbest: 1/0, attached
    *via 11.0.0.1, Vlan7, [0/0], 1w2d, direct
12.0.0.0/8, ubest/mbest: 1/0
    *via Null0, [220/10], 1w2d, ospf-1, discard
IPv6 Routing Table for VRF "default"
2001:db8::/32, ubest/mbest: 1/0
    *via ::ffff:192.0.2.1%red:IPv4, [200/0], 1w2d, bgp-1, internal,
tag 7, segid 5000 tunnelid: 0xc0000201 encap: VXLAN
`
	entriesSample = `r1#show ip route 1.0.0.1
Routing entry for 1.0.0.0/8, supernet
  Known via "ospf 1", distance 110, metric 4, type intra area
  Last update from 192.0.2.9 on Gi2, 00:00:14 ago
  Routing Descriptor Blocks:
    192.0.2.1, from 198.51.100.1, 00:00:14 ago, via Gi1, merge-labels
      Route metric is 4, traffic share count is 1
      MPLS label: 70
      Repair Path: 192.0.2.2, via Gi3
  * 192.0.2.9, from 198.51.100.1, 00:00:14 ago, via Gi2
      Route metric is 4, traffic share count is 3
r1#show ip route 2.0.0.1
Routing entry for 2.0.0.0/8
  Known via "isis a", distance 115, metric 10
  Routing Descriptor Blocks
    192.0.2.3, from 198.51.100.1, via BE1, Backup (Local-LFA)
      Route metric is 20
    192.0.2.4, from 198.51.100.1, via BE2, Protected, ECMP-Backup (Local-LFA)
      Nexthop in Vrf: "red", Table: "default", IPv4 Unicast, Table Id: 0xe0000001
      Label: 0x3e81 (16001)
      Tunnel ID: None
  No advertising protos.
Routing entry for 3.0.0.0/8
  Known via "static", distance 1, metric 0 (connected)
  Routing Descriptor Blocks:
  * directly connected, via Null0
Routing entry for 1::/16
  Known via "isis", distance 115, metric 20
  Routing paths:
    FE80::1, Vlan2
      From FE80::1
      SRv6 Headend: H.Encaps.Red [f3216], SID-list {2::1, 2::2}
`
	pathsSample = `C   1.0.0.0/31 is directly connected, Tunnel3, Static Interface GRE tunnel index 3, dst 192.0.2.9, src 192.0.2.8
B E 2.0.0.0/8 [200/0] via VTEP 192.0.2.1 VNI 7 router-mac 00:00:5e:00:53:01 local-interface Vxlan1
S   3.0.0.0 255.0.0.0 [10] via 192.0.2.1, backup
C   4.0.0.0 255.0.0.0 is directly connected, vpn
B   5.0.0.0/8 [20/0] via 192.0.2.1 (red), 1w2d
O   6.0.0.0/8 [110/2] via 192.0.2.7, 1w2d, Gi0/1 (!)
              [110/1] via 192.0.2.8, 1w2d, Gi0/2
C   1::/16 is directly connected,
      02:10:00, Gi0/0/0/0
B   2::/16 [200/0]
     via 192.0.2.4%default, indirectly connected
L   3::/16, SRv6 Endpoint uN (shift)
      [0/0] via ::, 1d21h
`
	logSample = `r1# show ip route
S>* 1.0.0.0/8 [1/0] via 192.0.2.1, a, weight 1, 00:10:00
r1# show ip route table 200
S>* 2.0.0.0/8 [1/0] via 192.0.2.2, a, weight 1, 00:10:00
r1#
`
	awsSample = `{"syncToken": "1", "prefixes": [{"ip_prefix": "1.0.0.0/8", "region": "north", "service": "S3"}],
"ipv6_prefixes": [{"region": "south", "ipv6_prefix": "1::/16", "service": "EC2"}]}`
	azureSample = `{"values": [{"properties": {"addressPrefixes": ["1.0.0.0/8", "1::/16"], "region": "north", "networkFeatures": ["API"]}, "name": "Storage"},
{"name": "Sql", "properties": {"region": "", "addressPrefixes": ["2.0.0.0/8"]}}]}`
)

type readCase struct {
	name       string
	read       reader
	text, want string
	warnings   string // a pattern for all, one to a line
}

func requireRead(t *testing.T, cases []readCase) {
	t.Helper()
	for _, c := range cases {
		var warnings []string
		got, err := c.read(strings.NewReader(c.text), func(w string) { warnings = append(warnings, w) })
		if err != nil || got != c.want {
			t.Errorf("%s: got %q, %v; want %q", c.name, got, err, c.want)
		}
		if !regexp.MustCompile("^" + c.warnings + "$").MatchString(strings.Join(warnings, "\n")) {
			t.Errorf("%s: warnings %q, want %q", c.name, warnings, c.warnings)
		}
	}
}

func byHop(column string) reader { return tableWith(lookup.ReadOptions{Hop: column}) }
func inTable(name string) reader { return tableWith(lookup.ReadOptions{Table: name}) }

func TestARouterIsReadAsItForwards(t *testing.T) {
	const bsd = "Destination Gateway Flags Refs Use Mtu Prio Iface\n"
	requireRead(t, []readCase{
		{"Junos", table, junosSample, "10.0.0.0/8 192.0.2.5+mpls:16+mpls:17\n11.0.0.0/8 192.0.2.1+lsp:east\n12.0.0.0/8 table:red.inet.0\n" +
			"13.0.0.1/32 lo0.0\n14.0.0.0/8 drop\n2001:db8:1234:5678::/64 fe80::1%ae0.0\n", "f:22: only the table main .* red"},
		{"an instance of Junos", inTable("red.inet.0"), junosSample, "10.0.0.0/8 irb.7\n", "f:5: only the table red .*"},
		{"origins from Junos", byHop("origin"), junosSample, "10.0.0.0/8 64501\n", "f:13: left out .*origin.*"},
		{"Junos, filtered", table, "1.0.0.0/8 [BGP/170] 1d\n> to 1.1.1.1 via a\n2.0.0.0/8 *[BGP/170] 1d\n> via a\nmpls.0: 1 destinations, 1 routes\n16 *[LDP/9] 1d\n> to 1.1.1.1 via a, Pop\n",
			"2.0.0.0/8 a\n", "f:1: .*not active\nf:5: .*mpls.0"},
		{"NX-OS", table, nxosSample, "10.0.0.0/8 192.0.2.1\n11.0.0.0/24 Vlan7\n12.0.0.0/8 drop\n2001:db8::/32 ::ffff:192.0.2.1+vrf:red+vni:5000\n", ""},
		{"a device in another VRF", table, "1.0.0.0/8, ubest/mbest: 1/0\n*via vrf red, Eth1/1, [20/0], 1d, bgp-1, external\n", "1.0.0.0/8 Eth1/1+vrf:red\n", ""},
		{"NX-OS's other command", table, "show routing 1.1.1.1\n1.0.0.0/8, ubest/mbest: 1/0\n*via 192.0.2.1, [1/0], 1d, static\n", "1.0.0.0/8 192.0.2.1\n", ""},
		{"entries", table, entriesSample, "1.0.0.0/8 192.0.2.1+mpls:70\n2.0.0.0/8 192.0.2.4+vrf:red+mpls:16001\n3.0.0.0/8 drop\n1::/16 fe80::1%Vlan2+seg6:2::1/2::2\n", ""},
		{"an entry's unknown line", table, "Routing entry for 1.0.0.0 255.0.0.0\nRouting Descriptor Blocks:\n* 192.0.2.1, via outside\nTunnel ID: 7\n", "1.0.0.0/8 192.0.2.1\n", `f:4: skipped "Tunnel ID: 7".*`},
		{"a switch that does not route", table, "Default gateway is 192.0.2.1\nICMP redirect cache is empty\n", "0.0.0.0/0 192.0.2.1\n", "f:2: skipped .*"},
		{"the words of paths", table, pathsSample, "1.0.0.0/31 Tunnel3\n2.0.0.0/8 192.0.2.1+vni:7\n3.0.0.0/8 192.0.2.1\n4.0.0.0/8 vpn\n5.0.0.0/8 192.0.2.1+vrf:red\n" +
			"6.0.0.0/8 192.0.2.8\n1::/16 Gi0/0/0/0\n2::/16 192.0.2.4\n3::/16 srv6:uN:(shift)\n", ""},
		{"FRR's groups", table, "S>* 1.0.0.0/8 [1/0] (12) via 192.0.2.1, a, weight 1, res via 192.0.2.0/24 (13), 00:10:00\n", "1.0.0.0/8 192.0.2.1\n", ""},
		{"FRR's inactive routes", table, "S   1.0.0.0/8 [1/0] via 192.0.2.9 (vrf red) inactive, weight 1, 00:04:10\nS   2.0.0.0/8 [255/0] via 192.0.2.9, a, weight 1, 00:04:10\n" +
			"S>t 3.0.0.0/8 [1/0] via 192.0.2.1, a, backup 0,1, 00:04:10\n  b via 192.0.2.2, b\nS>r 4.0.0.0/8 [1/0] via 192.0.2.1, a, 00:04:10\n", "3.0.0.0/8 192.0.2.1\n", "f:1: left out .*not installed.*"},
		{"EdgeOS", table, "IP Route Table for VRF \"default\"\nS    *> 1.0.0.0/8 [1/0] via 192.0.2.1 (recursive is directly connected, a) )\nS       1.0.0.0/8 [9/0] via 192.0.2.2, b\n", "1.0.0.0/8 192.0.2.1\n", ""},
		{"an ASA's route for VPNs", table, "S 0.0.0.0 0.0.0.0 [255/0] via 192.0.2.2, inside tunneled\nS* 0.0.0.0 0.0.0.0 [1/0] via 192.0.2.1, outside\n", "0.0.0.0/0 192.0.2.1\n", "f:1: .*tunneled.*"},
		{"BIRD's choice", table, "1.0.0.0/8 unicast [a 1] * (100)\nvia 1::1 on a\nBGP.as_path: 1 2 3\nunicast [b 1] (100)\nvia 1::2 on a\nBGP.as_path: 3\n", "1.0.0.0/8 1::1\n", ""},
		{"a locked MTU", table, bsd + "1/8 192.0.2.2 UGS 0 12 1400 L 8 em0\n", "1.0.0.0/8 192.0.2.2\n", ""},
		{"FreeBSD's default", table, "Destination Gateway Flags Netif\n0.0.0.0 192.0.2.1 UGS em0\n", "0.0.0.0/0 192.0.2.1\n", ""},
	})
}

func TestTablesAndSnapshotsAreNeverMerged(t *testing.T) {
	const (
		bsd   = "Internet:\nDestination Gateway Flags Netif\n"
		again = "f:\\d: the table is listed again.*"
	)
	static := func(first string) string { return "S " + first + ".0.0.0/8 [1/0] via 192.0.2." + first + "\n" }
	dump := func(time, first string) string {
		return "TABLE_DUMP2|" + time + "|B|192.0.2.1|1|" + first + ".0.0.0/8|1|IGP|192.0.2.1|0|0||NAG||\n"
	}
	requireRead(t, []readCase{
		{"a log", table, logSample, "1.0.0.0/8 192.0.2.1\n", "f:4: only the table main .* 200"},
		{"its other table", inTable("200"), logSample, "2.0.0.0/8 192.0.2.2\n", "f:2: only .*"},
		{"one command twice", table, "r1#sh ip ro\n" + static("1") + "r1#sh ip ro\n" + static("2"), "2.0.0.0/8 192.0.2.2\n", again},
		{"two routers", table, "r1#show ip route static\n" + static("1") + "r2#show ip route static\n" + static("2"), "2.0.0.0/8 192.0.2.2\n", again},
		{"two parts", table, "r1#show ip route ospf\n" + static("1") + "r1#show ip route static\n" + static("2"), "1.0.0.0/8 192.0.2.1\n2.0.0.0/8 192.0.2.2\n", ""},
		{"a VRF, then the main table", table, "Routing Table: red\nCodes: S - static\n" + static("1") + "Codes: S - static\n" + static("2"), "2.0.0.0/8 192.0.2.2\n", "f:3: only .* red"},
		{"Linux as root", table, "# ip route\n1.0.0.0/8 dev a\n# ip route show table 7\n2.0.0.0/8 dev b\n$ ip -6 route\n1::/16 dev c\n$\n", "1.0.0.0/8 a\n1::/16 c\n", "f:4: only .* 7"},
		{"FreeBSD's FIBs", table, "Routing tables\n" + bsd + "1/8 link#1 U em0\nRouting tables (fib: 1)\n" + bsd + "2/8 link#2 U em1\n", "1.0.0.0/8 em0\n", "f:8: only .* 1"},
		{"netstat twice", table, bsd + "1/8 link#1 U em0\n" + bsd + "2/8 link#2 U em1\n", "2.0.0.0/8 em1\n", again},
		{"BIRD twice", table, "Table master4:\n1.0.0.0/8 dev a [a 1] * (1)\nTable master4:\n1.0.0.0/8 dev b [a 1] * (1)\n", "1.0.0.0/8 b\n", again},
		{"bgpdump twice", table, dump("1000", "1") + dump("1001", "3") + dump("8200", "2"), "2.0.0.0/8 192.0.2.1\n", "f:3: another dump .*"},
		{"a column of VRFs", table, "vrf,prefix,gateway\nred,1.0.0.0/8,a\ndefault,2.0.0.0/8,b\n", "2.0.0.0/8 b\n", "f:2: only .* red"},
	})
}

func TestListsGoByTheirCellsAndNames(t *testing.T) {
	const further = "f:\\d: the hop is column \\d.*"
	requireRead(t, []readCase{
		{"a # in a cell", byHop("gateway"), "prefix,site,gateway\n1.0.0.0/8,Rack #1,a\n", "1.0.0.0/8 a\n", ""},
		{"names in any order", table, "Site Name;Next Hop;Network\nRack 1;a;1.0.0.0/8\n", "1.0.0.0/8 a\n", further},
		{"a mask's column", table, "destination,gateway,netmask\n1.0.0.0,192.0.2.1,255.0.0.0\n", "1.0.0.0/8 192.0.2.1\n", ""},
		{"row numbers", table, ",prefix,hop\n0,1.0.0.0/8,a\n1,2.0.0.0/8,b\n", "1.0.0.0/8 a\n2.0.0.0/8 b\n", ""},
		{"a status", table, "prefix,hop,active\n1.0.0.0/8,a,yes\n", "1.0.0.0/8 a\n", further},
		{"an empty cell", table, "1.0.0.0/8\ta\tx\n2.0.0.0/8\t\ty\n", "1.0.0.0/8 a\n2.0.0.0/8\n", further},
		{"tabs that line up", table, "1.0.0.0/8\t\ta\n2.0.0.0/8\t\tb\n", "1.0.0.0/8 a\n2.0.0.0/8 b\n", ""},
		{"two prefixes", table, "1.0.0.0/8 2.0.0.0/8\n", "1.0.0.0/8\n2.0.0.0/8\n", "f:1: .*several prefixes.*"},
		{"a hop like a prefix", table, "1.0.0.0/8 \"2.0.0.0/8\"\n", "1.0.0.0/8 \"2.0.0.0/8\"\n", ""},
		{"default", table, "default,1::1,a\n1.0.0.0/8,192.0.2.1,a\n", "1.0.0.0/8 192.0.2.1\n::/0 1::1\n", further},
		{"integers of IPv6", table, "\"0\",\"255\",\"-\"\n\"281470698520576\",\"281470698520831\",\"US\"\n\"42540766411282592856903984951653826560\",\"42540766490510755371168322545197776895\",\"ZZ\"\n",
			"0.0.0.0/24 -\n1.0.0.0/24 US\n2001:db8::/32 ZZ\n", ""},

		{"AWS", table, awsSample, "1.0.0.0/8\n1::/16\n", ""},
		{"AWS by region", byHop("region"), awsSample, "1.0.0.0/8 north\n1::/16 south\n", ""},
		{"Google Cloud", byHop("scope"), `{"prefixes": [{"ipv4Prefix": "1.0.0.0/8", "scope": "a"}, {"ipv6Prefix": "1::/16"}]}`, "1.0.0.0/8 a\n1::/16\n", "f: 1 of 2 .*"},
		{"Azure by name", byHop("name"), azureSample, "1.0.0.0/8 Storage\n2.0.0.0/8 Sql\n1::/16 Storage\n", ""},
		{"JSON lines", byHop("asn"), "{\"cidr\":\"1.0.0.0/8\",\"asn\":4200000000}\n{\"start_ip\":\"2.0.0.0\",\"end_ip\":\"2.0.0.1\",\"asn\":7}\n{\"type\":\"metadata\"}\n", "1.0.0.0/8 4200000000\n2.0.0.0/31 7\n", ""},
		{"lines of ip -j", table, "{\"dev\":\"a\",\"dst\":\"1.0.0.0/8\"}\n{\"dst\":\"2.0.0.0/8\",\"dev\":\"b\"}\n", "1.0.0.0/8 a\n2.0.0.0/8 b\n", ""},
		{"a stray prefix", table, `{"cidr": "1.0.0.0/8", "except": ["1.1.0.0/16"]}`, "1.0.0.0/8\n", `f:1: the field "except" .*`},

		{"names with spaces", alliance, "entry,transit,exit,cost\nA 1,B 2,C #3,4\n", csvHeader + "\n\"A 1\",\"B 2\",\"C #3\",4,\n", ""},
		{"an edge list", alliance, "1 2 5\n2 3 1.5\n", csvHeader + "\n*,1,2,5,\n*,2,3,1.5,\n*,2,1,5,\n*,3,2,1.5,\n", "f:1: .*undirected.*"},
		{"a directed one", alliance, "a b 5\nb a 6\nb b 1\n", csvHeader + "\n*,a,b,5,\n*,b,a,6,\n", "f:3: .*itself\nf:1: .*as directed.*"},
		{"attributes", allianceAs("arcs"), "a b {'weight': 3, 'colour': 'red', 'delay': 4}\n", csvHeader + ",delay\n*,a,b,3,,4\n", ""},
		{"pandas", allianceAs("edges"), ",source,target,capacity,weight\n0,1,2,9,3\n", csvHeader + "\n*,1,2,3,9\n*,2,1,3,9\n", ""},
	})
}

func TestARefusalNamesTheTrueCause(t *testing.T) {
	for _, c := range []struct {
		read       reader
		text, want string
	}{
		{table, "Prefix  Next Hop  Interface\n1.0.0.0/8  attached  Gi0/1\n", `^f:1: .*show ip cef`},
		{table, "Route Flags: R - relay, D - download to fib\nDestination: 1.0.0.0/8\n", `^f:1: .*Huawei`},
		{table, "Codes: S - static\nS MailHost 255.255.255.255 [1/0] via 192.0.2.1, outside\n", `^f:2: "MailHost" is a name`},
		{table, "S 1.0.0.0 255.0.0.0 [1/0] via Upstream, outside\n", `^f:1: "Upstream" is a name`},
		{table, "inet.0: 1 destinations, 1 routes\n1.0.0.0/8 (1 entry, 1 announced)\n", `^f:2: .*extensive`},
		{table, "1.0.0.0/8, ubest/mbest: 1/0\n*via 192.0.2.1, [1/0], 1d, static\n2.0.0.0/8, ubest/mbest: 1/0\n", `^f:3: .*cut off`},
		{table, "S   1.0.0.0/8 [1/0] via 192.0.2.9 inactive, weight 1, 00:04:10\n", `every route was left out`},
		{table, "Routing entry for 1.0.0.0/8\nKnown via \"static\", distance 1, metric 0\n", `^f:1: .*cut off`},
		{table, "Routing entry for 1.0.0.0/8\nKnown via \"static\", distance 1, metric 0, best\nLast update 00:00:10 ago\n* 192.0.2.1, via a\n", `^f:3: .*FRR's detail`},
		{table, "Destination Gateway Port Cost Type Uptime\n1 1.0.0.0/8 192.0.2.1 eth 2/2 110/28 O 40d0h\n", `^f:1: .*IronWare`},
		{table, "1.0.0.0/8 2.0.0.0/8 a\n", `^f:1: .*one prefix to a line`},
		{table, "16777216,16777471,a\n2.81471E+14,2.81471E+14,b\n", `^f:2: .*integer`},
		{table, "3.221225984E+09,3221226239,a\n", `^f:1: .*spreadsheet`},
		{table, "3221225984.0,3221226239.0,a\n", `^f:1: .*spreadsheet`},
		{table, `"3,221,225,984","3,221,226,239",a`, `^f:1: .*spreadsheet`},
		{table, "n/a,16777471,a\n16777472,16777727,b\n", `^f:1: "n/a"`},
		{table, `{"vrfs": {"default": {"routes": {"1.0.0.0/8": {}}}}}`, `router's own`},
		{table, `{"hooks": ["1.0.0.0/8"]}`, `"hooks" is not taken for one`},
		{byHop("zone"), awsSample, `--hop zone names no field .*\[region, service, syncToken\]`},
		{alliance, "a b {' ': 5}\n", `^f:1: " " cannot be the name of an amount`},
		{alliance, "a b {'exit': 5}\n", `^f:1: "exit" cannot be the name of an amount`},
		{alliance, "source,target,delay,Delay\na,b,1,2\n", `^f:1: .*"delay" twice`},
		{alliance, "a a 5\n", `^f:1: every edge .*itself`},
		{alliance, "1 2 5\n2 3 6\n3 4\n", `^f:3: .*edge list`},
	} {
		if got, err := c.read(strings.NewReader(c.text), nil); err == nil || !regexp.MustCompile(c.want).MatchString(err.Error()) {
			t.Errorf("%.50q: got %q, %v; want an error like %s", c.text, got, err, c.want)
		}
	}
}
