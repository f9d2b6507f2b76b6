package tablefile

import (
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"
)

// The words of "ip route" output, after iproute2's ip-route(8).
var (
	droppingTypes = []string{"blackhole", "unreachable", "prohibit", "throw"}
	otherTypes    = []string{"unicast", "local", "broadcast", "multicast", "anycast", "nat"}
	// These start a line that goes on with the route above.
	continuations = []string{"nexthop", "nh_info", "cache"}
	// These cannot change where a packet is sent.
	harmlessFlags = []string{
		"onlink", "pervasive", "linkdown", "offload", "trap", "notify", "unresolved", "rt_offload", "rt_trap",
		"rt_offload_failed", "lock", "\\",
	}
	harmlessKeys = []string{
		"proto", "protocol", "realm", "realms", "expires", "error", "users", "used", "age", "ipid", "ts", "tsage", "uid",
		"mark", "ttl-propagate", "mtu", "window", "rtt", "rttvar", "ssthresh", "cwnd", "advmss", "reordering", "hoplimit",
		"initcwnd", "features", "rto_min", "initrwnd", "quickack", "congctl", "fastopen_no_cookie",
	}
	keys = []string{
		"via", "dev", "metric", "nhid", "from", "tos", "dsfield", "table", "vrf", "scope", "src", "pref", "weight", "encap",
		"as",
	}
)

func marksIPRoute(l *line) bool {
	first := l.fields[0]
	if len(first) > 0 && first[0] > ':' && first[0] != '[' {
		word := string(first)
		if is(word, "default") && len(l.fields) > 1 { // which a list may have too
			second := string(l.fields[1])
			return is(second, keys...) || is(second, harmlessKeys...) || is(second, harmlessFlags...) || is(second, continuations...)
		}
		if is(word, "default", "nexthop", "nh_info") || len(l.fields) > 1 && (is(word, droppingTypes...) || is(word, otherTypes...)) {
			return len(l.fields) < 2 || l.holdsAddress() || is(word, "nexthop") || is(string(l.fields[1]), "default")
		}
	}
	if len(l.fields) < 3 || len(l.fields[1]) == 0 || l.fields[1][0] <= '9' {
		return false
	}
	second := string(l.fields[1])
	return (is(second, "proto", "\\") || is(second, keys...) && !is(second, "as", "vrf")) && l.holdsAddress()
}

// A linuxRoute is an entry of a Linux routing table.
type linuxRoute struct {
	route // whose prefix is not valid for a default route with no sign of its family
	kind  string
	ways  []linuxWay
	// id is that of its nexthop object.
	id string
	// selector is set if it applies only to some packets.
	selector           bool
	hasPref, hasMetric bool
	unknown            string
}

type linuxWay struct {
	way
	dead bool
}

// linuxTables takes routes from any form of "ip route".
type linuxTables struct {
	*collector
	pending *linuxRoute // which further lines may continue
	// last is the latest route of a known family, and waiting are the default routes since then that have none.
	last    *linuxRoute
	waiting []*linuxRoute
	// table is the one that the last command asked for. Its routes do not name it.
	table string
}

func newLinuxTables(c *collector) *linuxTables {
	c.needsMain = true
	if c.Table != "" {
		c.Table = tableName(c.Table)
	}
	return &linuxTables{collector: c}
}

// tableName knows the tables that every system has.
func tableName(name string) string {
	switch strings.ToLower(name) {
	case "254", "0", "unspec", mainTable:
		return mainTable
	case "255":
		return "local"
	case "253":
		return "default"
	}
	return name
}

func (t *linuxTables) startCommand(c command) error {
	err := t.finishAll()
	if t.table, t.last = tableName(c.table), nil; t.table == mainTable {
		t.table = ""
	}
	t.needsMain = t.needsMain && t.table == ""
	t.startOutput(c)
	return err
}

func readIPRoute(r *reader) error {
	t := newLinuxTables(r.collector)
	r.rows.NoComment = rootPrompt
	for r.next() {
		words := r.words()
		if command, ok := r.command(); ok {
			if err := t.startCommand(command); err != nil {
				return err
			}
			continue
		}
		if r.isPrompt() {
			continue
		}
		if len(r.cells) == 2 && !marksIPRoute(r.line) { // a hop of a plain list may hold spaces
			words = []string{string(r.cells[0]), string(r.cells[1])}
		}
		err := errors.New("the line has only separators")
		if len(words) > 0 {
			err = t.readWords(words, r.number)
		}
		if err != nil && (t.pending != nil || marksIPRoute(r.line) || !r.skipTitle()) {
			return err
		}
	}
	return t.finishAll()
}

func (t *linuxTables) readWords(words []string, line int) error {
	if !is(words[0], continuations...) {
		r, rest, err := startLinuxRoute(words, line)
		if err != nil {
			return err
		}
		if err := t.finishPending(); err != nil {
			return err
		}
		t.pending, words, r.table = r, rest, t.table
	} else if t.pending == nil {
		return errors.New("this line continues a route, but none comes before it")
	}
	for len(words) > 0 {
		var err error
		if words, err = t.readAttribute(t.pending, words, line); err != nil {
			return err
		}
	}
	return nil
}

