package fib

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"
	"unsafe"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/base/textio"
	"github.com/routebench/routebench/internal/command/app"
	"github.com/routebench/routebench/internal/command/fib/ranges"
	"github.com/routebench/routebench/internal/props/tables"
)

func lookupCommand(a *app.App) *cobra.Command {
	var f tableFlags
	cmd := a.Command(app.Spec{
		Use: "lookup TABLE [ADDRESS...]", Short: "Find each address's longest matching prefix",
		Long:    "Without ADDRESS it reads the addresses from standard input, one to a line, and answers as they come.",
		Example: "routebench fib lookup table.txt 8.8.8.8 2001:db8::1\nroutebench fib lookup table.txt --format csv < addresses.txt",
		Args:    cobra.MinimumNArgs(1), Formats: app.Tabular, Piped: app.AsCSV,
		ReadsInput: true,
	}, func(_ context.Context, args []string) error {
		fromStdin := len(args) == 1 || len(args) == 2 && args[1] == "-"
		if fromStdin && (args[0] == "-" || f.updates == "-") {
			return errors.New("the table and the addresses cannot both come from standard input; give the addresses as arguments")
		}
		file, newTable, err := f.readAlone(a, args[0])
		if err != nil {
			return err
		}
		m := &matcher{file: file, results: make([]lookup.Result, lookupBatch)}
		if m.table, err = f.matchingTable(a, file, newTable); err != nil {
			return err
		}
		m.open = func() *table.Stream {
			return table.NewStream(a.Stdout, a.Format, `"results"`, "address", "prefix", "next_hop")
		}
		if fromStdin {
			err = m.readQueries(a.Stdin, a.Warn)
		} else {
			err = m.takeArguments(args[1:])
		}
		return m.finish(err)
	})
	f.add(a, cmd)
	return cmd
}

const (
	lookupBatch = 1024
	// With its length folded into each hop, any table tells which prefix matched.
	prefixLengths = 129
)

func withLength(r lookup.Route) lookup.Hop { return r.Hop*prefixLengths + lookup.Hop(r.Prefix.Bits()) }

// matchingTable has the file's routes after their updates. A table that was asked for by name goes through those itself.
func (f *tableFlags) matchingTable(a *app.App, file *lookup.File, newTable lookup.Factory) (lookup.Batcher, error) {
	if !f.implNamed() {
		if err := f.update(a, file, newTable); err != nil {
			return nil, err
		}
	}
	for i, r := range file.Routes {
		file.Routes[i].Hop = withLength(r)
	}
	if !f.implNamed() {
		return tables.AsBatcher(ranges.Build(file.Routes)), nil
	}
	t := fillTable(newTable(), file.Routes)
	err := f.readUpdates(a, file, applyTo(t, withLength))
	if file.Bits && f.updates != "" { // whose routes say if an address is long enough
		relist(file, t)
	}
	return tables.AsBatcher(t), err
}

// A matcher answers addresses batch after batch.
type matcher struct {
	file  *lookup.File
	table lookup.Batcher
	open  func() *table.Stream
	rows  *table.Stream

	// The waiting addresses, and their texts, each of which ends at one of ends.
	addresses []netip.Addr
	texts     []byte
	ends      []int

	results     []lookup.Result
	prefix, hop []byte
}

func (m *matcher) add(text []byte, a netip.Addr) {
	m.addresses = append(m.addresses, a)
	m.texts = append(m.texts, text...)
	m.ends = append(m.ends, len(m.texts))
	if len(m.addresses) == lookupBatch {
		m.answer()
	}
}

func (m *matcher) answer() {
	if m.rows == nil {
		m.rows = m.open()
	}
	m.table.LookupBatch(m.addresses, m.results)
	start := 0
	for i, a := range m.addresses {
		text := m.texts[start:m.ends[i]]
		start = m.ends[i]
		if !m.results[i].OK {
			m.rows.Add(text)
			continue
		}
		folded := m.results[i].Hop
		if p := netip.PrefixFrom(a, int(folded%prefixLengths)).Masked(); m.file.Bits {
			m.prefix = append(m.prefix[:0], m.file.FormatPrefix(p)...)
		} else {
			m.prefix = p.AppendTo(m.prefix[:0])
		}
		m.hop = append(slices.Grow(m.hop[:0], 1), m.file.Hops[folded/prefixLengths]...) // and so is never nil
		m.rows.Add(text, m.prefix, m.hop)
	}
	m.addresses, m.texts, m.ends = m.addresses[:0], m.texts[:0], m.ends[:0]
}

// finish answers what came before an error too, if anything did.
func (m *matcher) finish(err error) error {
	if err != nil && m.rows == nil && len(m.addresses) == 0 {
		return err
	}
	m.answer()
	closeErr := m.rows.Close()
	return cmp.Or(err, closeErr)
}

// takeArguments answers none unless all are addresses.
func (m *matcher) takeArguments(args []string) error {
	addresses := make([]netip.Addr, len(args))
	for i, arg := range args {
		var err error
		if addresses[i], err = m.file.ParseAddr(strings.TrimSpace(arg)); err != nil {
			return err
		}
	}
	for i, a := range addresses {
		m.add([]byte(strings.TrimSpace(args[i])), a)
	}
	return nil
}

// An answeringReader has all addresses so far answered before it may wait for more.
type answeringReader struct {
	io.Reader
	*matcher
}

func (r answeringReader) Read(p []byte) (int, error) {
	if len(r.addresses) > 0 || r.rows != nil {
		r.answer()
		if err := r.rows.Flush(); err != nil {
			return 0, err
		}
	}
	return r.Reader.Read(p)
}

func (m *matcher) readQueries(r io.Reader, warn func(string)) error {
	plain, err := textio.Decompress(r) // which may read ahead in another goroutine
	if err != nil {
		return fmt.Errorf("%s: %w", app.DisplayName("-"), err)
	}
	records := textio.NewRecords(answeringReader{plain, m}, app.DisplayName("-"), textio.Syntax{SemicolonComments: true}, warn)
	records.Endless = true
	for records.Next() {
		text := records.Fields[0]
		a, err := m.file.ParseAddr(unsafe.String(unsafe.SliceData(text), len(text))) // which keeps none of it
		if err != nil && !bytes.ContainsAny(text, "0123456789:*") && records.SkipTitle() {
			continue
		}
		if err == nil && len(records.Fields) > 1 {
			if _, second := m.file.ParseAddr(string(records.Fields[1])); second == nil {
				err = fmt.Errorf("want one address to a line, but %s follows", textio.Quote(records.Fields[1]))
			}
		}
		if err != nil {
			return records.Error(err)
		}
		m.add(text, a)
	}
	return records.Err()
}
