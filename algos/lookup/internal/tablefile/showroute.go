package tablefile

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"
)

// This reads "show ip route" and "show ipv6 route" of Cisco IOS and of FRR, and the like from
// IOS XR, ASA and Arista EOS. A route is some codes, a prefix, and paths, each of which may
// start a line of its own:
//
//	O E2  10.6.0.0/16 [110/20] via 192.0.2.1, 12:54:53, Serial0
//	                  [110/20] via 192.0.2.5, 12:54:53, Serial1

var (
	showLegend = regexp.MustCompile(`^(source )?codes:|^gateway of last resort|^ipv6 routing table - `)
	showTable  = regexp.MustCompile(`(?i)^(?:routing table: (\S+)|ipv6 routing table - (\S+) - .*|(?:ipv[46] unicast )?vrf(?: name)?:? (\S+?)(?: table (\d+))?:?)$`)
	routeCode  = regexp.MustCompile(`^[>*+%&=]*[A-Za-z]{0,3}[>*+%&=]*([A-Za-z]{1,2}\d?)?(\[\d+\])?[>*qrbto]*$`)
	plainWord  = regexp.MustCompile(`^[A-Za-z]{4,}$`)
	distance   = regexp.MustCompile(`(?i)^(\[[a-z]+\])?\[\d+/\d+\]$`)
	uptime     = regexp.MustCompile(`(?i)^(\d+:\d\d:\d\d|(\d+[ywdhm])+|never)$`)
	lastResort = regexp.MustCompile(`^(?:gateway of last resort|default gateway) is ([\d.]+)(?: to network ([\d.]+))?$`)
)

// cutCodes splits a line's words before the first that is no code.
func cutCodes(words []string) (codes string, rest []string) {
	const mostCodes = 4
	for i := 0; i < mostCodes && len(words) > 0 && routeCode.MatchString(words[0]) && !plainWord.MatchString(words[0]) && !is(words[0], "via", "is", "dev", "to"); i++ {
		codes, words = codes+words[0], words[1:]
	}
	return codes, words
}

func startsPath(words []string) bool {
	return len(words) > 0 && (distance.MatchString(words[0]) || is(words[0], "via", "is", "directly", "unreachable", "connected"))
}

func marksShowRoute(l *line) bool {
	if showLegend.MatchString(l.lowered()) || strings.Contains(l.lowered(), " subnetted") && l.holdsAddress() && !isListed(l) {
		return true
	}
	codes, rest := cutCodes(l.words())
	if codes == "" || len(rest) < 2 || is(codes, otherTypes...) || is(codes, droppingTypes...) {
		return false
	}
	_, err := ParsePrefix([]byte(rest[0]))
	return err == nil && (startsPath(rest[1:]) || isMask([]byte(rest[1])))
}

type showRoute struct {
	*reader
	// marksFIB is set for FRR, which lists every route that it knows. ">" marks the one
	// that it selects, and "*" each path that is installed.
	marksFIB bool
	table    string
	// subnets is a classful network whose routes are listed without their length, subnetLength.
	subnets      netip.Prefix
	subnetLength int
	inLegend     bool

	pending route
	codes   string
	ways    []way
	drops   bool
	paths   int
}

func readShowRoute(r *reader) error {
	s := showRoute{reader: r}
	s.marksFIB = slices.ContainsFunc(r.ahead, func(l *line) bool {
		codes, rest := cutCodes(l.words())
		return strings.Contains(l.lowered(), "* - fib route") || strings.Contains(codes, ">") && len(rest) > 1 && l.holdsAddress()
	})
	for r.next() {
		if err := s.readLine(r.words(), r.lowered()); err != nil {
			return err
		}
	}
	return s.finishRoute()
}

func (s *showRoute) readLine(words []string, lowered string) error {
	if names := showTable.FindStringSubmatch(strings.Join(words, " ")); names != nil {
		s.table = cmp.Or(names[4], names[1]+names[2]+names[3])
		if is(s.table, "default", "254") {
			s.table = ""
		}
		if is(s.Table, "default") {
			s.Table = mainTable
		}
		return nil
	}
	if gateway := lastResort.FindStringSubmatch(lowered); gateway != nil && gateway[2] != "0.0.0.0" {
		// A last resort that leads to another network is not listed as a route to 0.0.0.0/0, so that is added.
		hop := s.plainHop([]byte(gateway[1]))
		return s.add(route{prefix: everything(netip.IPv4Unspecified()), hop: hop, line: s.number, table: s.table, rank: 1})
	}
	if showLegend.MatchString(lowered) {
		s.inLegend = true
		return nil
	}
	if strings.Contains(lowered, " subnetted") {
		return s.readSubnets(words, lowered)
	}
	codes, rest := cutCodes(words)
	switch {
	case startsPath(rest) && s.pending.line > 0 && len(codes) <= 2:
		return s.readPath(rest, codes)
	case codes != "" && len(rest) > 0 && addressText.MatchString(rest[0]):
		return s.startRoute(codes, rest)
	case s.inLegend && !s.holdsAddress():
		return nil
	}
	return s.skipProse(`"show ip route"`)
}

// classful is the network of class A, B or C that holds an address.
func classful(a netip.Addr) netip.Prefix {
	length := 24
	if first := a.As4()[0]; first < 128 {
		length = 8
	} else if first < 192 {
		length = 16
	}
	return netip.PrefixFrom(a, length).Masked()
}

