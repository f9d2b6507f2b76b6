package algos_test

import (
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/algos/qos"
)

// A file is read where it has one reading, and is otherwise refused with the flag that settles it.

func where(conditions ...string) reader { return tableWith(lookup.ReadOptions{Where: conditions}) }

func allianceWith(o qos.ReadOptions) reader {
	return func(r io.Reader, warn func(string)) (string, error) {
		o.Warn = warn
		return readAlliance(r, o)
	}
}

func TestAFileWithOneReadingIsRead(t *testing.T) {
	const arcs = csvHeader + "\n"
	requireRead(t, []readCase{
		{"the hop before the prefix", table, "asn,prefix\n1,1.0.0.0/8\n2,2.0.0.0/8\n", "1.0.0.0/8 1\n2.0.0.0/8 2\n", ""},
		{"the same without a header", table, "1 1.0.0.0/8\n10 2.0.0.0/8\n", "1.0.0.0/8 1\n2.0.0.0/8 10\n", ""},
		{"the same in JSON", table, `[{"asn": 1, "prefix": "1.0.0.0/8"}, {"asn": 2, "prefix": "2.0.0.0/8"}]`, "1.0.0.0/8 1\n2.0.0.0/8 2\n", ""},
		{"a gateway first", table, "192.0.2.1,1.0.0.0/8\n", "1.0.0.0/8 192.0.2.1\n", ""},
		{"ROAs", table, "ASN,IP Prefix,Max Length,Trust Anchor\nAS1,1.0.0.0/8,24,ripe\n", "1.0.0.0/8 AS1\n", "f:\\d: the hop is column .*"},
		{"whois", byHop("1"), "% origin, prefix, peers\n1\t1.0.0.0/8\t310\n% End\n", "1.0.0.0/8 1\n", ""},
		{"a short name", byHop("name"), "name,network,netmask\ndmz,1.0.0.0,255.0.0.0\n", "1.0.0.0/8 dmz\n", ""},
		{"a header like that of show ip cef", table, "Prefix\tNext Hop\tInterface\n1.0.0.0/8\t192.0.2.1\teth0\n", "1.0.0.0/8 192.0.2.1\n", ""},
		{"names of several words", table, "Next Hop   IP Prefix\neth0       1.0.0.0/8\n", "1.0.0.0/8 eth0\n", ""},
		{"a length called cidr", table, "network,cidr,gateway\n1.0.0.0,8,a\n", "1.0.0.0/8 a\n", ""},
		{"the same in JSON", table, `[{"network": "1.0.0.0", "cidr": 8}, {"prefix": 10, "address": "2.0.0.0"}, {"ip": "3.0.0.0", "mask": "255.0.0.0"}]`, "1.0.0.0/8\n2.0.0.0/10\n3.0.0.0/8\n", ""},
		{"lengths as decimals", table, "1.0.0.0,8.0,a\n", "1.0.0.0/8 a\n", ""},
		{"hosts with counts", byHop("none"), "192.0.2.7,1,100\n198.51.100.9,2,80\n", "192.0.2.7/32\n198.51.100.9/32\n", ""},
		{"the same under a header", byHop("score"), "ip,count,score\n192.0.2.7,24,100\n", "192.0.2.7/32 100\n", ""},
		{"hosts with a gateway and a device", table, "10.0.0.1,192.0.2.1,a\n10.0.0.2,192.0.2.1,a\n", "10.0.0.1/32 192.0.2.1\n10.0.0.2/32 192.0.2.1\n", "f:\\d: the hop is column .*"},
		{"netmasks beside IPv6", table, "1.0.0.0 255.0.0.0 a\n1::/16 b\n", "1.0.0.0/8 a\n1::/16 b\n", ""},
		{"ranges among prefixes", table, "1.0.0.0/8 a\n2.0.0.0 - 2.0.0.1 b\n", "1.0.0.0/8 a\n2.0.0.0/31 b\n", ""},
		{"devices", table, "destination,gateway,interface\n1.0.0.0/8,0.0.0.0,a\n2.0.0.0/8,,b\n3.0.0.0/8,192.0.2.1,a\n4.0.0.0/8,192.0.2.1,b\n",
			"1.0.0.0/8 a\n2.0.0.0/8 b\n3.0.0.0/8 192.0.2.1%a\n4.0.0.0/8 192.0.2.1%b\n", ""},
		{"the same in JSON", table, `[{"prefix": "1.0.0.0/8", "gateway": "0.0.0.0", "interface": "a"}, {"prefix": "2.0.0.0/8", "gateway": null, "interface": "b"},
			{"prefixes": [{"prefix": "3.0.0.0/8", "gateway": "192.0.2.1"}], "interface": "a"}, {"prefix": "4.0.0.0/8", "gateway": "192.0.2.1", "interface": "b"}]`,
			"1.0.0.0/8 a\n2.0.0.0/8 b\n3.0.0.0/8 192.0.2.1%a\n4.0.0.0/8 192.0.2.1%b\n", ""},
		{"a hop that is an object", table, `[{"prefix": "1.0.0.0/8", "nexthop": {"address": "192.0.2.1"}}, {"prefix": "2.0.0.0/8", "paths": [{"via": "a"}, {"via": "b"}]}]`,
			"1.0.0.0/8 192.0.2.1\n2.0.0.0/8 a+b\n", ""},
		{"a neighbour without a prefix", table, `{"routes": [{"list": "pl-1", "gateway": "a"}, {"prefix": "1.0.0.0/8"}]}`, "1.0.0.0/8\n", ""},
		{"metrics in JSON", table, `[{"cidr": "1.0.0.0/8", "via": "a", "metric": 1}, {"cidr": "1.0.0.0/8", "via": "b", "metric": 2}]`, "1.0.0.0/8 a\n", "f:1: .*the lower metric wins"},
		{"a table that is an object", inTable("red"), `[{"prefix": "1.0.0.0/8", "vrf": {"id": 1, "name": "red"}}, {"prefix": "2.0.0.0/8", "vrf": {"id": 2, "name": "blue"}}]`,
			"1.0.0.0/8\n", "f:1: only the table red .*"},
		{"objects that lack what picks them", where("state=up"), `[{"cidr": "1.0.0.0/8", "state": {"value": "up"}}, {"cidr": "2.0.0.0/8"}, {"cidr": "3.0.0.0/8", "state": null}]`, "1.0.0.0/8\n", ""},
		{"rows that are picked by their hop", where("region!=south"), "prefix,region\n1.0.0.0/8,north\n2.0.0.0/8,south\n3.0.0.0/8,east\n", "1.0.0.0/8 north\n3.0.0.0/8 east\n", ""},
		{"metrics from pandas", table, "prefix,gateway,metric\n1.0.0.0/8,a,5.0\n1.0.0.0/8,b,20.0\n2.0.0.0/8,c,\n", "1.0.0.0/8 a\n2.0.0.0/8 c\n", "f:3: .*"},
		{"metrics", table, "prefix,gateway,metric\n1.0.0.0/8,a,9\n1.0.0.0/8,b,9\n1.0.0.0/8,c,5\n1.0.0.0/8,d,7\n", "1.0.0.0/8 c\n", "f:3: .*twice.*"},
		{"rows that are picked", where("status=up", "cost<5"), "prefix,hop,status,cost\n1.0.0.0/8,a,up,1\n2.0.0.0/8,b,down,1\n3.0.0.0/8,c,up,7\n", "1.0.0.0/8 a\n", ""},
		{"objects that are picked", where("state=active"), `[{"cidr": "1.0.0.0/8", "state": "active"}, {"cidr": "2.0.0.0/8", "state": "blackhole"}]`, "1.0.0.0/8\n", ""},
		{"the first of two", tableWith(lookup.ReadOptions{Keep: "first"}), "prefix,hop,note\n1.0.0.0/8,a,x\n1.0.0.0/8,b,y\n", "1.0.0.0/8 a\n", "f:2: the hop is .*\nf:3: .*the first wins"},
		{"tables that differ in case", inTable("red"), "prefix,hop,vrf\n1.0.0.0/8,a,Red\n1.0.0.0/8,b,red\n", "1.0.0.0/8 b\n", "f:2: only the table red .*Red"},
		{"a table in another case", inTable("red"), "prefix,hop,vrf\n1.0.0.0/8,a,RED\n", "1.0.0.0/8 a\n", ""},
		{"a cloud's table", inTable("b"), twoCloudTables, "2.0.0.0/8 igw\n", "f:1: only the table b .*"},

		{"origins for a list of ASes", updating("9.0.0.0\t8\t9\n", lookup.ReadOptions{Hop: "origin"}), "BGP4MP|1|A|192.0.2.1|1|10.0.0.0/8|1 2|IGP|1.1.1.1|\n", "add 10.0.0.0/8 2\n", ""},
		{"path numbers in a plain record", updates, mrtRecord(16, 4, fromPeer("192.0.2.1", 4)+bgpUpdate("", via("1.1.1.1"), "\x00\x00\x00\x02\x18\x0a\x01\x00")), "add 10.1.0.0/24 1.1.1.1\n", ""},
		{"a default route that comes first", updates, mrtRecord(16, 4, fromPeer("192.0.2.1", 4)+bgpUpdate("", via("1.1.1.1"), "\x00\x18\x0a\x01\x00")), "add 0.0.0.0/0 1.1.1.1\nadd 10.1.0.0/24 1.1.1.1\n", ""},

		{"one column of decimals", graph, "3356.0,1,-1\n174.0,2,-1\n", "174|2|-1\n3356|1|-1\n", ""},
		{"a data frame", graph, ",rel,customer,provider\n0,-1,2,1\n", "1|2|-1\n", ""},

		{"nodes that differ in case", allianceAs("arcs"), "a A 1\n", "#! names exact\n" + arcs + "*,a,A,1,\n", ""},
		{"nodes of any name", allianceAs("arcs"), "192.0.2.1 5000000000 1\n", "#! names exact\n" + arcs + "*,192.0.2.1,5000000000,1,\n", ""},
		{"Gephi", alliance, "Source,Target,Type,Label,Weight\na,b,Directed,x,2\nb,c,Undirected,y,3\n", arcs + "*,a,b,2,\n*,b,c,3,\n*,c,b,3,\n", ""},
		{"a column of directions", alliance, "u,v,weight,directed\na,b,2,True\n", arcs + "*,a,b,2,\n", ""},
		{"a remark beside elements", alliance, "entry,transit,exit,cost,note\n1,2,3,4,new\n", arcs + "1,2,3,4,\n", ""},
		{"a cost by name", allianceWith(qos.ReadOptions{Format: "arcs", Cost: "length"}), `a b {"length": 3, "colour": "dark red"}`, arcs + "*,a,b,3,\n", ""},
		{"edges that are picked", allianceWith(qos.ReadOptions{Format: "arcs", Where: []string{"status=up"}}), "u,v,weight,status\na,b,1,up\nb,c,1,down\n", arcs + "*,a,b,1,\n", ""},
	})
}

