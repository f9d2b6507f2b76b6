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

// This reads "show ip route" and "show ipv6 route" of Cisco IOS and of FRR, and the like from IOS XR, ASA, Arista EOS,
// EdgeOS and their kin. A route is some codes, a prefix, and paths, each of which may start a line of its own:
//
//	O E2  10.6.0.0/16 [110/20] via 192.0.2.1, 12:54:53, Serial0
//	                  [110/20] via 192.0.2.5, 12:54:53, Serial1
//
// So a route is known to be whole only when the next one starts. readLine sorts the lines, and collects the paths of the
// pending route as bare words. finishRoute has those read (showpath.go), and makes one hop of the usable ones.

var (
	showLegend = regexp.MustCompile(`^(source )?codes:|^gateway of last resort|^ipv6 routing table( - |$)`)
	showTable  = regexp.MustCompile(`(?i)^(?:routing table(?:: | for vrf=)(\S+)|ipv6 routing table - (\S+) - .*|` +
		`(?:ipv[46] (?:unicast|(multicast)) |ip route table for |\[)?vrf(?: name)?:? (\S+?)(?: table (\d+))?[:\]]?)$`)
	routeCode  = regexp.MustCompile(`^[>*+%&=]*[A-Za-z]{0,3}[>*+%&=]*([A-Za-z]{1,2}\d?)?(\[\d+\])?[>*=qrbtod]*$`)
	plainWord  = regexp.MustCompile(`^[A-Za-z]{4,}$`)
	lastResort = regexp.MustCompile(`^(?:gateway of last resort|default gateway) is ([\d.]+)(?: to network ([\d.]+))?$`)
	fibLegend  = regexp.MustCompile(`\* - fib route|> - selected route`)
	// frrPath has what only FRR prints.
	frrPath = regexp.MustCompile(` weight \d+ [\dx]+[:dwh]`)
)

// cutCodes splits a line's words before the first that is no code.
func cutCodes(words []string) (codes string, rest []string) {
	const mostCodes = 4
	for range mostCodes {
		if len(words) == 0 || !isCode(words[0]) {
			break
		}
		codes, words = codes+words[0], words[1:]
	}
	return codes, words
}

// isCode accepts a route's source and marks, such as "O", "E2" or "B>*". It refuses addresses and the short words of a path.
func isCode(word string) bool {
	return (word[0] < '0' || word[0] > ':') && word[0] != '[' && !is(word, "via", "is", "dev", "to") && routeCode.MatchString(word) && !plainWord.MatchString(word)
}

func startsPath(words []string) bool {
	return len(words) > 0 && (isDistance(words[0]) || is(words[0], "via", "is", "directly", "unreachable", "connected"))
}

// marksShowRoute reports whether a line gives the format away: a heading, or a route with codes before it and a path after it.
func marksShowRoute(l *line) bool {
	lowered := l.lowered()
	if showLegend.MatchString(lowered) || lastResort.MatchString(lowered) || entryStart.MatchString(lowered) ||
		strings.Contains(lowered, " subnetted") && l.holdsAddress() && !isListed(l) {
		return true
	}
	codes, rest := cutCodes(l.words())
	if len(rest) > 2 && isDistance(rest[0]) && is(rest[1], "via") { // below a prefix that has a line to itself
		return true
	}
	if codes == "" || len(rest) < 2 || is(codes, otherTypes...) || is(codes, droppingTypes...) {
		return false
	}
	_, err := ParsePrefix([]byte(rest[0]))
	return err == nil && (startsPath(rest[1:]) || is(rest[1], "srv6") || isMask([]byte(rest[1])) && len(rest) == 2 ||
		isAddr(rest[1]) && startsPath(rest[2:]))
}

// A showRoute is what the lines so far have said of the dialect, the table and the pending route.
type showRoute struct {
	*reader
	// marksFIB is set for FRR and EdgeOS, which list every route that they know. ">" marks the one that is selected, and
	// "*" each path that is installed. If legends say so, each speaks for the routes below it.
	marksFIB, legendsTell bool
	// marksInactive is set for Check Point's Gaia, in which a second code such as "i" means that a route is not used.
	marksInactive bool
	table         string
	// named is set if the table was named after the last route.
	named bool
	// subnets is a classful network whose routes are listed without their length, subnetLength.
	subnets      netip.Prefix
	subnetLength int
	inLegend     bool

	pending route
	codes   string
	// hasMask is set if it is written as an ASA does, which may show names for addresses.
	hasMask bool
	paths   []path
	part    entryPart
}

func readShowRoute(r *reader) error {
	s := showRoute{reader: r}
	for _, l := range r.ahead {
		codes, rest := cutCodes(l.words())
		s.legendsTell = s.legendsTell || fibLegend.MatchString(l.lowered())
		s.marksFIB = s.marksFIB || l.holdsAddress() && (strings.Contains(codes, ">") && len(rest) > 1 || frrPath.MatchString(l.lowered()))
	}
	r.rows.NoComment = rootPrompt
	for r.next() {
		if err := s.readLine(r.words()); err != nil {
			return err
		}
	}
	return s.finishRoute()
}

