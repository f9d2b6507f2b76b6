package tablefile

import (
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"
)

// This reads "show ip route" and "show ipv6 route" of Cisco NX-OS. A star marks each best next hop, and two mark one for multicast.
//
//	198.51.100.0/24, ubest/mbest: 1/0
//	    *via 192.0.2.2, Eth1/1, [110/41], 1w2d, ospf-1, intra
//	     via 192.0.2.3%red, [200/0], 1w2d, bgp-64500, internal, tag 64500

var (
	nxosTable = regexp.MustCompile(`(?i)^ip(?:v6)? rout(?:e|ing) table for (?:vrf|context) (\S+)$`)
	// nxosNoRoute is the legend, and what "detail" adds that cannot change the hop.
	nxosNoRoute = regexp.MustCompile(`^'\S+' (in via output )?denotes |^recursive next hop|^client-specific|^extended route|^route not found`)
	// nxosWrapped starts what a narrow terminal has put on a line of its own.
	nxosWrapped = regexp.MustCompile(`^(tag|segid:?|tunnelid:|encap:|\(\S+\)|mpls\[\d+\]:|internal|external|intra|inter|type-\d)( |$)`)
)

func startsNXOSRoute(words []string) bool {
	return len(words) > 2 && (is(words[1], "ubest/mbest:") || is(words[2], "ucast"))
}

func marksNXOS(l *line) bool { return startsNXOSRoute(l.words()) && l.holdsAddress() }

type nxos struct {
	*reader
	table   string
	pending route
	paths   []path
}

func readNXOS(r *reader) (err error) {
	n := nxos{reader: r}
	r.rows.NoComment = rootPrompt
	for err == nil && r.next() {
		err = n.readLine(r.words())
	}
	if err != nil {
		return err
	}
	return n.finishRoute()
}

func (n *nxos) readLine(words []string) (err error) {
	switch {
	case len(words) == 0:
		return nil
	case startsNXOSRoute(words):
		if err := n.finishRoute(); err != nil {
			return err
		}
		n.pending = route{line: n.number, table: n.table}
		n.pending.prefix, err = ParsePrefix([]byte(words[0]))
		if slices.ContainsFunc(words, func(word string) bool { return is(word, "pending") }) {
			n.remark("pending", n.number, func() string {
				return "this route is pending: it is used here, though the hardware may not have it yet"
			})
		}
		return err
	case is(strings.TrimLeft(words[0], "*"), "via") && n.pending.line > 0:
		n.paths = append(n.paths, path{words[0][:len(words[0])-len("via")], words[1:], n.number})
		return nil
	}
	command, isCommand := n.command()
	switch lowered, name := n.lowered(), nxosTable.FindStringSubmatch(strings.Join(words, " ")); {
	case isCommand:
		err, n.table = n.finishRoute(), vrfTable(command.table)
		n.startOutput(command)
	case name != nil:
		err, n.table = n.finishRoute(), vrfTable(strings.Trim(name[1], `"`))
		n.startListing()
	case len(n.paths) > 0 && nxosWrapped.MatchString(lowered):
		last := &n.paths[len(n.paths)-1]
		last.words = append(last.words, words...)
	case !nxosNoRoute.MatchString(lowered) && !n.isPrompt():
		err = n.skipProse(`NX-OS's "show ip route"`)
	}
	return err
}

func (n *nxos) finishRoute() error {
	r, paths := n.pending, n.paths
	n.pending, n.paths = route{}, n.paths[:0]
	var ways []way
	for _, p := range paths {
		if len(p.codes)%2 == 0 || slices.ContainsFunc(p.words, func(word string) bool { return is(word, "(backup)") }) {
			continue
		}
		w, err := n.readWay(p, r.table)
		if err != nil {
			return errorIn(p.line, err)
		}
		ways = append(ways, w)
	}
	switch {
	case r.line == 0:
		return nil
	case len(paths) == 0:
		return errorIn(r.line, fmt.Errorf("the route to %v has no next hop; the file may be cut off", r.prefix))
	case len(ways) == 0:
		n.leaveOut(r.line, "that has no best next hop")
		return nil
	}
	r.hop = n.hopNumber(hopOf(ways))
	return n.add(r)
}

// readWay takes a gateway, a device or both, then the preference, the age and the protocol, and then remarks.
func (n *nxos) readWay(p path, table string) (w way, err error) {
	preference := slices.IndexFunc(p.words, isDistance)
	if preference < 1 || len(p.words) < preference+3 {
		return w, fmt.Errorf("want a next hop, [preference/metric], an age and a protocol, not %s", quote(strings.Join(p.words, " ")))
	}
	target := p.words[:preference]
	if len(target) > 2 && is(target[0], "vrf") { // a leaked route that has only a device
		w.leakInto(target[1], table)
		target = target[2:]
	}
	for i, word := range target {
		address, _, _ := strings.Cut(word, "/")
		switch {
		case i == 0 && (w.setGateway(word, table) || w.setGateway(address, table)):
		case word[0] <= '9':
			return w, fmt.Errorf("%s is not an IP address", quote(word))
		case w.device == "":
			w.device, w.drops = word, is(word, "null0")
		default:
			n.unknownWord(p.line, word)
			w.unshown += " " + word
		}
	}
	if protocol := p.words[preference+2]; is(protocol, "direct", "local", "broadcast") && w.device != "" { // "via" is the router's own address
		w.gateway, w.unshown = netip.Addr{}, strings.ToLower(protocol)
	}
	for rest := p.words[preference+3:]; len(rest) > 0; rest = rest[1:] {
		switch word := strings.ToLower(rest[0]); {
		case is(word, "segid:", "segid") && len(rest) > 1:
			rest = rest[1:]
			w.encapsulate("vni:" + rest[0])
		case is(word, "tag", "tunnelid:", "encap:") && len(rest) > 1:
			rest = rest[1:]
		case word == "discard":
			w.drops = true
		case word == "(mpls-vpn)", word == "(mpls)": // whose label is not shown, and may be this prefix's alone
			w.unshown += fmt.Sprint(word, p.line)
		case strings.HasPrefix(word, "mpls["):
			w.unshown += strings.Join(rest, " ")
			rest = rest[:1]
		case is(word, "internal", "external", "intra", "inter", "type-1", "type-2", "nssa", "l1", "l2", "local", "direct", "rip", "summary",
			"(evpn)", "(asymmetric)", "(symmetric)", "elb"):
		default:
			n.unknownWord(p.line, rest[0])
			w.unshown += " " + word
		}
	}
	return w, nil
}