func (s *showRoute) readSubnets(words []string, lowered string) error {
	s.subnets = netip.Prefix{}
	_, words = cutCodes(words)
	if strings.Contains(lowered, "variably") || len(words) < 2 {
		return nil
	}
	p, _, err := s.parseDestination(words)
	if err == nil && p.Addr().Is4() {
		s.subnets, s.subnetLength = classful(p.Addr()), p.Bits()
	}
	return err
}

func (s *showRoute) parseDestination(words []string) (p netip.Prefix, rest []string, err error) {
	p, err = ParsePrefix([]byte(words[0]))
	a := p.Addr()
	switch {
	case err != nil, strings.Contains(words[0], "/"):
	case len(words) > 1 && isAddr(words[1]):
		p, err = withMask(a, []byte(words[1]))
		words = words[1:]
	case s.subnets.Contains(a):
		p = netip.PrefixFrom(a, s.subnetLength)
	case a.Is4() && classful(a).Addr() == a:
		p = classful(a)
	default:
		err = fmt.Errorf(`%v has no length, and no "is subnetted" line above gives it one; export the whole table, unfiltered`, a)
	}
	return p, words[1:], err
}

func (s *showRoute) startRoute(codes string, words []string) error {
	if err := s.finishRoute(); err != nil {
		return err
	}
	p, rest, err := s.parseDestination(words)
	if err != nil {
		return err
	}
	s.pending, s.codes, s.inLegend = route{prefix: p, line: s.number, table: s.table}, codes, false
	if len(rest) > 1 && is(rest[0], "from") {
		s.codes, rest = "from", rest[2:]
	}
	return s.readPath(rest, codes)
}

func (s *showRoute) readPath(words []string, codes string) error {
	var w way
	usable, drops := !s.marksFIB || strings.Contains(codes, "*"), false
	for i := 0; i < len(words); i++ {
		switch word := strings.ToLower(words[i]); {
		case strings.HasPrefix(word, "[nho]"): // an override takes the place of the paths above
			s.ways = nil
		case is(word, "inactive", "(!)", "backup") && len(words[i:]) <= 2 || strings.HasPrefix(word, "[rpr]") || word == "(!)":
			usable = false
		case distance.MatchString(word),
			uptime.MatchString(word),
			is(word, "routing", "a") && i+1 < len(words) && is(words[i+1], "via", "summary"):
		case is(word, "is", "directly", "connected", "summary", "via", "possibly", "down", "onlink", "(recursive)", "receive", "linkdown", "indirectly", "by", "vpn", "(advertised)"):
		case is(word, "weight", "src", "rmapsrc", "tag", "backup"):
			i++
		case word == "unreachable", strings.HasPrefix(word, "null0"):
			drops = true
		case word == "label" && i+1 < len(words):
			i++
			w.encapsulation = joined(w.encapsulation, "mpls:"+words[i])
		case word[0] == '(': // such as (blackhole), or the VRF in which the gateway lies
			first := i
			for i+1 < len(words) && !strings.HasSuffix(words[i], ")") {
				i++
			}
			if remark := words[first : i+1]; !drops {
				w.encapsulation = joined(w.encapsulation, "vrf:"+strings.Trim(remark[len(remark)-1], "()"))
			}
		case isAddr(word) && !w.gateway.IsValid():
			w.gateway, _ = ParseAddr([]byte(word))
			if _, vrf, leaked := strings.Cut(words[i], "%"); leaked {
				w.encapsulation = "vrf:" + vrf
			}
		case i > 0 && is(words[i-1], "via") && word[0] <= '9':
			return fmt.Errorf("%s is not an IP address", quote(words[i]))
		case prefixText.MatchString(word):
			return fmt.Errorf("%s starts another route in the same line", quote(words[i]))
		case w.device == "":
			w.device = words[i]
		default:
			s.unknownWord(s.number, words[i])
			w.encapsulation = joined(w.encapsulation, words[i])
		}
	}
	if w.gateway.IsUnspecified() {
		w.gateway = netip.Addr{}
	}
	if drops || w != (way{}) {
		s.paths++
	}
	if usable && (drops || w != (way{})) {
		s.drops = s.drops || drops && len(s.ways) == 0
		s.ways = append(s.ways, w)
	}
	return nil
}

func (s *showRoute) finishRoute() error {
	r, codes, ways, drops, paths := s.pending, s.codes, s.ways, s.drops, s.paths
	s.pending, s.ways, s.drops, s.paths = route{}, nil, false, 0
	selected := !s.marksFIB || strings.Contains(codes, ">")
	switch {
	case r.line == 0:
		return nil
	case paths == 0:
		return errors.New("the route to " + r.prefix.String() + " has no path; the file may be cut off")
	case codes == "from":
		s.leaveOut(r.line, "that applies only to some sources (from)")
		return nil
	case len(ways) == 0 && selected:
		s.leaveOut(r.line, "that is not installed")
		return nil
	case len(ways) == 0:
		s.anyLeftOut = true
		return nil
	}
	h := hopOf(ways)
	if drops {
		h = hop{name: Drop}
	} else if is(strings.Trim(codes, ">*"), "l", "lc") {
		h.unshown += "local"
	}
	if !selected {
		r.rank = 1
	}
	s.hasRivals = s.marksFIB
	r.hop = s.hopNumber(h)
	return s.add(r)
}