func (s *showRoute) readLine(words []string) error {
	codes, rest := cutCodes(words)
	switch {
	case len(words) == 0:
		return nil
	case is(words[0], "routing") && entryStart.MatchString(s.lowered()):
		return s.startEntry(words)
	case s.part != outsideEntry && s.readEntryLine(words):
		return nil
	case s.part != outsideEntry: // which no route in the brief form follows without a heading
	case slices.ContainsFunc(rest, func(word string) bool { return is(word, "subnetted") }):
		return s.readSubnets(rest)
	case startsPath(rest) && s.pending.line > 0 && len(codes) <= 2:
		s.paths = append(s.paths, path{codes, rest, s.number})
		return nil
	case codes != "" && len(rest) > 0 && addressText.MatchString(rest[0]) && !s.isCommand():
		return s.startRoute(codes, rest)
	case codes != "" && len(rest) > 1 && isMask([]byte(rest[1])):
		return needsAddress(rest[0])
	case s.pending.line > 0 && (isUptime(words[0]) || is(s.lastWord(), "via")): // the line above was wrapped
		last := &s.paths[len(s.paths)-1]
		last.words = append(last.words, words...)
		return nil
	}
	return s.readHeading(words, s.lowered())
}

func (s *showRoute) lastWord() string {
	if words := s.paths[len(s.paths)-1].words; len(words) > 0 {
		return words[len(words)-1]
	}
	return ""
}

func needsAddress(name string) error {
	return fmt.Errorf(`%s is a name, where an address is needed; on an ASA, "no names" shows the addresses`, quote(name))
}

// readHeading takes any line that is no part of a route.
func (s *showRoute) readHeading(words []string, lowered string) (err error) {
	command, isCommand := s.command()
	names := showTable.FindStringSubmatch(strings.Join(words, " "))
	gateway := lastResort.FindStringSubmatch(lowered)
	switch {
	case isCommand:
		err = s.startTable(command.table)
		s.startOutput(command)
	case names != nil:
		name := cmp.Or(names[3], names[5], names[1]+names[2]+names[4])
		if names[5] == "254" || strings.HasSuffix(lowered, "vrf=0") {
			name = ""
		}
		err = s.startTable(name)
	case gateway != nil && gateway[2] != "0.0.0.0":
		// A last resort that leads to another network is not listed as a route to 0.0.0.0/0, so that is added.
		hop := s.plainHop([]byte(gateway[1]))
		err = s.add(route{prefix: everything(netip.IPv4Unspecified()), hop: hop, line: s.number, table: s.table, rank: 1})
	case showLegend.MatchString(lowered):
		if !s.named && !s.inLegend { // the output of another command, which is about the main table
			err = s.startTable("")
		}
		if s.inLegend = true; strings.Contains(lowered, "codes:") && s.legendsTell {
			s.marksFIB = false
		}
	case strings.HasPrefix(lowered, "last updated "), s.isPrompt(), s.inLegend && !s.holdsAddress():
	default:
		err = s.skipProse(`"show ip route"`)
	}
	s.marksFIB = s.marksFIB || fibLegend.MatchString(lowered)
	s.marksInactive = s.marksInactive || strings.Contains(lowered, "i - inactive") && strings.Contains(lowered, "u - unreachable")
	return err
}

func (s *showRoute) startTable(name string) error {
	err := s.finishRoute()
	s.table, s.named, s.subnets = vrfTable(name), true, netip.Prefix{}
	s.startListing()
	return err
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

// readSubnets takes a heading such as "10.0.0.0/24 is subnetted, 3 subnets". After "variably subnetted" each route has its own length.
func (s *showRoute) readSubnets(words []string) error {
	s.subnets = netip.Prefix{}
	if slices.ContainsFunc(words, func(word string) bool { return is(word, "variably") }) || len(words) < 2 {
		return nil
	}
	p, _, err := s.parseDestination(words)
	if err == nil && p.Addr().Is4() {
		s.subnets, s.subnetLength = classful(p.Addr()), p.Bits()
	}
	return err
}

// parseDestination takes a prefix's length from the first of these: a slash, a netmask, the heading above, its class.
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
	s.pending, s.codes, s.hasMask = route{prefix: p, line: s.number, table: s.table}, codes, len(words)-len(rest) > 1
	s.inLegend, s.named = false, false
	s.paths = append(s.paths[:0], path{codes, rest, s.number})
	return nil
}

// finishRoute adds the pending route, or notes why it forwards nothing. One that was not selected only ranks behind its
// rivals for the same prefix.
func (s *showRoute) finishRoute() error {
	r := s.pending
	if r.line == 0 {
		return nil
	}
	found, err := s.readPaths()
	s.pending, s.part = route{}, outsideEntry
	selected := !s.marksFIB || strings.Contains(s.codes, ">")
	switch {
	case err != nil:
		return err
	case found.onlyFor != "":
		s.leaveOut(r.line, "that applies only to "+found.onlyFor)
		return nil
	case len(found.ways) == 0 && !found.anyUnusable:
		return errorIn(r.line, errors.New("the route to "+r.prefix.String()+" has no path; the file may be cut off"))
	case len(found.ways) == 0 && (selected || s.listings.Len() == 0), s.marksInactive && strings.ContainsAny(s.codes[1:], "iHPU"):
		s.leaveOut(r.line, "that is not installed")
		return nil
	case len(found.ways) == 0:
		s.anyLeftOut = true
		return nil
	}
	h := hopOf(found.ways)
	if is(strings.Trim(s.codes, ">*"), "l", "lc") {
		h.unshown += "local"
	}
	if strings.Contains(s.codes, "%") && !found.overridden {
		s.remark("override", r.line, func() string {
			return `the mark % says that this next hop is overridden or not programmed; on IOS, "show ip route next-hop-override" has the one in use`
		})
	}
	if !selected {
		r.rank = 1
	}
	s.hasRivals = s.marksFIB
	r.hop = s.hopNumber(h)
	return s.add(r)
}
