package lookup

import (
	"cmp"
	"io"
	"net/netip"

	"github.com/routebench/routebench/algos/lookup/internal/tablefile"
)

// ReadUpdates reads a stream of changes to the table, and hands each to apply as it comes. It adds new names to Hops, and
// leaves Routes as they are. A route that is deleted need not be there. The format is always detected.
func (f *File) ReadUpdates(r io.Reader, name string, o ReadOptions, apply func(r Route, deleted bool)) error {
	u, err := f.Updates(o, apply)
	if err == nil {
		err = u.Read(r, name)
	}
	if err == nil {
		err = u.Close()
	}
	return err
}

// Updates is a stream of changes that goes on from one file to the next.
type Updates struct {
	file   *File
	table  *tablefile.Table
	stream *tablefile.Updates
}

// Updates is ReadUpdates for several files.
func (f *File) Updates(o ReadOptions, apply func(r Route, deleted bool)) (*Updates, error) {
	options, err := o.internal()
	if err != nil {
		return nil, err
	}
	f.view = cmp.Or(f.view, new(tablefile.View))
	table := &tablefile.Table{Hops: f.Hops, Bits: f.Bits, View: f.view, Routes: func(yield func(netip.Prefix, uint32) bool) {
		for i := 0; i < len(f.Routes) && yield(f.Routes[i].Prefix, f.Routes[i].Hop); i++ {
			continue
		}
	}}
	return &Updates{f, table, tablefile.NewUpdates(table, options, func(p netip.Prefix, hop uint32, deleted bool) { apply(Route{p, hop}, deleted) })}, nil
}

// Read reads the next file.
func (u *Updates) Read(r io.Reader, name string) error {
	defer func() { u.file.Hops = u.table.Hops }()
	return u.stream.Read(r, name)
}

// Close is the error for files of which none has anything from the peer that was asked for.
func (u *Updates) Close() error { return u.stream.Close() }

// UnusedOption is the error for Peer or Partial, if that has applied neither to the table nor to its updates so far.
func (f *File) UnusedOption(o ReadOptions) error {
	options, err := o.internal()
	if err != nil {
		return err
	}
	return cmp.Or(f.view, new(tablefile.View)).Unused(options)
}
