package tablefile

import (
	"net/netip"
	"strconv"
)

// wire reads a record's fields in turn. Past the end it gives zeros and sets overrun, so that a caller need check
// only once.
type wire struct {
	rest    []byte
	overrun bool
}

func (w *wire) take(n int) (field []byte) {
	if n > len(w.rest) {
		w.rest, w.overrun = nil, true
		return nil
	}
	field, w.rest = w.rest[:n], w.rest[n:]
	return field
}

func (w *wire) number(size int) (n int) {
	for _, b := range w.take(size) {
		n = n<<8 | int(b)
	}
	return n
}

func addressSize(is6 bool) int {
	if is6 {
		return 16
	}
	return 4
}

func (w *wire) address(is6 bool) netip.Addr {
	a, _ := netip.AddrFromSlice(w.take(addressSize(is6)))
	return a
}

// prefix takes a length, and as many bytes as that needs.
func (w *wire) prefix(is6 bool) netip.Prefix {
	length, address := w.number(1), make([]byte, addressSize(is6), 16)
	copy(address, w.take((length+7)/8))
	a, _ := netip.AddrFromSlice(address)
	return netip.PrefixFrom(a, length)
}

const errOverrun = damage("a field runs past its end")

// check gives the first thing wrong with a record for p.
func (w *wire) check(p netip.Prefix) error {
	switch {
	case w.overrun:
		return errOverrun
	case !p.IsValid():
		return damage("its prefix is longer than an address")
	}
	return nil
}

// A ribEntry is what matters here of one peer's route.
type ribEntry struct {
	nextHop    netip.Addr
	pathLength int
	origin     asNumbers
	// These are for an update, which may announce routes of both families, each with its own next hop.
	plainNextHop   netip.Addr
	reach, unreach []byte
}

// asNumbers are AS numbers in a path's own encoding, of two or four bytes each.
type asNumbers struct {
	bytes       []byte
	count, size int
}

func (n asNumbers) name() string {
	w, members := wire{rest: n.bytes}, make([]string, n.count)
	for i := range members {
		members[i] = strconv.FormatUint(uint64(uint32(w.number(n.size))), 10)
	}
	return setName(members)
}

// BGP path attributes (RFC 4271, RFC 4760 and RFC 6793).
const (
	extendedLength              = 0x10
	asPath, nextHop, aggregator = 2, 3, 7
	mpReachNLRI, mpUnreachNLRI  = 14, 15
	as4Path, as4Aggregator      = 17, 18
	// asTrans stands for an AS number that two bytes cannot hold.
	asTrans                            = 23456
	asSet, asSequence, lastSegmentKind = 1, 2, 4
	shortAS, longAS                    = 2, 4 // bytes
)

func parseAttributes(attributes []byte, asSize int) (e ribEntry, err error) {
	var plain, multiprotocol netip.Addr
	var longOrigin asNumbers
	longLength, aggregatedBy, hasLongAggregator := 0, asTrans, false
	w := wire{rest: attributes}
	for len(w.rest) > 0 {
		flags, kind, lengthSize := w.number(1), w.number(1), 1
		if flags&extendedLength != 0 {
			lengthSize = 2
		}
		switch value := w.take(w.number(lengthSize)); kind {
		case asPath:
			var ok bool
			e.pathLength, e.origin, ok = parsePath(value, asSize)
			if !ok { // some routers write AS numbers in the other size than the record's type calls for
				e.pathLength, e.origin, ok = parsePath(value, shortAS+longAS-asSize)
			}
			if !ok {
				return e, damage("its AS path cannot be read")
			}
		case as4Path: // which has the numbers that two bytes cannot hold
			longLength, longOrigin, _ = parsePath(value, longAS)
		case aggregator:
			aggregatedBy = (&wire{rest: value}).number(shortAS)
		case as4Aggregator:
			hasLongAggregator = true
		case nextHop:
			plain, _ = netip.AddrFromSlice(value)
		case mpReachNLRI:
			multiprotocol, e.reach = reachableNextHop(value), value
		case mpUnreachNLRI:
			e.unreach = value
		}
	}
	if w.overrun {
		return e, errOverrun
	}
	e.plainNextHop = plain
	for _, a := range []netip.Addr{plain, multiprotocol} {
		if a.IsValid() && !a.IsUnspecified() {
			e.nextHop = a
		}
	}
	// AS4_PATH is stale if a router that does not know it has aggregated the route (RFC 6793, section 4.2.3).
	stale := longLength > e.pathLength || hasLongAggregator && aggregatedBy != asTrans
	if longOrigin.count > 0 && e.origin.size == shortAS && !stale {
		e.origin = longOrigin
	}
	return e, nil
}

// parsePath counts as BGP's decision does: a set as one, and a confederation's segments as none.
func parsePath(path []byte, asSize int) (length int, origin asNumbers, ok bool) {
	w := wire{rest: path}
	for len(w.rest) > 0 {
		kind, count := w.number(1), w.number(1)
		numbers := w.take(count * asSize)
		switch {
		case w.overrun, kind == 0, kind > lastSegmentKind:
			return 0, asNumbers{}, false
		case kind == asSet:
			length++
			origin = asNumbers{numbers, count, asSize}
		case kind == asSequence && count > 0:
			length += count
			origin = asNumbers{numbers[len(numbers)-asSize:], 1, asSize}
		}
	}
	return length, origin, true
}

// reachableNextHop takes MP_REACH_NLRI in the short form that RFC 6396 prescribes, and in the whole
// form that many routers write. A link-local second address counts only if the first is "::".
func reachableNextHop(value []byte) netip.Addr {
	const ipv6Size = 16
	w := wire{rest: value}
	if len(value) > 0 && int(value[0]) != len(value)-1 {
		w.take(3) // address family
	}
	hops := w.take(w.number(1))
	a, _ := netip.AddrFromSlice(hops[:min(len(hops), ipv6Size)])
	if a.IsUnspecified() && len(hops) == 2*ipv6Size {
		a, _ = netip.AddrFromSlice(hops[ipv6Size:])
	}
	return a
}