const twoCloudTables = `[{"name": "a", "routes": [{"addressPrefix": "1.0.0.0/8"}]}, {"Routes": [{"DestinationCidrBlock": "2.0.0.0/8", "GatewayId": "igw"}], "RouteTableId": "b"}]`

func TestAFileWithTwoReadingsIsRefused(t *testing.T) {
	const dump = "TABLE_DUMP2|1|B|192.0.2.1|1|9.0.0.0/8|1|IGP|1.1.1.1|\n"
	for _, c := range []struct {
		read       reader
		text, want string
	}{
		{table, "prefix,region,service\n1.0.0.0/8,north,dns\n", `^f:1: .*--hop.*1 "prefix", 2 "region", 3 "service"$`},
		{table, "1.0.0.0/8,Rack 1,192.0.2.1\n", `^f:1: .*--hop`},
		{table, "1.0.0.0/8,office,eth0\n2.0.0.0/8,office,eth1\n", `^f:2: .*line 1 .*--hop`},
		{table, "192.0.2.7,1,100\n198.51.100.9,2,80\n", `ambiguous.*--hop`},
		{table, "192.0.2.7,24,100\n198.51.100.9,12,80\n", `ambiguous.*--input-format pfx2as`},
		{table, "10.0.0.1 10.0.0.9\n", `ambiguous.*--input-format range`},
		{table, "a,1.0.0.0/8,2.0.0.0/8\n", `two columns hold prefixes`},
		{table, "prefix,gw,nexthop\n1.0.0.0/8,a,b\n", `"gw" and "nexthop"`},
		{table, "site,prefix,hop\nA, B,1.0.0.0/8,a\nC,2.0.0.0/8,b\n", `^f:2: the header has 3 columns and this row 4`},
		{table, "default a\n1.0.0.0/8 b\n1::/16 c\n", `^f:1: .*both families`},
		{table, "prefix,hop,active\n1.0.0.0/8,a,no\n", `^f:2: .*"active".*--where`},
		{table, "prefix,hop,disabled\n1.0.0.0/8,a,no\n2.0.0.0/8,a,yes\n", `^f:3: .*"disabled".*--where`},
		{table, "prefix,hop,kind\n1.0.0.0/8,a,static\n2.0.0.0/8,a,blackhole\n", `^f:3: .*"kind" says "blackhole"`},
		{table, "router,prefix,hop\nr1,1.0.0.0/8,a\nr2,2.0.0.0/8,a\n", `^f:3: .*"router" says "r2"`},
		{table, "prefix,hop,zone\n1.0.0.0/8,a,x\n1.0.0.0/8,b,y\n", `^f:3: .*line 2.*--keep`},
		{table, "prefix,hop,distance,metric\n1.0.0.0/8,a,1,9\n1.0.0.0/8,b,110,2\n", `--keep`},
		{table, `[{"cidr": "1.0.0.0/8", "via": "a", "metric": 1, "distance": 110}, {"cidr": "1.0.0.0/8", "via": "b", "metric": 2, "distance": 1}]`, `--keep`},
		{table, `[{"cidr": "1.0.0.0/8", "via": "a", "link": {"status": "down"}}]`, `"status" says "down"`},
		{table, `[{"vrf": "red", "routes": [{"table": "main", "cidr": "1.0.0.0/8"}]}, {"vrf": "blue", "routes": [{"table": "main", "cidr": "2.0.0.0/8"}]}]`, `--table picks among main\+blue, main\+red`},
		{table, `[{"network": "1.0.0.0", "cidr": null}]`, `null`},
		{table, "network,gateway,pfxlen\n192.0.2.0,a,24\n", `"pfxlen" may say how large`},
		{table, "subnet,size,gateway\n192.0.2.0,256,a\n", `"size" may say how large`},
		{table, `[{"network": "192.0.2.0", "size": 24}]`, `"size" may say how large`},
		{table, "prefix,hop,date\n1.0.0.0/8,a,2026-01-01\n2.0.0.0/8,a,2026-01-01\n1.0.0.0/8,a,2026-01-02\n", `^f:4: .*--where`},
		{table, "prefix,hop,vrf_id\n1.0.0.0/8,a,1\n2.0.0.0/8,a,2\n", `--table picks among 1, 2`},
		{table, twoCloudTables, `--table picks among a, b`},
		{inTable("red"), "prefix,hop,vrf\n1.0.0.0/8,a,Red\n1.0.0.0/8,b,RED\n", `--table picks among RED, Red`},
		{table, "type,prefix,next_hop\nA,1.0.0.0/8,a\nW,1.0.0.0/8,\n", `^f:3: .*updates`},
		{table, "{\"type\": \"ANNOUNCE\", \"prefix\": \"1.0.0.0/8\"}\n{\"type\": \"WITHDRAW\", \"prefix\": \"1.0.0.0/8\"}\n", `^f:2: .*updates`},
		{table, `{"announcements": [{"prefixes": ["1.0.0.0/8"]}], "withdrawals": ["2.0.0.0/8"]}`, `messages`},
		{table, "delete 1.0.0.0/8\n", `--updates`},
		{table, "R|R|1798000000.000000|ris|rrc00|||1|192.0.2.1|1.0.0.0/8|192.0.2.1|1 2|2|||\n", `bgpreader`},
		{table, "A|1798000000|192.0.2.1|1|1.0.0.0/8|1 2|IGP|192.0.2.1|0|0||NAG||\n", `bgpkit`},
		{where("colour=red"), "prefix,hop\n1.0.0.0/8,a\n", `--where names no column`},
		{where("colour=red"), awsSample, `--where names no field`},
		{where("hop=b"), "prefix,hop\n1.0.0.0/8,a\n", `none of its 1 rows passes`},
		{where("hop=b"), "1.0.0.0/8 dev a\n", `--where .* ip-route format`},
		{byHop("origin"), "1.0.0.0/8 eth0\n", `no AS numbers`},
		{updating(dump, lookup.ReadOptions{}), "BGP4MP|2|W|192.0.2.9|1|9.0.0.0/8\n", `from the peer 192.0.2.9, but the table is from 192.0.2.1`},

		{graph, "3356.0,1,-1\n", `^f:1: 3356.0 is ambiguous`},
		{graph, "64.496;1;-1\n", `^f:1: 64.496 is ambiguous`},
		{graph, `[{"a": 1}]`, `JSON`},
		{alliance, "source,target,length\na,b,3\n", `"length".*--cost`},
		{alliance, "source,target,weight,status\na,b,3,down\n", `^f:2: .*--where`},
		{allianceWith(qos.ReadOptions{Cost: "delay"}), elements + "1,2,3,4,5\n", `--cost is for an edge list`},
	} {
		if got, err := c.read(strings.NewReader(c.text), nil); err == nil || !regexp.MustCompile(c.want).MatchString(err.Error()) {
			t.Errorf("%.70q: got %q, %v; want an error like %s", c.text, got, err, c.want)
		}
	}
}

