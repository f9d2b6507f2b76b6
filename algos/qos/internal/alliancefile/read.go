// Package alliancefile reads the files in which alliances come. A format is one file here, and one line in formats.
package alliancefile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/routebench/routebench/algos/internal/chunks"
	"github.com/routebench/routebench/internal/base/textio"
	"github.com/routebench/routebench/internal/sys/memory"
)

// AS indexes a File's Names.
type AS = int32

// Anyone is the entry that a file writes as "*".
const Anyone AS = -1

var inf = math.Inf(1)

// File is what a file says, held compactly.
type File struct {
	Names, Metrics []string
	Elements       chunks.List[Element]
	// Amounts has each element's metrics in turn.
	Amounts chunks.List[float64]
	// The request that the format itself carries. From is Anyone if there is none.
	From   AS
	To     []AS
	Limits []float64
	// Directives are the comments that give parts of a request.
	Directives []Directive
}

// Element is a service element without its metrics.
type Element struct {
	Entry, Transit, Exit AS
	Cost, Capacity       float64
}

// Directive is a comment such as "#! limit delay=50".
type Directive struct {
	Part, Value string
	Line        int
}

// Options are those of qos.ReadOptions.
type Options struct {
	Format, Cost string
	Where        []textio.Condition
	Warn         func(message string)
}

// A format knows its first row, given the rows from that one on.
type format struct {
	names  []string
	starts func([]textio.Row) bool
	read   func(*reader) error
}

var formats = []format{
	{[]string{"csv", "alliance"}, startsCSV, (*reader).readCSV},
	{[]string{"stp", "gr"}, startsSTP, (*reader).readSTP},
	{[]string{"edges", "arcs"}, startsEdges, (*reader).readEdges},
	{[]string{"rcsp"}, startsRCSP, (*reader).readRCSP},
}

const (
	maxElements = 10_000_000
	maxASes     = 10_000_000
)

type reader struct {
	*textio.Rows
	// The format clears Cost and Where of these, if it has used them.
	options Options
	file    File
	names
	quota memory.Quota
}

// Read detects the format, unless it is given. Errors have the form "name:line: cause".
func Read(source io.Reader, name string, o Options) (*File, error) {
	found := slices.IndexFunc(formats, func(f format) bool { return slices.Contains(f.names, o.Format) })
	if found < 0 && o.Format != "" {
		return nil, fmt.Errorf("no alliance format %q; there are csv, edges, arcs, rcsp, stp and gr", o.Format)
	}
	r := &reader{
		Rows: textio.NewRows(source, name, textio.Syntax{}, o.Warn), options: o, file: File{From: Anyone},
		names: names{index: make(map[string]AS)}, quota: memory.Quota{Millions: maxElements / 1e6, Things: "service elements"},
	}
	r.Directive = r.noteDirective
	r.SkipTitles(func(row textio.Row) bool { return r.formatAt(row) >= 0 || looksLikeData(row) })
	if found < 0 && len(r.First) > 0 {
		found = r.formatAt(r.First[0])
	}
	var err error
	if found >= 0 && len(r.First) > 0 {
		err = formats[found].read(r)
	} else if r.Next() {
		err = errors.New("want the header entry,transit,exit,cost, an edge list of two nodes and a weight, or an OR-Library, SteinLib or PACE file")
	}
	switch {
	case r.Err() != nil: // which may be why it ran short
		return nil, r.Err()
	case err != nil:
		return nil, r.Error(err)
	case r.options.Cost != "":
		return nil, fmt.Errorf("%s: --cost is for an edge list, and this is none", name)
	case r.options.Where != nil:
		return nil, fmt.Errorf("%s: --where is for a file with a header, and this has none", name)
	case r.file.Elements.Len() == 0 && len(r.file.Names) == 0:
		return nil, r.Empty("service elements")
	}
	return &r.file, nil
}

// formatAt gives the format that starts with one of the first rows, or -1.
func (r *reader) formatAt(row textio.Row) int {
	from := slices.IndexFunc(r.First, func(first textio.Row) bool { return first.Number == row.Number })
	return slices.IndexFunc(formats, func(f format) bool { return f.starts(r.First[from:]) })
}

// ExactNames is the directive after which a CSV file's names are as in an edge list.
const ExactNames = "names exact"

func (r *reader) noteDirective(text string) error {
	part, value, _ := strings.Cut(text, " ")
	part, value = strings.ToLower(part), strings.Trim(value, " \t,;|")
	if slices.Contains([]string{"from", "to", "limit", "capacity", "k"}, part) {
		r.file.Directives = append(r.file.Directives, Directive{part, value, r.Number})
	}
	r.areExact = r.areExact || part+" "+value == ExactNames
	return nil
}

func is(cell []byte, word string) bool { return strings.EqualFold(string(cell), word) }

// nextWords is Next for the formats that mix tabs and spaces. It makes the cells single words.
func (r *reader) nextWords() bool {
	more := r.Next()
	if slices.ContainsFunc(r.Cells, func(cell []byte) bool { return len(cell) == 0 || bytes.ContainsAny(cell, " \t") }) {
		r.Cells = wordsOf(r.Row)
	}
	return more
}

func wordsOf(row textio.Row) [][]byte { return bytes.Fields(bytes.Join(row.Cells, []byte(" "))) }

func looksLikeData(row textio.Row) bool {
	numbers, words := 0, wordsOf(row)
	for _, word := range words {
		if textio.LooksNumeric(word) || string(word) == "*" {
			numbers++
		}
	}
	return 2*numbers > len(words)
}

func (r *reader) add(e Element, amounts []float64) error {
	if e.Transit == e.Exit || e.Transit == e.Entry {
		return fmt.Errorf("AS %s is linked to itself", textio.Quote([]byte(r.file.Names[e.Transit])))
	}
	r.file.Elements.Append(e)
	for _, amount := range amounts {
		r.file.Amounts.Append(amount)
	}
	return r.quota.Add()
}
