package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"strings"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/base/textio"
)

// A query is an address as it was given, and as it is meant.
type query struct {
	text    string
	address netip.Addr
}

func (a *app) fibLookup() *cobra.Command {
	var f tableFlags
	cmd := a.command(spec{
		use: "lookup TABLE [ADDRESS...]", short: "Find each address's longest matching prefix",
		long:    "Without ADDRESS it reads the addresses from standard input, one to a line.",
		example: "routebench fib lookup table.txt 8.8.8.8 2001:db8::1\nroutebench fib lookup table.txt --format csv < addresses.txt",
		args:    cobra.MinimumNArgs(1), formats: tabular, piped: asCSV,
	}, func(_ context.Context, args []string) error {
		fromStdin := len(args) == 1 || len(args) == 2 && args[1] == "-"
		if fromStdin && args[0] == "-" {
			return errors.New("the table and the addresses cannot both come from standard input; give the addresses as arguments")
		}
		file, t, err := f.read(a, args[0])
		if err != nil {
			return err
		}
		var queries []query
		if fromStdin {
			queries, err = a.readQueries(file, a.stdin)
		}
		for i := 1; i < len(args) && !fromStdin && err == nil; i++ {
			q := query{text: strings.TrimSpace(args[i])}
			q.address, err = file.ParseAddr(q.text)
			queries = append(queries, q)
		}
		if err != nil {
			return err
		}
		return a.printMatches(file, t, queries)
	})
	f.add(a, cmd)
	return cmd
}

func (a *app) readQueries(file *lookup.File, r io.Reader) (queries []query, err error) {
	records := textio.NewRecords(r, displayName("-"), textio.Syntax{SemicolonComments: true}, a.warn)
	for records.Next() {
		q := query{text: string(records.Fields[0])}
		q.address, err = file.ParseAddr(q.text)
		if err != nil && !strings.ContainsAny(q.text, "0123456789:*") && records.SkipTitle() {
			continue
		}
		if err == nil && len(records.Fields) > 1 {
			if _, second := file.ParseAddr(string(records.Fields[1])); second == nil {
				err = fmt.Errorf("want one address to a line, but %s follows", textio.Quote(records.Fields[1]))
			}
		}
		if err != nil {
			return nil, records.Error(err)
		}
		queries = append(queries, q)
	}
	return queries, records.Err()
}

func (a *app) printMatches(file *lookup.File, t lookup.Table, queries []query) error {
	// With its length folded into each hop, any table tells which prefix matched.
	const lengths = 129
	for _, r := range file.Routes {
		t.Insert(r.Prefix, r.Hop*lengths+lookup.Hop(r.Prefix.Bits()))
	}
	type row struct {
		Address string  `json:"address"`
		Prefix  *string `json:"prefix"`
		NextHop *string `json:"next_hop"`
	}
	rows, matches := make([]row, len(queries)), table.New("address", "prefix", "next_hop")
	for i, q := range queries {
		if folded, ok := t.Lookup(q.address); ok {
			rows[i] = row{q.text, new(file.FormatPrefix(netip.PrefixFrom(q.address, int(folded%lengths)).Masked())), &file.Hops[folded/lengths]}
			matches.Add(q.text, *rows[i].Prefix, *rows[i].NextHop)
		} else {
			rows[i].Address = q.text
			matches.Add(q.text)
		}
	}
	return printEither(a, struct {
		Results []row `json:"results"`
	}{rows}, matches)
}
