package lookup

import (
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"

	"github.com/routebench/routebench/algos/lookup/internal/tablefile"
	"github.com/routebench/routebench/internal/base/textio"
)

// Drop is the name of the hop that means no route.
const Drop = "drop"

// File is a table as a file has it, with names for hops.
type File struct {
	// Routes has each prefix once, in the order of Compare. Its hops index Hops.
	Routes []Route
	// Hops has the names, among them "" if some route has no hop. Routes have the same hop only if
	// they forward alike, so a name can occur twice: a multipath route is named after its first way.
	Hops []string
	// Bits is set if the prefixes are bit strings. They are held as IPv6 prefixes.
	Bits bool
	// Unread names the fields that differ among the entries of a JSON list, if none of them was taken for the hop.
	Unread []string

	// view is what updates need to know of a table that has been read.
	view *tablefile.View
}

// ReadOptions adjust Read. The zero value detects the format and warns nobody.
type ReadOptions struct {
	// Format overrides detection. docs/formats.md has the names.
	Format string
	// Partial uses what is whole of an MRT dump that is cut off or damaged.
	Partial bool
	// Warn receives remarks that do not stop the reading.
	Warn func(message string)
	// Table picks one of several routing tables or VRFs. The default is the main one.
	Table string
	// Hop says what a route's hop is: "origin" for a BGP route's origin AS, "none" for no hop, or in a list
	// the name of a column or a JSON field, or a column's number from 1. The default is its next hop.
	Hop string
	// Peer is the address of the BGP peer whose routes to use. The default is the best of all.
	Peer string
	// Where picks a list's rows, by conditions such as "status=up" or "metric<100". All must hold.
	Where []string
	// Keep is "first" or "last": which of a list's routes for one prefix counts. The default is the last, but a list
	// with further columns is then refused, since those may say which.
	Keep string
}

func (o ReadOptions) internal() (tablefile.Options, error) {
	peer, err := netip.ParseAddr(o.Peer)
	if err != nil && o.Peer != "" {
		return tablefile.Options{}, fmt.Errorf("--peer %q is not an IP address", o.Peer)
	}
	if !slices.Contains([]string{"", tablefile.KeepFirst, tablefile.KeepLast}, o.Keep) {
		return tablefile.Options{}, fmt.Errorf("--keep is first or last, not %q", o.Keep)
	}
	where, err := textio.ParseConditions(o.Where)
	return tablefile.Options{
		Format: o.Format, Table: o.Table, Hop: o.Hop, Peer: peer.WithZone(""), Partial: o.Partial, Where: where, Keep: o.Keep, Warn: o.Warn,
	}, err
}

// Read reads a table, plain or compressed. Errors have the form "name:line: cause".
func Read(r io.Reader, name string, o ReadOptions) (*File, error) {
	options, err := o.internal()
	if err != nil {
		return nil, err
	}
	t, err := tablefile.Read(r, name, options)
	if err != nil {
		return nil, err
	}
	f := &File{Routes: make([]Route, 0, t.Count), Hops: t.Hops, Bits: t.Bits, Unread: t.Unread, view: t.View}
	for p, hop := range t.Routes {
		f.Routes = append(f.Routes, Route{p, hop})
	}
	return f, nil
}

// HopNamed returns the hop of a name, which it adds to Hops if need be.
func (f *File) HopNamed(name string) Hop {
	if !slices.Contains(f.Hops, name) {
		f.Hops = append(f.Hops, name)
	}
	return Hop(slices.Index(f.Hops, name))
}

// ParsePrefix reads a prefix in the file's notation, and clears its host bits.
func (f *File) ParsePrefix(text string) (netip.Prefix, error) {
	if f.Bits {
		return tablefile.ParseBits([]byte(text))
	}
	p, err := tablefile.ParsePrefix([]byte(text))
	return tablefile.AsListed(p, []byte(text)).Masked(), err
}

// ParseAddr reads an address in the file's notation. It unmaps IPv4 from IPv6, and
// drops a zone. A bit string must be long enough to decide its match among Routes.
func (f *File) ParseAddr(text string) (netip.Addr, error) {
	if !f.Bits {
		a, err := netip.ParseAddr(text)
		if err != nil {
			_, err = tablefile.ParseAddr([]byte(text)) // for its wording
		}
		return a.WithZone("").Unmap(), err
	}
	p, err := tablefile.ParseBits([]byte(text))
	if err != nil {
		return netip.Addr{}, err
	}
	i, found := slices.BinarySearchFunc(f.Routes, p, func(r Route, p netip.Prefix) int { return Compare(r.Prefix, p) })
	if found {
		i++
	}
	if i < len(f.Routes) && p.Contains(f.Routes[i].Prefix.Addr()) {
		return netip.Addr{}, fmt.Errorf("the address %s is too short to decide the match: the table has the longer prefix %s",
			text, f.FormatPrefix(f.Routes[i].Prefix))
	}
	return p.Addr(), nil
}

// FormatPrefix writes a prefix in the file's notation.
func (f *File) FormatPrefix(public netip.Prefix) string {
	p, ok := prefixOf(public)
	switch {
	case !ok:
		return public.String()
	case !f.Bits:
		return string(tablefile.AppendListed(make([]byte, 0, 64), public))
	case p.length == 0:
		return "*"
	}
	digits := make([]byte, p.length)
	for i := range digits {
		digits[i] = '0' + byte(p.take(uint(i), 1))
	}
	return string(digits)
}

// FormatRoute writes a route as a line that Read takes, without the line break.
func (f *File) FormatRoute(r Route) string {
	name := f.Hops[r.Hop]
	if name == "" {
		return f.FormatPrefix(r.Prefix)
	}
	if strings.ContainsAny(name, " \t") || strings.Trim(name, `"#;,|`) != name || tablefile.IsPrefix([]byte(name)) {
		name = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return f.FormatPrefix(r.Prefix) + " " + name
}
