package tablefile

import (
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"
)

// This reads "show route" and "show route all" of BIRD 1, 2 and 3. A further route for the
// same prefix leaves the prefix out.
//
//	198.51.100.0/24  via 192.0.2.1 on eth0 [up1 2024-01-01] * (100) [AS64496i]
//	198.51.100.0/24  unicast [up1 2024-01-01] * (100) [AS64496i]
//		via 192.0.2.1 on eth0
//		BGP.as_path: 64497 64496

var (
	birdGreeting = regexp.MustCompile(`^bird \S+ ready\.$|^access restricted$`)
	// birdSource is the protocol and the time, and then the preference.
	birdSource = regexp.MustCompile(`(?i) \[\S+ [^\]]*\]( [*!])?( [a-z][a-z\d]{0,2})? \(\d+[^)]*\)`)
	birdOrigin = regexp.MustCompile(`(?i)\[as(\d+)[ie?]\]`)
)

func marksBIRD(l *line) bool {
	return birdGreeting.MatchString(l.lowered()) || birdSource.MatchString(l.lowered()) && !isListed(l)
}

type birdRoute struct {
	route
	ways            []way
	drops, selector bool
	// chosen is set for the route that BIRD marks as its best.
	chosen bool
	origin string
}

type bird struct {
	*reader
	// asked is the table that the last command named.
	table, asked string
	pending      *birdRoute
	// inAttribute is set after one, whose value may go on in further lines.
	inAttribute bool
}

func readBIRD(r *reader) (err error) {
	b := bird{reader: r}
	r.hasRivals = true
	r.rows.NoComment = rootPrompt
	if is(r.Table, "master", "master4", "master6") {
		r.Table = mainTable
	}
	for err == nil && r.next() {
		words := r.words()
		switch text := strings.Join(words, " "); {
		case b.isCommand():
			command, _ := r.command()
			err, b.asked = b.startTable(command.table), command.table
			r.startOutput(command)
		case len(words) == 0:
		case birdGreeting.MatchString(r.lowered()):
			err = b.startTable(b.asked)
		case len(words) == 2 && is(words[0], "table") && strings.HasSuffix(text, ":"):
			err = b.startTable(strings.TrimSuffix(words[1], ":"))
		case birdSource.MatchString(text):
			err = b.startRoute(text)
		case b.pending != nil && is(words[0], "via", "dev"):
			err = b.readWay(words)
		case b.pending != nil && slices.ContainsFunc(words[:min(len(words), 4)], func(word string) bool {
			return strings.HasSuffix(word, ":") && !isAddr(word)
		}):
			b.inAttribute = true
			if is(words[0], "bgp.as_path:", "bgp_path:") {
				b.pending.rank, b.pending.origin = parsePathText(words[1:], b.pending.origin)
			}
		case b.inAttribute && !prefixText.MatchString(words[0]):
		default:
			err = r.skipProse(`BIRD's "show route"`)
		}
	}
	if err != nil {
		return err
	}
	return b.finishRoute()
}

func (b *bird) startTable(name string) error {
	err := b.finishRoute()
	if b.table = name; is(name, "master", "master4", "master6") {
		b.table = ""
	}
	b.startListing()
	return err
}

func (b *bird) startRoute(text string) (err error) {
	previous := b.pending
	if err := b.finishRoute(); err != nil {
		return err
	}
	source := birdSource.FindStringSubmatchIndex(text)
	words := strings.Fields(text[:source[0]])
	r := &birdRoute{route: route{line: b.number, table: b.table}, chosen: source[2] >= 0}
	switch {
	case len(words) > 0 && strings.ContainsAny(words[0], "./:"):
		if r.prefix, err = ParsePrefix([]byte(words[0])); err != nil {
			return fmt.Errorf("%w; only tables of IPv4 and IPv6 routes are read", err)
		}
		words = words[1:]
	case previous == nil:
		return errors.New("this line continues a prefix, but none comes before it")
	default:
		r.prefix, r.selector = previous.prefix, previous.selector
	}
	if len(words) > 1 && is(words[0], "from") {
		r.selector, words = words[1] != "::/0", words[2:]
	}
	if origin := birdOrigin.FindStringSubmatch(text); origin != nil {
		r.origin = origin[1]
	}
	b.pending, b.inAttribute = r, false
	switch {
	case len(words) == 1 && is(words[0], "unicast", "multipath"):
	case len(words) == 1 && is(words[0], "blackhole", "unreachable", "prohibit", "prohibited"):
		r.drops = true
	default:
		return b.readWay(words)
	}
	return nil
}

func (b *bird) readWay(words []string) (err error) {
	var w way
	for len(words) > 0 && err == nil {
		key, value := strings.ToLower(words[0]), append(slices.Clip(words), "")[1]
		words = words[min(len(words), 2):]
		switch key {
		case "via":
			w.gateway, err = ParseAddr([]byte(value))
		case "on", "dev":
			w.device = value
		case "mpls":
			w.encapsulation = "mpls:" + value
		case "weight":
			w.weight = value
		case "onlink":
			words = slices.DeleteFunc(append([]string{value}, words...), func(word string) bool { return word == "" })
		default:
			err = fmt.Errorf("%s is not understood in a route of BIRD's; only tables of IPv4 and IPv6 routes are read", quote(key))
		}
	}
	if w == (way{}) && err == nil {
		err = errors.New("the route has neither a gateway nor a device")
	}
	b.pending.ways = append(b.pending.ways, w)
	return err
}

func (b *bird) finishRoute() error {
	r := b.pending
	b.pending = nil
	var h hop
	switch {
	case r == nil:
		return nil
	case r.selector:
		b.leaveOut(r.line, "that applies only to some sources (from)")
		return nil
	case b.Hop == hopOrigin && r.origin == "":
		b.leaveOut(r.line, "that has no origin AS")
		return nil
	case b.Hop == hopOrigin:
		h.name = r.origin
	case r.drops:
		h.name = Drop
	case len(r.ways) == 0:
		return fmt.Errorf("the route to %v has no next hop; the file may be cut off", r.prefix)
	default:
		h = hopOf(r.ways)
	}
	r.hop = b.hopNumber(h)
	if r.rank++; r.chosen { // without that mark, the shortest AS path counts
		r.rank = 0
	}
	return b.add(r.route)
}

// parsePathText counts as BGP's decision does: a {set} as one, and a (confederation's segment) as none.
func parsePathText(words []string, usualOrigin string) (length uint32, origin string) {
	origin = usualOrigin
	var set []string
	closer := ""
	for _, word := range words {
		if i := strings.IndexAny("{([", word[:1]); i >= 0 {
			closer = "})]"[i : i+1]
		}
		members := strings.FieldsFunc(word, func(r rune) bool { return strings.ContainsRune("{}()[],", r) })
		switch closer {
		case "":
			length++
			origin = word
		case "}":
			set = append(set, members...)
			if strings.HasSuffix(word, closer) {
				length++
				origin, set = setName(set), nil
			}
		}
		if closer != "" && strings.HasSuffix(word, closer) {
			closer = ""
		}
	}
	return length, origin
}

// setName is the origin of a path that ends in a set.
func setName(members []string) string {
	if len(members) == 1 {
		return members[0]
	}
	return "{" + strings.Join(members, ",") + "}"
}

// bgpHop tells apart the link-local gateways of different peers.
func bgpHop(gateway, peer netip.Addr) hop {
	h := hop{name: gateway.String()}
	if gateway.IsLinkLocalUnicast() && gateway != peer {
		h.unshown = peer.String()
	}
	return h
}