func startLinuxRoute(words []string, line int) (r *linuxRoute, rest []string, err error) {
	r = &linuxRoute{route: route{line: line, tieBreak: mediumPreference}, kind: "unicast", ways: make([]linuxWay, 1)}
	if len(words) > 1 && (is(words[0], droppingTypes...) || is(words[0], otherTypes...)) {
		r.kind, words = strings.ToLower(words[0]), words[1:]
	}
	if !is(words[0], "default") {
		if r.prefix, err = ParsePrefix([]byte(words[0])); err != nil {
			return nil, nil, err
		}
	}
	if len(words) == 2 && !is(words[1], harmlessFlags...) && !is(words[1], "dead") && !is(words[1], keys...) { // as in "default eth0"
		r.ways[0].device = words[1]
		if gateway, err := netip.ParseAddr(words[1]); err == nil {
			r.noteFamily(gateway)
		}
		return r, nil, nil
	}
	return r, words[1:], nil
}

// IPv6 routers' preferences, which decide among equal metrics.
const (
	highPreference = iota
	mediumPreference
	lowPreference
)

// noteFamily gives a default route the family of an address.
func (r *linuxRoute) noteFamily(a netip.Addr) {
	if !r.prefix.IsValid() {
		r.prefix = everything(a)
	}
}

// readAttribute takes a flag, or a key with its value, from the start of words.
func (t *linuxTables) readAttribute(r *linuxRoute, words []string, line int) (rest []string, err error) {
	key, w := strings.ToLower(words[0]), &r.ways[len(r.ways)-1]
	switch {
	case key == "nexthop":
		if w.way != (way{}) {
			r.ways = append(r.ways, linuxWay{})
		}
		return words[1:], nil
	case key == "nh_info", key == "cache": // which repeat what the route says, or tell of a copy
		for len(words) > 0 && words[0] != "\\" {
			words = words[1:]
		}
		return words, nil
	case key == "dead":
		w.dead = true
		return words[1:], nil
	case slices.Contains(harmlessFlags, key):
		return words[1:], nil
	case !slices.Contains(keys, key) && !slices.Contains(harmlessKeys, key):
		if prefixText.MatchString(key) || key == "default" {
			return nil, fmt.Errorf("%s starts another route in the same line", quote(words[0]))
		}
		t.unknownWord(line, words[0])
		r.unknown += " " + key
		return words[1:], nil
	case len(words) < 2:
		return nil, fmt.Errorf("nothing follows %s", quote(words[0]))
	case key == "encap", key == "as":
		end := 1
		for end < len(words) && !is(words[end], "via", "dev", "\\", "proto", "metric") {
			end++
		}
		w.encapsulation = joined(w.encapsulation, strings.ToLower(strings.Join(words[1:end], ":")))
		return words[end:], nil
	case len(words) > 2 && (is(words[1], "lock") || key == "via" && is(words[1], "inet", "inet6")):
		if key == "via" { // the family is named only where it is not the route's
			r.noteFamily(map[bool]netip.Addr{true: netip.IPv4Unspecified(), false: netip.IPv6Unspecified()}[is(words[1], "inet6")])
		}
		words = words[1:]
	}
	return words[2:], r.set(key, words[1])
}

func (r *linuxRoute) set(key, value string) (err error) {
	w := &r.ways[len(r.ways)-1]
	switch key {
	case "via":
		if w.gateway.IsValid() {
			return errors.New("the route has two gateways, and no nexthop between them")
		}
		if w.gateway, err = ParseAddr([]byte(value)); err != nil {
			return fmt.Errorf("%w; if it is a host's name, leave out ip's -r", err)
		}
		r.noteFamily(w.gateway)
	case "dev":
		if w.device != "" {
			return errors.New("the route has two devices, and no nexthop between them")
		}
		w.device = value
	case "weight":
		w.weight = value
	case "nhid":
		r.id = value
	case "table", "vrf":
		if r.table = tableName(value); r.table == mainTable {
			r.table = ""
		}
	case "metric":
		r.hasMetric = true
		r.rank, err = parseMetric(value)
	case "pref":
		r.hasPref = true
		r.noteFamily(netip.IPv6Unspecified())
		if preference := slices.Index([]string{"high", "medium", "low"}, strings.ToLower(value)); preference >= 0 {
			r.tieBreak = uint8(preference)
		}
	case "from":
		r.selector = r.selector || !is(value, "all", "any", "default", "::/0", "0.0.0.0/0", "0/0")
	case "tos", "dsfield":
		r.selector = r.selector || !is(value, "0", "0x0", "0x00", "default", "cs0")
	case "src":
		source, _ := netip.ParseAddr(value)
		r.noteFamily(source)
	case "scope":
		if is(value, "link", "host") { // which IPv6 routes never have
			r.noteFamily(netip.IPv4Unspecified())
		}
	}
	return err
}

// parseMetric takes the 32 bits as signed too, as older programs print them, and a final ".0", as pandas writes a column with gaps.
func parseMetric(text string) (uint32, error) {
	metric, err := strconv.ParseInt(strings.TrimSuffix(text, ".0"), 10, 64)
	if err != nil || metric < math.MinInt32 || metric > math.MaxUint32 {
		return 0, fmt.Errorf("%s is not a metric", quote(text))
	}
	return uint32(metric), nil
}
