package tablefile

import (
	"cmp"
	"iter"
	"net/netip"
	"strings"

	"github.com/routebench/routebench/algos/internal/chunks"
)

// A hop is where a route leads. Routes get the same hop only if they forward alike, since
// compressing a table merges on that.
type hop struct {
	name string
	// device is added to the name only if the same gateway is also reached through another.
	device string
	// unshown is what else tells it apart, such as the further ways of a multipath route.
	unshown string
}

// A way is one next hop of a route.
type way struct {
	gateway netip.Addr
	device  string
	// encapsulation, such as MPLS labels, is part of the name.
	encapsulation string
	// weight is its share among several. unshown is whatever else sets it apart, such as a word that is not understood.
	weight, unshown string
	drops           bool
}

// setGateway takes an address with any "%vrf" after it. One that is all zeros means none.
func (w *way) setGateway(word, table string) (ok bool) {
	address, vrf, _ := strings.Cut(word, "%")
	a, err := netip.ParseAddr(address)
	if err != nil {
		return false
	}
	if !a.Unmap().IsUnspecified() {
		w.gateway = a
	}
	w.leakInto(vrf, table)
	return true
}

// leakInto notes the VRF in which a route's gateway is looked up, if that is not the route's own. A family may follow its name.
func (w *way) leakInto(vrf, table string) {
	if i := strings.LastIndex(vrf, ":"); i >= 0 && is(vrf[i+1:], "ipv4", "ipv6") {
		vrf = vrf[:i]
	}
	if vrf != "" && vrfTable(vrf) != table {
		w.encapsulate("vrf:" + vrf)
	}
}

func (w *way) encapsulate(in string) { w.encapsulation = joined(w.encapsulation, in) }

// vrfTable gives "" for the VRF that routers have as their main one.
func vrfTable(name string) string {
	if is(name, "default") {
		return ""
	}
	return name
}

func (w way) hop() (h hop) {
	switch {
	case w.drops:
		return hop{name: Drop}
	case !w.gateway.IsValid():
		h.name = w.device
	case w.gateway.IsLinkLocalUnicast() && w.device != "": // which means nothing without its link
		h.name = w.gateway.String() + "%" + w.device
	default:
		h.name, h.device = w.gateway.String(), w.device
	}
	h.name, h.unshown = joined(h.name, w.encapsulation), w.unshown
	return h
}

// listedHop names a list's hop as in a system's table. forwarding is what else sets it apart.
func listedHop(gateway, device, forwarding string) hop {
	w := way{device: device, unshown: forwarding}
	isOnLink := is(gateway, "", "*", "-", "on-link", "connected", "direct", "attached")
	if device == "" || !isOnLink && !w.setGateway(gateway, "") || strings.Contains(gateway, "%") {
		return hop{name: gateway, device: device, unshown: forwarding}
	}
	return w.hop()
}

// hopOf gives the hop of a route with one or several ways. It is named after the first.
func hopOf(ways []way) hop {
	h := ways[0].hop()
	for _, w := range ways[1:] {
		h.unshown += " " + w.hop().name + "%" + w.device + w.unshown + "*" + cmp.Or(w.weight, "1") + ":" + cmp.Or(ways[0].weight, "1")
	}
	return h
}

func joined(a, b string) string {
	if a == "" || b == "" {
		return a + b
	}
	return a + "+" + b
}

// hopSet numbers hops from 0.
type hopSet struct {
	hops    chunks.List[hop]
	plain   map[string]uint32
	complex map[hop]uint32
	// The last plain hop is often the next one too.
	lastName   string
	lastNumber uint32
}

func (s *hopSet) plainHop(name []byte) uint32 {
	if s.plain != nil && string(name) == s.lastName {
		return s.lastNumber
	}
	number, known := s.plain[string(name)]
	if !known {
		if s.plain == nil {
			s.plain = make(map[string]uint32)
		}
		number = uint32(s.hops.Len())
		s.hops.Append(hop{name: string(name)})
		s.plain[s.hops.At(int(number)).name] = number
	}
	s.lastName, s.lastNumber = s.hops.At(int(number)).name, number
	return number
}

func (s *hopSet) hopNumber(h hop) uint32 {
	if h == (hop{name: h.name}) || h.name == Drop {
		return s.plainHop([]byte(h.name))
	}
	number, known := s.complex[h]
	if !known {
		if s.complex == nil {
			s.complex = make(map[hop]uint32)
		}
		number = uint32(s.hops.Len())
		s.hops.Append(h)
		s.complex[h] = number
	}
	return number
}

// hopNames names every hop. A gateway that the routes reach through several devices gets the device in its name, as
// in 10.0.0.1%eth0.
func (s *hopSet) hopNames(routes iter.Seq2[netip.Prefix, uint32]) []string {
	const several = "\x00"
	devices := make(map[string]string) // of the gateways in use
	for _, number := range routes {
		if len(s.complex) == 0 {
			break
		}
		if h := s.hops.At(int(number)); devices[h.name] == "" {
			devices[h.name] = h.device
		} else if h.device != "" && h.device != devices[h.name] {
			devices[h.name] = several
		}
	}
	names := make([]string, s.hops.Len())
	for i := range names {
		h := s.hops.At(i)
		names[i] = h.name
		if devices[h.name] == several && h.device != "" {
			gateway, encapsulation, _ := strings.Cut(h.name, "+")
			names[i] = joined(gateway+"%"+h.device, encapsulation)
		}
	}
	return names
}
