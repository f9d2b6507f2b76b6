package lookup

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net/netip"

	"github.com/routebench/routebench/internal/base/textio"
)

// MRT record types and subtypes (RFC 6396, and RFC 8050 for additional paths).
const (
	mrtHeaderSize = 12
	// longestMRTRecord is far beyond any real one: a prefix's entries from thousands of peers.
	longestMRTRecord = 64 << 20

	tableDump, tableDumpV2, bgp4MP, bgp4MPTimed = 12, 13, 16, 17

	dumpIPv4, dumpIPv6           = 1, 2
	ribIPv4, ribIPv6, ribGeneric = 2, 4, 6
	ribIPv4Paths, ribIPv6Paths   = 8, 10
)

func looksLikeMRT(r *bufio.Reader) bool {
	// Of all text, only UTF-16 with a line break or a tab just here could pass for a record type.
	head, _ := r.Peek(8)
	if len(head) < 8 || head[4] != 0 || head[6] != 0 || head[7] > ribIPv6Paths || head[7] == '\t' || head[5] == '\r' && head[7] == '\n' {
		return false
	}
	return head[5] == tableDump || head[5] == tableDumpV2 || head[5] == bgp4MP || head[5] == bgp4MPTimed
}

// mrtDump is an MRT file being read. A listing's line is its place among the listings.
type mrtDump struct {
	collector
	pathLengths []uint16 // by listing
	last        netip.Prefix
	updates     bool
	name        []byte
}

func readMRT(r *bufio.Reader, name string, options ReadOptions) (*File, error) {
	var d mrtDump
	var body bytes.Buffer
	for record := 1; ; record++ {
		err := d.readRecord(r, &body)
		if errors.Is(err, io.EOF) {
			break
		}
		if errors.Is(err, textio.ErrCutOff) && options.Partial && d.listings.Len() > 0 {
			options.Warn(fmt.Sprintf("%s: the file is cut off (truncated); using its %d whole records", name, record-1))
			break
		}
		if errors.Is(err, textio.ErrCutOff) && !options.Partial {
			err = fmt.Errorf("%w, or use its whole records with --partial", err)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: MRT record %d: %w", name, record, err)
		}
	}
	switch {
	case d.listings.Len() == 0 && d.updates:
		return nil, fmt.Errorf("%s: this MRT file holds BGP messages (BGP4MP), not a table; use a RIB dump", name)
	case d.listings.Len() == 0:
		return nil, fmt.Errorf("%s: no prefixes: the MRT file is empty of unicast routes", name)
	}
	return d.file(func(_ netip.Prefix, earlier, later listing) bool {
		return d.pathLengths[later.line] < d.pathLengths[earlier.line]
	}), nil
}

// readRecord returns io.EOF only between records.
func (d *mrtDump) readRecord(r *bufio.Reader, body *bytes.Buffer) error {
	var header [mrtHeaderSize]byte
	if _, err := io.ReadFull(r, header[:]); errors.Is(err, io.ErrUnexpectedEOF) {
		return textio.ErrCutOff
	} else if err != nil {
		return err
	}
	kind, subtype, size := binary.BigEndian.Uint16(header[4:]), binary.BigEndian.Uint16(header[6:]), binary.BigEndian.Uint32(header[8:])
	if size > longestMRTRecord {
		return fmt.Errorf("it declares %d bytes, past the limit of 64 MiB: the file is damaged, or is not MRT", size)
	}
	body.Reset() // it grows with what arrives, never by what is declared
	if _, err := io.CopyN(body, r, int64(size)); errors.Is(err, io.EOF) {
		return textio.ErrCutOff
	} else if err != nil {
		return err
	}
	w := &wire{rest: body.Bytes()}
	switch kind {
	case tableDump:
		return d.readTableDump(w, subtype)
	case tableDumpV2:
		return d.readRIB(w, subtype)
	case bgp4MP, bgp4MPTimed:
		d.updates = true
	}
	return nil
}

func (d *mrtDump) readTableDump(w *wire, subtype uint16) error {
	if subtype != dumpIPv4 && subtype != dumpIPv6 {
		return fmt.Errorf("TABLE_DUMP has no subtype %d", subtype)
	}
	size := addressSize(subtype == dumpIPv6)
	w.take(4) // view and sequence
	address, _ := netip.AddrFromSlice(w.take(size))
	p := netip.PrefixFrom(address, w.number(1))
	w.take(1 + 4 + size + 2) // status, time, peer and its AS
	e, err := parseAttributes(w.take(w.number(2)), 2, address.Is6())
	if err = w.check(p, err); err != nil {
		return err
	}
	return d.offer(p.Masked(), e)
}

func addressSize(is6 bool) int {
	if is6 {
		return 16
	}
	return 4
}

func (d *mrtDump) readRIB(w *wire, subtype uint16) error {
	is6 := subtype == ribIPv6 || subtype == ribIPv6Paths
	w.take(4) // sequence
	switch subtype {
	case ribIPv4, ribIPv6, ribIPv4Paths, ribIPv6Paths:
	case ribGeneric:
		afi, safi := w.number(2), w.number(1)
		is6 = afi == 2
		if afi != 1 && afi != 2 || safi != 1 {
			return nil
		}
	default: // peers, multicast and the like
		return nil
	}
	length, address := w.number(1), make([]byte, addressSize(is6), 16)
	copy(address, w.take((length+7)/8))
	a, _ := netip.AddrFromSlice(address)
	p := netip.PrefixFrom(a, length)
	for range w.number(2) {
		w.take(2 + 4)
		if subtype >= ribIPv4Paths { // peer and time, then the path's number
			w.take(4)
		}
		e, err := parseAttributes(w.take(w.number(2)), 4, is6)
		if err = w.check(p, err); err != nil {
			return err
		}
		if err := d.offer(p.Masked(), e); err != nil {
			return err
		}
	}
	return w.check(p, nil)
}

// offer keeps an entry unless the one before it, for the same prefix, is as short.
func (d *mrtDump) offer(p netip.Prefix, e ribEntry) error {
	d.name = e.nextHop.AppendTo(d.name[:0])
	last, length := d.listings.Len()-1, uint16(min(e.pathLength, 0xffff))
	if p != d.last {
		d.last = p
		d.pathLengths = append(d.pathLengths, length)
		return d.add(p, d.name, last+1)
	}
	if length < d.pathLengths[last] {
		d.pathLengths[last], d.listings.Last().hop = length, d.hopNamed(d.name)
	}
	return nil
}
