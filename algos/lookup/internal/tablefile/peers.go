package tablefile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
)

// View is what a table and its updates have shown of BGP's peers and of MRT.
type View struct {
	peerView
	isMRT, updatesHavePeers bool
}

// Unused is the error for an option that has applied neither to the table nor to any of its updates.
func (v *View) Unused(o Options) error {
	switch {
	case o.Partial && !v.isMRT:
		return errors.New("--partial is for MRT, and no file here is that")
	case o.Peer.IsValid() && len(v.seen) == 0 && !v.updatesHavePeers:
		return errors.New("--peer is for MRT and bgpdump -m, and no file here is either; in a list, --where picks rows")
	}
	return nil
}

// A peerView follows whose routes a BGP file has.
type peerView struct {
	seen map[netip.Addr]bool
	last netip.Addr
	// paths has the routes that a peer has numbered, since it sends several for a prefix (RFC 7911).
	paths map[netip.Prefix][]numberedPath
}

type numberedPath struct {
	id          int64
	hop, length uint32
}

const noPathID = -1

// admits notes a peer, and reports whether its routes count.
func (v *peerView) admits(peer, wanted netip.Addr) bool {
	if peer != v.last {
		if v.seen == nil {
			v.seen = make(map[netip.Addr]bool)
		}
		v.seen[peer], v.last = true, peer
	}
	return !wanted.IsValid() || peer == wanted
}

func (v *peerView) names() string {
	var names []string
	for _, peer := range slices.SortedFunc(maps.Keys(v.seen), netip.Addr.Compare) {
		names = append(names, peer.String())
	}
	return strings.Join(names, ", ")
}

// missing is the error for a file that has peers, and not the wanted one.
func (v *peerView) missing(wanted netip.Addr) error {
	if !wanted.IsValid() || len(v.seen) == 0 || v.seen[wanted] {
		return nil
	}
	return fmt.Errorf("nothing is from the peer %v; --peer picks among %s", wanted, v.names())
}

// notePath keeps a table's numbered routes for as long as they are one peer's, since only then can updates follow.
func (v *peerView) notePath(r route, id int64, wanted netip.Addr) {
	if !wanted.IsValid() && len(v.seen) > 1 {
		v.paths = nil
	} else if id != noPathID {
		v.announce(r.prefix.Masked(), numberedPath{id, r.hop, r.rank})
	}
}

// announce adds or replaces a numbered route, and gives the hop of the prefix: that of the first with the shortest AS path.
func (v *peerView) announce(p netip.Prefix, path numberedPath) (hop uint32) {
	if v.paths == nil {
		v.paths = make(map[netip.Prefix][]numberedPath)
	}
	paths := v.paths[p]
	if i := slices.IndexFunc(paths, func(old numberedPath) bool { return old.id == path.id }); i >= 0 {
		paths[i] = path
	} else {
		paths = append(paths, path)
	}
	v.paths[p] = paths
	return bestOf(paths)
}

// withdraw removes one, and gives the hop of those that are left, if any are.
func (v *peerView) withdraw(p netip.Prefix, id int64) (hop uint32, anyLeft bool) {
	paths := slices.DeleteFunc(v.paths[p], func(old numberedPath) bool { return old.id == id })
	if len(paths) == 0 {
		delete(v.paths, p)
		return 0, false
	}
	v.paths[p] = paths
	return bestOf(paths), true
}

func bestOf(paths []numberedPath) (hop uint32) {
	return slices.MinFunc(paths, func(a, b numberedPath) int { return cmp.Compare(a.length, b.length) }).hop
}
