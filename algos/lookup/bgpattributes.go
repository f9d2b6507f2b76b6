package lookup

import (
	"errors"
	"net/netip"
)

// wire reads a record's fields. Past the end it gives nothing, and remembers.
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

var errOverrun = errors.New("it is damaged: a field runs past its end")

// check gives the first thing wrong with a record for p.
func (w *wire) check(p netip.Prefix, err error) error {
	switch {
	case w.overrun:
		return errOverrun
	case !p.IsValid():
		return errors.New("it is damaged: its prefix is longer than an address")
	}
	return err
}

// A ribEntry is what matters here of one peer's route.
type ribEntry struct {
	nextHop    netip.Addr
	pathLength int
}

// BGP path attributes (RFC 4271 and RFC 4760).
const (
	extendedLength               = 0x10
	asPath, nextHop, mpReachNLRI = 2, 3, 14
	asSet, asSequence            = 1, 2
)

func parseAttributes(attributes []byte, asSize int, is6 bool) (e ribEntry, err error) {
	var plain, multiprotocol netip.Addr
	w := wire{rest: attributes}
	for len(w.rest) > 0 {
		flags, kind, lengthSize := w.number(1), w.number(1), 1
		if flags&extendedLength != 0 {
			lengthSize = 2
		}
		switch value := w.take(w.number(lengthSize)); kind {
		case asPath:
			var ok bool
			// Some routers write AS numbers in the other size than the record's type calls for.
			if e.pathLength, ok = pathLength(value, asSize); !ok {
				if e.pathLength, ok = pathLength(value, 6-asSize); !ok {
					return e, errors.New("it is damaged: its AS path cannot be read")
				}
			}
		case nextHop:
			plain, _ = netip.AddrFromSlice(value)
		case mpReachNLRI:
			multiprotocol = reachableNextHop(value)
		}
	}
	e.nextHop = plain
	if multiprotocol.IsValid() && (is6 || !plain.IsValid()) {
		e.nextHop = multiprotocol
	}
	if w.overrun {
		return e, errOverrun
	}
	return e, nil
}

// pathLength counts as BGP's decision does: a set as one, and a confederation's segments as none.
func pathLength(path []byte, asSize int) (length int, ok bool) {
	w := wire{rest: path}
	for len(w.rest) > 0 {
		kind, count := w.number(1), w.number(1)
		switch w.take(count * asSize); {
		case kind == asSet:
			length++
		case kind == asSequence:
			length += count
		case kind == 0 || kind > 4:
			return 0, false
		}
	}
	return length, !w.overrun
}

// reachableNextHop takes MP_REACH_NLRI in the short form that RFC 6396 prescribes,
// and in the whole form that many routers write. A link-local second address is ignored.
func reachableNextHop(value []byte) netip.Addr {
	w := wire{rest: value}
	if len(value) > 0 && int(value[0]) != len(value)-1 {
		w.take(3) // address family
	}
	hops := w.take(w.number(1))
	a, _ := netip.AddrFromSlice(hops[:min(len(hops), 16)])
	return a
}
