package lookup

import (
	"cmp"
	"errors"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/algos/internal/chunks"
)

const maxPrefixes = 20_000_000

// collector gathers what a reader finds, compactly, and makes a File of it.
type collector struct {
	listings chunks.List[listing]
	keys     chunks.List[key]
	hops     map[string]Hop
	names    []string
	// metrics has the metric of each line of "ip route" output that gives one.
	metrics map[uint32]uint64
}

type listing struct {
	// address is an IPv4 address, or the index of an IPv6 one in keys.
	address        uint32
	hop            Hop
	line           uint32
	length, family uint8
}

func (c *collector) add(public netip.Prefix, name []byte, line int) error {
	if c.listings.Len() == maxPrefixes {
		return errors.New("more than 20 million prefixes, which is the limit")
	}
	p, _ := prefixOf(public)
	l := listing{uint32(p.hi >> 32), c.hopNamed(name), uint32(line), p.length, p.family}
	if p.family == ipv6 {
		l.address = uint32(c.keys.Len())
		c.keys.Append(p.key)
	}
	c.listings.Append(l)
	return nil
}

func (c *collector) hopNamed(name []byte) Hop {
	hop, ok := c.hops[string(name)]
	if !ok {
		if c.hops == nil {
			c.hops = make(map[string]Hop)
		}
		hop, c.names = Hop(len(c.names)), append(c.names, string(name))
		c.hops[c.names[hop]] = hop
	}
	return hop
}

func (c *collector) prefix(l listing) prefix {
	if l.family == ipv6 {
		return prefix{c.keys.At(int(l.address)), l.length, ipv6}
	}
	return prefix{key{hi: uint64(l.address) << 32}, l.length, ipv4}
}

// file sorts the listings. Where a prefix has two hops, replaces says if the later one counts.
func (c *collector) file(replaces func(p netip.Prefix, earlier, later listing) bool) *File {
	listings := c.listings.Slice()
	c.listings = chunks.List[listing]{}
	slices.SortFunc(listings, func(a, b listing) int {
		if a.family == ipv4 && b.family == ipv4 && a.address != b.address {
			return cmp.Compare(a.address, b.address)
		}
		return cmp.Or(c.prefix(a).compare(c.prefix(b)), cmp.Compare(a.line, b.line))
	})
	f := &File{Routes: make([]Route, 0, len(listings)), Hops: c.names}
	var standing listing
	for _, l := range listings {
		p, last := c.prefix(l).public(), len(f.Routes)-1
		if last < 0 || f.Routes[last].Prefix != p {
			standing = l
			f.Routes = append(f.Routes, Route{p, l.hop})
		} else if l.hop != standing.hop && replaces(p, standing, l) {
			standing, f.Routes[last].Hop = l, l.hop
		}
	}
	return f
}
