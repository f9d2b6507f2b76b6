package lookup

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/internal/base/textio"
)

// ReadOptions adjust Read. The zero value detects the format and warns nobody.
type ReadOptions struct {
	// Format overrides detection: "prefix", "pfx2as", "ip-route", "bits" or "mrt".
	Format string
	// Partial uses the whole records of an MRT dump that is cut off.
	Partial bool
	// Warn receives remarks that do not stop the reading.
	Warn func(message string)
}

const (
	formatPrefix  = "prefix"
	formatPfx2AS  = "pfx2as"
	formatIPRoute = "ip-route"
	formatBits    = "bits"
	formatMRT     = "mrt"
)

// Read reads a table, plain or compressed. Errors have the form "name:line: cause".
func Read(r io.Reader, name string, options ReadOptions) (*File, error) {
	if !slices.Contains([]string{"", formatPrefix, formatPfx2AS, formatIPRoute, formatBits, formatMRT}, options.Format) {
		return nil, fmt.Errorf("no table format %q; there are prefix, pfx2as, ip-route, bits and mrt", options.Format)
	}
	if options.Warn == nil {
		options.Warn = func(string) {}
	}
	plain, err := textio.Decompress(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if options.Format == formatMRT || options.Format == "" && looksLikeMRT(plain) {
		return readMRT(plain, name, options)
	}
	t := textTable{Records: textio.NewRecords(plain, name, textio.Syntax{SemicolonComments: true}, options.Warn), format: options.Format}
	return t.read()
}

// textTable is a table file being read. Unless a format is given, each line may have its own.
type textTable struct {
	*textio.Records
	collector
	format   string
	bits     bool
	hostBits tally
	// The last lines with a length in a field of its own, and with none.
	lengthLine, hostLine int
	pending              ipRoute // which further lines may continue; its line is 0 if there is none
}

// A tally sums up a remark that may apply to many lines.
type tally struct {
	count, line int
	first       string
}

func (t *tally) note(line int, describe func() string) {
	t.count++
	if t.count == 1 || line < t.line {
		t.line, t.first = line, describe()
	}
}

func (t *tally) warn(r *textio.Records) {
	if t.count > 1 {
		t.first += fmt.Sprintf(" (and %d more like it)", t.count-1)
	}
	if t.count > 0 {
		r.Warn(t.line, t.first)
	}
}

func (t *textTable) read() (*File, error) {
	for t.Next() {
		if err := t.readLine(); err != nil && (t.looksLikeRoute() || !t.SkipTitle()) {
			return nil, t.Error(err)
		}
	}
	if t.Err() != nil {
		return nil, t.Err()
	}
	if err := t.finishIPRoute(); err != nil {
		return nil, t.Error(err)
	}
	if t.listings.Len() == 0 {
		return nil, t.Empty("prefixes")
	}
	var repeats tally
	f := t.file(func(p netip.Prefix, earlier, later listing) bool {
		byMetric := t.metrics[earlier.line] < t.metrics[later.line]
		repeats.note(int(later.line), func() string {
			winner := "the last wins"
			if t.metrics[earlier.line] != t.metrics[later.line] {
				winner = "the lower metric wins"
			}
			return fmt.Sprintf("%s is listed twice with different hops, here and on line %d; %s", (&File{Bits: t.bits}).FormatPrefix(p), earlier.line, winner)
		})
		return !byMetric
	})
	f.Bits = t.bits
	t.hostBits.warn(t.Records)
	repeats.warn(t.Records)
	return f, nil
}

func (t *textTable) readLine() error {
	fields, format := t.Fields, t.format
	if format == "" {
		format = t.detect()
	}
	var p netip.Prefix
	var err error
	switch format {
	case formatIPRoute:
		return t.readIPRoute()
	case formatBits:
		p, err = parseBits(fields[0])
	case formatPfx2AS:
		if len(fields) < 2 {
			return errors.New("want an address, a length and a hop")
		}
		var a netip.Addr
		if a, err = parseAddr(fields[0]); err == nil {
			p, err = withLength(a, fields[1])
		}
		fields = fields[1:]
	default:
		p, err = parseCIDR(fields[0])
	}
	if err != nil {
		return err
	}
	if len(fields) > 2 {
		return fmt.Errorf("want a prefix and at most one hop, but %s follows the hop", textio.Quote(fields[2]))
	}
	if err := cmp.Or(t.refuseMixture(format), t.finishIPRoute()); err != nil {
		return err
	}
	t.bits = format == formatBits
	if len(fields) == 1 {
		t.pending = ipRoute{prefix: p, line: t.Number()} // "ip route" may give its next hops on the lines below
		return nil
	}
	return t.list(p, fields[1], t.Number())
}

// refuseMixture keeps a line of CAIDA's that has lost a field from passing for a host route.
func (t *textTable) refuseMixture(format string) error {
	if format == formatPfx2AS {
		t.lengthLine = t.Number()
	} else if format == formatPrefix && !bytes.Contains(t.Fields[0], []byte("/")) {
		t.hostLine = t.Number()
	}
	if t.lengthLine > 0 && t.hostLine > 0 {
		return fmt.Errorf("line %d has an address, a length and a hop, but line %d lacks one of them", t.lengthLine, t.hostLine)
	}
	return nil
}

func (t *textTable) detect() string {
	first := t.Fields[0]
	if _, isBits := bitDigits(first); t.bits || isBits && t.listings.Len() == 0 && t.pending.line == 0 {
		return formatBits
	}
	if t.isIPRoute() {
		return formatIPRoute
	}
	if len(t.Fields) > 2 && !bytes.Contains(first, []byte("/")) {
		return formatPfx2AS
	}
	return formatPrefix
}

func (t *textTable) list(p netip.Prefix, hop []byte, line int) error {
	if p != p.Masked() {
		t.hostBits.note(line, func() string { return fmt.Sprintf("%v has host bits set, and is read as %v", p, p.Masked()) })
	}
	return t.add(p, hop, line)
}

// looksLikeRoute tells a damaged route from a title or a header such as "prefix,next_hop".
func (t *textTable) looksLikeRoute() bool {
	first := t.Fields[0]
	digits := func(field []byte) bool { return bytes.ContainsAny(field, "0123456789") }
	addressLike := bytes.Count(first, []byte(".")) > 1 || bytes.Count(first, []byte(":")) > 1 || bytes.Contains(first, []byte("/"))
	short := len(t.Fields) <= 2 && (textio.LooksNumeric(first) || len(t.Fields) == 2 && bytes.ContainsAny(first, "01*") && digits(t.Fields[1]))
	fileName := bytes.ContainsFunc(first, func(r rune) bool { return r > 'f' }) && !bytes.Contains(first, []byte("/"))
	return addressLike && digits(first) && !fileName || short || len(first) == 0 ||
		len(t.Fields) > 2 && slices.ContainsFunc(t.Fields[1:3], isNextHopWord) && slices.ContainsFunc(t.Fields, digits)
}
