package tablefile

import (
	"fmt"
	"regexp"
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
	{regexp.MustCompile(`ubest/mbest|^ipv?6? rout(e|ing) table for vrf`), `the "show ip route" of Cisco NX-OS`, asList},
	{regexp.MustCompile(`^\S+: \d+ destinations \d+ routes|^destination type rtref`), `the "show route" of Junos`, asList},
	{regexp.MustCompile(`^destination/mask proto`), "the routing table of Huawei or H3C", asList},
	{regexp.MustCompile(`dst-address|^flags: [a-z] - (disabled|dynamic)`), "the routing table of MikroTik RouterOS", asList},
	{
		regexp.MustCompile(`^bgp table version|^network next hop metric`),
		`the output of "show ip bgp"`,
		`use "show ip route", or an MRT dump`,
	},
	{regexp.MustCompile(`^routing entry for `), "the detail of one route", `use "show ip route" without an address`},
	{regexp.MustCompile(`^type: (table_dump|bgp4mp)`), "the long output of bgpdump", `use "bgpdump -m", or the MRT file itself`},
	{regexp.MustCompile(`^(ip|ipv6) route (vrf \S+ )?[\da-f]*[.:]`), "a router's configuration", `use "show ip route"`},
	{
		regexp.MustCompile(`^(afrinic|apnic|arin|lacnic|ripencc) \S+ (asn|ipv4|ipv6) `),
		"a registry's list of delegations",
		"use a prefix-to-AS file",
	},
	{regexp.MustCompile(`^:?--+:? :?--+:?$`), "a table in Markdown", "use CSV"},
}

func (r *reader) refuseForeign() error {
	for _, l := range r.ahead {
		words := l.lowered()
		for _, f := range foreign {
			if len(l.fields) > 1 && f.mark.MatchString(words) && !isListed(l) {
				return r.errorAt(l.number, fmt.Errorf("this is %s, which is not read; %s", f.what, f.how))
			}
		}
	}
	return nil
}

// isListed reports whether a line is just a prefix and a hop, whose name may be anything.
func isListed(l *line) bool {
	_, err := ParsePrefix(l.fields[0])
	_, isBits := bitDigits(l.fields[0])
	return len(l.fields) == 2 && (err == nil || isBits)
}
