package tablefile

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
)

const asList = `write its routes as lines of "PREFIX HOP"`

// foreign are the formats that are recognised and not read, with the way to one that is. A
// mark is matched against a line's words in lower case.
var foreign = []struct {
	mark      *regexp.Regexp
	what, how string
}{
	{
		regexp.MustCompile(`^(interface list$|network destination netmask gateway|if metric network destination)`),
		`the output of Windows's "route print"`,
		"in PowerShell, use: Get-NetRoute | Select DestinationPrefix,NextHop | Export-Csv routes.csv",
	},
	{
		regexp.MustCompile(`^iface destination gateway flags refcnt|^[\da-f]{32} [\da-f]{2} [\da-f]{32} `),
		"a table from /proc/net",
		`use "ip route" and "ip -6 route"`,
	},
	{
		regexp.MustCompile(`^destination type rtref|^a (v )?destination p prf|^prefix nexthop med lclpref|\(\d+ entr(y|ies) \d+ announced\)`),
		`a form of Junos's "show route" other than the plain one`,
		`use "show route" without terse, detail, extensive, forwarding-table or a neighbour`,
	},
	{regexp.MustCompile(`^destination/mask proto|^route flags: r - relay|^routing tables? ?: _?public_?$`), "the routing table of Huawei or H3C", asList},
	{
		regexp.MustCompile(`^prefix next hop interface|^(%?ipv[46]|ip) cef (is|with|not) `),
		`the output of Cisco's "show ip cef"`,
		`use "show ip route"`,
	},
	{regexp.MustCompile(`^ipv[46] routes for table \S+/base`), `the "show forwarding route" of Cisco NX-OS`, `use "show ip route"`},
	{regexp.MustCompile(`^codes proto-sub-type:|^vpn prefix protocol sub type`), "the routing table of a Cisco SD-WAN vEdge", asList},
	{regexp.MustCompile(`^displaying ipv[46] routes selected for forwarding`), "the routing table of Aruba AOS-CX", asList},
	{regexp.MustCompile(`^destination gateway vlan type sub-type`), "the routing table of HP ProCurve", asList},
	{regexp.MustCompile(`^destination nexthop metric flags age|^flags: a:active`), "the routing table of Palo Alto's PAN-OS", asList},
	{regexp.MustCompile(`^ipv[46] dest-routes for <`), "the routing table of Juniper ScreenOS", asList},
	{regexp.MustCompile(`^destination gateway interface kind additional`), "the routing table of a Yamaha router", asList},
	{regexp.MustCompile(`^fp destination/(mask|prefixlen) gateway`), "the routing table of a Fujitsu Si-R", asList},
	{regexp.MustCompile(`^index name enable ipver destipaddress`), "the static routes of a Zyxel router", asList},
	{regexp.MustCompile(`^destination gateway port cost type`), "the routing table of Brocade's IronWare", asList},
	{regexp.MustCompile(`^dest prefix\[flags\] type proto`), "the routing table of Nokia SR OS", asList},
	{regexp.MustCompile(`^=+ ospf .*routing table =+$`), `the output of "show ip ospf route"`, `use "show ip route"`},
	{regexp.MustCompile(`^network next hop (via )?metric (from )?tag time`), `the output of "show ip rip" or "show ipv6 ripng"`, `use "show ip route"`},
	{regexp.MustCompile(`^is-is l[12] .*routing table|^prefix metric interface nexthop`), `the output of "show isis route"`, `use "show ip route"`},
	{regexp.MustCompile(` rcv/ins nhg id: `), "FRR's summary of next-hop groups", `use plain "show ip route"`},
	{regexp.MustCompile(`dst-address(=| (pref-src )?gateway)|^flags: [a-z] - (disabled|dynamic)`), "the routing table of MikroTik RouterOS", asList},
	{
		regexp.MustCompile(`^bgp table version|^network next hop metric locprf`),
		`the output of "show ip bgp"`,
		`use "show ip route", or an MRT dump`,
	},
	{regexp.MustCompile(`^last update \S+ ago$`), "FRR's detail of a route", `use "show ip route" without an address`},
	{regexp.MustCompile(`^type: (table_dump|bgp4mp)`), "the long output of bgpdump", `use "bgpdump -m", or the MRT file itself`},
	{regexp.MustCompile(`^[ru] [abersw] \d{9,}\.\d+ |^[aw] \d{9,}(\.\d+)? \S+ \d+ \S+/\d`), "the text of bgpreader or bgpkit-parser", `use the MRT file itself, or "bgpdump -m"`},
	{regexp.MustCompile(`^(add|delete) \S+/\d+( \S+)?$`), "a file of updates", "give it to --updates, beside a table"},
	{regexp.MustCompile(`^(ip|ipv6) route (vrf \S+ )?[\da-f]*[.:]`), "a router's configuration", `use "show ip route"`},
	{
		regexp.MustCompile(`^(afrinic|apnic|arin|lacnic|ripencc) \S+ (asn|ipv4|ipv6) `),
		"a registry's list of delegations",
		"use a prefix-to-AS file",
	},
	{
		regexp.MustCompile(`^(\d[.,]\d+e\+\d+|\d{7,}[.,]0+|\d{1,3}(,\d{3}){2,}) \d[\d.,]*(e\+\d+)?( |$)`),
		"a list of integer ranges that a spreadsheet has rounded or reformatted",
		"use the file as it was published",
	},
	{regexp.MustCompile(`^:?--+:? :?--+:?$`), "a table in Markdown", "use CSV"},
}

func (r *reader) refuseForeign() error {
	for _, l := range r.ahead {
		words := l.lowered()
		if r.rows.Separator == '|' { // which no router uses as punctuation
			words = strings.ToLower(strings.Join(strings.Fields(string(bytes.Join(l.cells, []byte(" ")))), " "))
		}
		for _, f := range foreign {
			if max(len(l.fields), len(l.cells)) > 1 && f.mark.MatchString(words) && !isListed(l) {
				return r.errorAt(l.number, fmt.Errorf("this is %s, which is not read; %s", f.what, f.how))
			}
		}
	}
	return nil
}

// isListed reports whether a line is just a prefix and a hop, whose name may be anything.
func isListed(l *line) bool {
	_, err := ParsePrefix(l.cells[0])
	_, isBits := bitDigits(l.cells[0])
	return len(l.cells) == 2 && (err == nil || isBits)
}
