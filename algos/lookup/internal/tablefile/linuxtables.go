package tablefile

import (
	"cmp"
	"fmt"
	"net/netip"
)

// "ip route" prints "default dev eth0" alike for both families, and people join the output for IPv4 and IPv6 in one
// file. So a default route with no address in it waits until the routes around it show which family it is.

func (t *linuxTables) finishAll() error {
	if err := t.finishPending(); err != nil {
		return err
	}
	return t.placeDefaults(nil)
}

// finishPending is called once no further line can continue the last route.
func (t *linuxTables) finishPending() error {
	r := t.pending
	t.pending = nil
	switch {
	case r == nil:
		return nil
	case !r.prefix.IsValid():
		const mostWaiting = 1 << 16 // far more than any system has tables
		if t.waiting = append(t.waiting, r); len(t.waiting) == mostWaiting {
			return t.placeDefaults(nil)
		}
		return nil
	}
	err := t.placeDefaults(r)
	t.last = r
	if err != nil {
		return err
	}
	return t.install(r)
}

// placeDefaults gives the waiting default routes the family of the routes around them.
func (t *linuxTables) placeDefaults(next *linuxRoute) (err error) {
	before, after := cmp.Or(t.last, next), cmp.Or(next, t.last)
	for i := 0; i < len(t.waiting) && err == nil; i++ {
		r, isIPv6 := t.waiting[i], false
		switch {
		case before == nil:
		case !r.hasMetric && (before.hasPref || after.hasPref): // where IPv6 routes have both
		case before.prefix.Addr().Is6() == after.prefix.Addr().Is6():
			isIPv6 = before.prefix.Addr().Is6()
		default:
			const usualIPv6Metric = 1024
			isIPv6 = r.rank == usualIPv6Metric && !before.hasPref && !after.hasPref
			t.remark("family", r.line, func() string {
				return fmt.Sprintf("this default route lies between routes of both families, and is taken for IPv%d",
					map[bool]int{false: 4, true: 6}[isIPv6])
			})
		}
		r.noteFamily(map[bool]netip.Addr{false: netip.IPv4Unspecified(), true: netip.IPv6Unspecified()}[isIPv6])
		err = t.install(r)
	}
	t.waiting = nil
	return err
}

// install adds a route as the kernel would use it: without its dead ways, and not at all if it needs a selector.
func (t *linuxTables) install(r *linuxRoute) error {
	var alive []way
	for _, w := range r.ways {
		if !w.dead {
			alive = append(alive, w.way)
		}
	}
	switch {
	case r.selector:
		t.leaveOut(r.line, "that applies only to some sources (from) or types of service (tos)")
		return nil
	case len(alive) == 0:
		t.leaveOut(r.line, "that is dead")
		return nil
	}
	h := hopOf(alive)
	if r.kind != "unicast" {
		h.unshown += r.kind
	}
	h.unshown += r.unknown
	if r.id != "" && !alive[0].gateway.IsValid() {
		h.name = joined(h.name, "nhid:"+r.id)
	}
	if is(r.kind, droppingTypes...) {
		h = hop{name: Drop}
	}
	r.hop = t.hopNumber(h)
	return t.add(r.route)
}
