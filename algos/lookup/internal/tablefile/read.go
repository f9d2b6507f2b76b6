// Package tablefile reads the files in which forwarding tables come. A text format is one
// file here, and one line in formats.
//
// A reader understands each word that can change the answer, or says that it does not.
package tablefile

import (
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/textio"
)

// Options are those of lookup.ReadOptions.
type Options struct {
	Format, Table, Hop string
	// Peer, if valid, picks one peer's routes in a BGP table.
	Peer    netip.Addr
	Partial bool
	Where   []textio.Condition
	Keep    string
	Warn    func(message string)
}

// Drop is the name of the hop that means no route.
const Drop = "drop"

// hopOrigin, as Options.Hop, asks for a BGP route's origin AS.
const hopOrigin = "origin"

// hopNone, as Options.Hop, asks for the prefixes alone.
const hopNone = "none"

// The values of Options.Keep.
const (
	KeepFirst = "first"
	KeepLast  = "last"
)

// A format is a kind of text file.
type format struct {
	name string
	// marks reports whether a line could only come from this format.
	marks func(*line) bool
	read  func(*reader) error
	// hasOrigins is set if routes have an origin AS, and hasColumns if the hop is one of several columns.
	hasOrigins, hasColumns bool
	// isLoose is set if a row of a list could have its marks by chance.
	isLoose bool
}

// formats are tried in order on a file's first lines. A file without any mark is a list.
var formats = []format{
	{name: "bgpdump", marks: marksBGPDump, read: readBGPDump, hasOrigins: true},
	{name: "junos", marks: marksJunos, read: readJunos, hasOrigins: true},
	{name: "nx-os", marks: marksNXOS, read: readNXOS},
	{name: "bird", marks: marksBIRD, read: readBIRD, hasOrigins: true},
	{name: "netstat", marks: marksNetstat, read: readNetstat},
	{name: "show-ip-route", marks: marksShowRoute, read: readShowRoute, isLoose: true},
	{name: "ip-route", marks: marksIPRoute, read: readIPRoute, isLoose: true},
	{name: "bits", marks: marksBits, read: readBits},
	{name: "prefix", read: listReader(alone), hasColumns: true},
	{name: "pfx2as", read: listReader(withLength), hasColumns: true},
	{name: "netmask", read: listReader(withNetmask), hasColumns: true},
	{name: "range", read: listReader(withLast), hasColumns: true},
}

const formatMRT = "mrt"

// Read reads a table, plain or compressed. Errors have the form "name:line: cause".
func Read(source io.Reader, name string, o Options) (*Table, error) {
	given := slices.IndexFunc(formats, func(f format) bool { return f.name == o.Format })
	if given < 0 && o.Format != "" && o.Format != formatMRT {
		var names []string
		for _, f := range formats {
			names = append(names, f.name)
		}
		return nil, fmt.Errorf("no table format %q; there are %s and %s", o.Format, strings.Join(names, ", "), formatMRT)
	}
	if o.Warn == nil {
		o.Warn = func(string) {}
	}
	plain, err := textio.Decompress(source)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	c := newCollector(name, o)
	if o.Format == formatMRT || o.Format == "" && looksLikeMRT(plain) {
		if err := c.refuseOptions(format{name: formatMRT, hasOrigins: true}); err != nil {
			return nil, err
		}
		return readMRT(plain, c)
	}
	text := textio.Decode(plain)
	if looksLikeJSON(text.Reader) {
		return readJSON(text.Reader, c)
	}
	return readText(newReader(text, c), given)
}

func readText(r *reader, given int) (*Table, error) {
	hasHeader := r.hasListHeader()
	if !hasHeader {
		if err := r.refuseForeign(); err != nil {
			return nil, err
		}
	}
	f := format{name: "list", read: listReader(undecided), hasColumns: true}
	if given >= 0 {
		f = formats[given]
	} else if hasIntegerRanges(r.ahead) {
		f.read = listReader(withLast)
	} else if i := slices.IndexFunc(formats, func(f format) bool {
		return f.marks != nil && (!f.isLoose || !hasHeader) && slices.ContainsFunc(r.ahead, f.marks)
	}); i >= 0 {
		f = formats[i]
	}
	if err := r.refuseOptions(f); err != nil {
		return nil, err
	}
	if err := f.read(r); err != nil && r.rows.Err() == nil { // which may be why it ran short
		return nil, r.errorAt(r.rows.Number, err)
	}
	if err := r.rows.Err(); err != nil {
		return nil, err
	}
	if r.listings.Len() == 0 && !r.anyLeftOut {
		return nil, r.rows.Empty("prefixes")
	}
	return r.finish()
}

// refuseOptions is the error for an option that a format has no use for.
func (c *collector) refuseOptions(f format) error {
	switch {
	case f.hasColumns:
		return nil
	case len(c.Where) > 0, c.Keep != "" && f.name != "bits":
		return fmt.Errorf("%s: --where and --keep are for lists with columns, and this is in the %s format", c.name, f.name)
	case c.Hop == "", c.Hop == hopNone, f.hasOrigins && c.Hop == hopOrigin:
		return nil
	case f.hasOrigins:
		return fmt.Errorf("%s: in the %s format --hop can only be origin or none", c.name, f.name)
	}
	return fmt.Errorf("%s: the %s format has neither origins nor columns for --hop to pick", c.name, f.name)
}
