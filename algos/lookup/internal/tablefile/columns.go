package tablefile

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"

	"github.com/routebench/routebench/internal/base/textio"
)

// These match a column's or a JSON field's name, once that is simplified.
var (
	prefixName = regexp.MustCompile(`^((ip|ipv4|ipv6|address|destination|dest|dst|network|route)?(ipv6)?(prefix(es)?|cidrs?|cidrblock|subnet)|` +
		`network|netblock|destination|dest|route|(ip)?range)$`)
	addressName = regexp.MustCompile(`^((ip|ipv4|ipv6|network)?address(es)?|ip)$`)
	lengthName  = regexp.MustCompile(`^((prefix|mask)?(len|length|bits)|(net|subnet|gen)?mask)$`)
	firstName   = regexp.MustCompile(`^((ip|range|iprange)?(first|start|from|begin)|(first|start|from|begin)(ip|address))$`)
	lastName    = regexp.MustCompile(`^((ip|range|iprange)?(last|end|to)|(last|end|to)(ip|address))$`)
	hopName     = regexp.MustCompile(`^((next)?hop(ip|address|ipaddress)?|gateway(ip|address)?|gw|via)$`)
	deviceName  = regexp.MustCompile(`^((out|outgoing|egress|exit)?(interface|iface|if|dev)(name|alias|index)?|device|netif)$`)
	originName  = regexp.MustCompile(`^origin$|` + textio.ASColumn.String())
	tableColumn = regexp.MustCompile(`^(vrf(name|id)?|(route|routing)?table(id|name)?|routinginstance)$`)
	metricName  = regexp.MustCompile(`^(route)?metric$`)
	// preferenceName is of what may outrank the metric, in a direction that differs among systems.
	preferenceName = regexp.MustCompile(`^((admin|administrative)?distance|ad|(local)?pref(erence)?|priority)$`)
	// clockName is of what may tell snapshots apart.
	clockName = regexp.MustCompile(`^(date|time|datetime|timestamp|day|month)$`)
	// forwardingName is of what sets two routes apart that have the same gateway.
	forwardingName = regexp.MustCompile(`^(weight|(mpls)?labels?|mpls|vni|tunnel|encap(sulation)?|nexthop(type|vrf))$`)
)

// columns say where a list has each part of a route. Any but the prefix may be textio.None.
type columns struct {
	// secondAt has the length, the netmask or the end of the range, if the layout has one.
	prefixAt, secondAt                 int
	hopAt, deviceAt, tableAt, metricAt int
	forwardingAt                       []int
}

// isDestination reports whether a cell is a prefix, an address or a range.
func isDestination(cell []byte) bool {
	first, _, _ := bytes.Cut(cell, []byte("-"))
	_, err := ParsePrefix(bytes.TrimSpace(first))
	return err == nil || is(string(cell), "default")
}

func isMetric(cell []byte) bool {
	_, err := parseMetric(string(cell))
	return err == nil
}

func isEnd(cell []byte) bool { return isAddr(string(cell)) || isInteger(cell) }

// hasListHeader reports whether the file has cells, and a header that names the column of the prefixes below it.
func (r *reader) hasListHeader() bool {
	first := slices.IndexFunc(r.rows.First, r.holdsRoute)
	if r.rows.Separator == ' ' || first < 1 {
		return false
	}
	for column, name := range r.rows.First[first-1].Cells {
		if simple := textio.Simplified(string(name)); prefixName.MatchString(simple) || addressName.MatchString(simple) {
			if isDestination(r.rows.First[first].Cell(column)) {
				return true
			}
		}
	}
	return false
}

// findColumns takes each column that the user or the header names. Only then does it go by what the others hold.
func (l *list) findColumns() {
	s := l.sheet
	l.columns = columns{textio.None, textio.None, textio.None, textio.None, textio.None, textio.None, nil}
	if l.Hop != "" && l.Hop != hopNone {
		if l.hopAt = s.Find(l.Hop); l.hopAt != textio.None {
			s.Take(l.hopAt)
		} else if l.Hop != hopOrigin {
			s.Refuse(fmt.Sprintf("--hop %s names no column", l.Hop))
		}
	}
	if l.findPrefixByName(); l.prefixAt == textio.None && s.Separator == ' ' && !s.HasHeader() {
		s.DropHeader() // which may be prose
	}
	if l.Hop == "" {
		l.hopAt, l.deviceAt = s.TakeNamed(hopName, nil), s.TakeNamed(deviceName, nil)
	}
	if l.hopAt == textio.None && l.deviceAt == textio.None && l.Hop != hopNone {
		l.hopAt = s.TakeNamed(originName, textio.LooksNumeric)
	}
	if l.prefixAt == textio.None {
		l.findPrefixByContent()
	}
	l.findSecond()
	hasHop := l.hopAt != textio.None || l.deviceAt != textio.None || l.Hop == hopNone
	if hasHop || len(s.Rest()) > 1 || l.Table != "" { // a second column by itself is the hop, whatever its name
		l.tableAt = s.TakeNamed(tableColumn, nil)
		if !slices.ContainsFunc(s.Names, func(name string) bool { return preferenceName.MatchString(textio.Simplified(name)) }) {
			l.metricAt = s.TakeNamed(metricName, isMetric)
		}
	}
	if !hasHop && len(s.Rest()) == 1 { // which stays the hop if --where names it
		l.findHopByPlace()
		hasHop = true
	}
	if s.Filter(l.Where); !hasHop {
		l.findHopByPlace()
	}
	l.passOverRest()
	s.Start()
}

