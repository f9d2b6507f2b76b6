package lookup

import (
	"bytes"
	"cmp"
	"errors"
	"net/netip"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/textio"
)

// An ipRoute is an entry of "ip route" output. Its hop is its gateway, or else its
// device. A route with several next hops takes the first.
type ipRoute struct {
	prefix netip.Prefix // not valid for a default route whose family is still unknown
	hop    string
	line   int
}

func oneOf(field []byte, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return strings.EqualFold(string(field), word) })
}

func isNextHopWord(field []byte) bool { return oneOf(field, "via", "dev") }

func isDroppingType(field []byte) bool {
	return oneOf(field, "blackhole", "unreachable", "prohibit", "throw")
}

func isRouteType(field []byte) bool {
	return isDroppingType(field) || oneOf(field, "unicast", "local", "broadcast", "multicast", "anycast")
}

func (t *textTable) isIPRoute() bool {
	fields := t.Fields
	if len(fields) > 2 && oneOf(fields[1], "via", "dev", "proto", "metric", "nhid", "from", "tos", "table", "scope", "src", "encap") {
		return true
	}
	return len(fields[0]) > 0 && fields[0][0] > ':' && (oneOf(fields[0], "default", "nexthop", "cache") || isRouteType(fields[0]))
}

// after returns the value that follows a word, or nil.
func after(fields [][]byte, word string) []byte {
	for i := 1; i < len(fields); i++ {
		if oneOf(fields[i-1], word) {
			if word == "via" && oneOf(fields[i], "inet", "inet6") && i+1 < len(fields) {
				i++
			}
			return fields[i]
		}
	}
	return nil
}

func (t *textTable) readIPRoute() error {
	fields := t.Fields
	hop := after(fields, "via")
	gateway, err := parseAddr(hop)
	if hop == nil {
		hop = after(fields, "dev")
	} else if err != nil {
		return err
	}
	if oneOf(fields[0], "nexthop", "cache") {
		return t.continueIPRoute(hop, gateway)
	}
	if isRouteType(fields[0]) && len(fields) > 1 {
		if isDroppingType(fields[0]) {
			hop = []byte(Drop)
		}
		fields = fields[1:]
	}
	if hop == nil && len(fields) == 2 { // as in "default eth0"
		hop = fields[1]
	}
	route := ipRoute{hop: string(hop), line: t.Number()}
	if !oneOf(fields[0], "default") {
		if route.prefix, err = parseCIDR(fields[0]); err != nil {
			return err
		}
	} else if after(fields, "pref") != nil { // which only IPv6 routes have
		route.prefix = everything(netip.IPv6Unspecified())
	} else if len(fields) > 2 && !slices.ContainsFunc(fields, func(f []byte) bool { return oneOf(f, "inet6") }) {
		route.prefix = everything(gateway)
	}
	if metric, ok := textio.Uint(after(fields, "metric")); ok {
		if t.metrics == nil {
			t.metrics = make(map[uint32]uint64)
		}
		t.metrics[uint32(route.line)] = metric
	}
	err = t.finishIPRoute()
	t.pending = route
	return err
}

func (t *textTable) continueIPRoute(hop []byte, gateway netip.Addr) error {
	if t.pending.line == 0 {
		return errors.New("this line continues a route, but none comes before it")
	}
	if t.pending.hop == "" {
		t.pending.hop = string(hop)
		if !t.pending.prefix.IsValid() && !bytes.Contains(t.Text(), []byte("inet6")) {
			t.pending.prefix = everything(gateway)
		}
	}
	return nil
}

// everything is the default route of a's family. It is not valid if a is not.
func everything(a netip.Addr) netip.Prefix { return netip.PrefixFrom(a, 0).Masked() }

// finishIPRoute lists the pending route. A default route with no sign of its family is IPv4's.
func (t *textTable) finishIPRoute() error {
	route := t.pending
	t.pending = (ipRoute{})
	if route.line == 0 {
		return nil
	}
	return t.list(cmp.Or(route.prefix, everything(netip.IPv4Unspecified())), []byte(route.hop), route.line)
}