func TestAListsRoutesAreMergedOnlyIfTheyForwardAlike(t *testing.T) {
	for text, want := range map[string]int{
		"prefix,gateway,note\n2::/16,1::1,a\n3::/16,1::1,b\n":                                                                                                1,
		"prefix,gateway,interface\n2::/16,1::1,a\n3::/16,1::1,b\n":                                                                                           2,
		"prefix,gateway,label\n2::/16,1::1,16\n3::/16,1::1,17\n":                                                                                             2,
		`[{"prefix": "2::/16", "gateway": "1::1", "note": "a"}, {"prefix": "3::/16", "gateway": "1::1", "note": "b"}]`:                                       1,
		`[{"prefix": "2::/16", "gateway": "1::1", "interface": "a"}, {"prefix": "3::/16", "gateway": "1::1", "interface": "b"}]`:                             2,
		`[{"prefix": "2::/16", "gateway": "1::1", "labels": [16]}, {"prefix": "3::/16", "gateway": "1::1", "labels": [17]}]`:                                 2,
		`[{"prefix": "2::/16", "nexthop": {"ip": "1::1", "vrf": "a"}}, {"prefix": "3::/16", "nexthop": {"ip": "1::1", "vrf": "b"}}]`:                         2,
		`[{"vni": 1, "prefixes": [{"prefix": "2::/16", "via": "a", "weight": 1}]}, {"vni": 2, "prefixes": [{"prefix": "3::/16", "via": "a", "weight": 1}]}]`: 2,
	} {
		f, err := lookup.Read(strings.NewReader(text), "f", lookup.ReadOptions{})
		if err != nil || len(lookup.Compress(f.Routes, f.HopNamed(lookup.Drop))) != want {
			t.Errorf("%q: want %d routes (%v)", text, want, err)
		}
	}
}