// passOverRest notes what the columns that are not read may mean.
func (l *list) passOverRest() {
	s, rest := l.sheet, l.sheet.Rest()
	for _, column := range rest {
		name := textio.Simplified(s.Name(column))
		if l.Hop == "" && forwardingName.MatchString(name) {
			l.forwardingAt = append(l.forwardingAt, column)
		}
		l.hasClock = l.hasClock || clockName.MatchString(name)
		if l.layout == alone && l.Format == "" && l.mayHoldExtents(column) {
			s.Refuse(fmt.Sprintf("the column %q may say how large each network is; call a column of lengths \"length\", or use --input-format prefix for hosts", s.Name(column)))
		}
	}
	l.hasMore = len(rest) > 0 || l.metricAt != textio.None || l.deviceAt != textio.None
	if l.Hop == "" && l.hopAt != textio.None && len(rest) > 0 && len(s.First) > 0 && !l.listsPrefixes(l.hopAt) {
		l.remark("columns", s.First[0].Number, func() string {
			return fmt.Sprintf("the hop is column %d, and further columns are passed over; --hop picks another", l.hopAt+1)
		})
	}
	s.WatchRest()
}

func (l *list) findPrefixByName() {
	s := l.sheet
	for _, kind := range []struct {
		name  *regexp.Regexp
		holds func([]byte) bool
	}{{prefixName, IsPrefix}, {prefixName, isDestination}, {addressName, isDestination}} {
		if l.prefixAt = s.TakeNamed(kind.name, kind.holds); l.prefixAt != textio.None {
			return
		}
	}
	if l.prefixAt = s.TakeNamed(firstName, isEnd); l.prefixAt != textio.None {
		l.layout, l.secondAt = withLast, s.TakeNamed(lastName, isEnd)
	}
}

// findPrefixByContent takes the column of prefixes, or else the first of addresses.
func (l *list) findPrefixByContent() {
	s := l.sheet
	prefixes, found := s.RestHolding(IsPrefix), s.RestHolding(isDestination)
	switch {
	case l.layout == withLast:
		found = append(s.RestHolding(isEnd), found...)
	case l.layout != undecided && l.layout != alone:
	case len(prefixes) > 1 && prefixes[0] > 0:
		s.Refuse("two columns hold prefixes; add a header that calls one of them prefix")
	default:
		found = append(prefixes, found...)
	}
	l.prefixAt = append(found, 0)[0]
	s.Take(l.prefixAt)
}

// findSecond finds the column that completes a bare address, if there is one.
func (l *list) findSecond() {
	s := l.sheet
	if l.secondAt == textio.None && l.layout != alone && l.layout != withLast {
		isLength := func(cell []byte) bool { return isInteger(cell) || isMask(cell) || string(cell) == "0.0.0.0" }
		if l.secondAt = s.TakeNamed(lengthName, nil); l.secondAt == textio.None {
			l.secondAt = s.TakeNamed(prefixName, isLength)
		}
		if l.secondAt != textio.None {
			l.layout = withLengthOrMask
		}
	}
	if l.layout == undecided {
		if l.layout = alone; slices.Contains(s.Rest(), l.prefixAt+1) {
			l.layout = l.decideLayout()
		}
	}
	if l.layout != alone && l.secondAt == textio.None {
		l.secondAt = l.prefixAt + 1
		s.Take(l.secondAt)
	}
	l.integers = l.layout == withLast && s.Holds(l.prefixAt, isInteger)
	l.tidyFirstRows()
}

// findHopByPlace takes the only column that is left. Of several it takes the one after the prefix, as the format has
// it, if nothing names them and the others are mere text. That must then describe the hop, as a name does an AS.
func (l *list) findHopByPlace() {
	s, next := l.sheet, max(l.prefixAt, l.secondAt)+1
	rest := s.Rest()
	isValue := func(column int) bool { return s.Holds(column, textio.IsValue) }
	switch {
	case len(rest) == 0 && !s.HasHeader() && len(l.Where) == 0:
		l.hopAt = next // as rows further down may have one
	case len(rest) == 0:
		return
	case len(rest) == 1, l.listsPrefixes(next):
		l.hopAt = rest[0]
	case s.Names == nil && rest[0] == next && s.Separator == ' ' && isValue(next) && !isValue(rest[1]),
		s.Names == nil && rest[0] == next && s.Separator != ' ' && !slices.ContainsFunc(rest[1:], isValue):
		l.hopAt, l.descriptions = next, make(map[uint32]description)
	default:
		s.Refuse("it is ambiguous which column is the hop; name it with --hop, or use --hop none")
		return
	}
	s.Take(l.hopAt)
	l.endsAtHop = l.descriptions == nil && !s.HasHeader() && len(l.Where) == 0
	if l.Hop == hopOrigin && !s.Holds(l.hopAt, func(cell []byte) bool {
		return textio.LooksNumeric(bytes.TrimPrefix(cell, []byte("{"))) && !isAddr(string(cell))
	}) {
		s.Refuse("--hop origin names no column, and the hops are no AS numbers")
	}
}

// listsPrefixes reports whether the rows start with several prefixes, as in a firewall's list.
func (l *list) listsPrefixes(next int) bool {
	return l.mayListSeveral() && l.sheet.Holds(next, IsPrefix)
}

func (l *list) mayListSeveral() bool {
	return l.prefixAt == 0 && l.layout == alone && !l.sheet.HasHeader() && (l.Hop == "" || l.Hop == hopNone)
}
