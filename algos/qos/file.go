package qos

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/qos/internal/alliancefile"
	"github.com/routebench/routebench/internal/base/textio"
)

// File is an alliance, with as much of a request as its file carries.
type File struct {
	Alliance
	// Request has no source if its From is Anyone.
	Request Request
	// Capacity is the least that a usable element has.
	Capacity float64
}

// ReadOptions adjust Read. The zero value detects the format and warns nobody.
type ReadOptions struct {
	// Format overrides detection: "csv", "edges", "arcs", "rcsp", or "stp", which is also PACE's "gr".
	Format string
	// Warn receives remarks that do not stop the reading.
	Warn func(message string)
	// Cost names the amount of an edge list that is the cost, or is "none" to count edges. The default is "cost" or "weight".
	Cost string
	// Where picks the rows of a file with a header, by conditions such as "status=up". All must hold.
	Where []string
}

// Read reads an alliance, plain or compressed. Errors have the form "name:line: cause".
func Read(r io.Reader, name string, options ReadOptions) (*File, error) {
	where, err := textio.ParseConditions(options.Where)
	if err != nil {
		return nil, err
	}
	read, err := alliancefile.Read(r, name, alliancefile.Options{Format: options.Format, Cost: options.Cost, Where: where, Warn: options.Warn})
	if err != nil {
		return nil, err
	}
	f := &File{
		Alliance: Alliance{Names: read.Names, Metrics: read.Metrics, Elements: make([]Element, read.Elements.Len())},
		Request:  Request{From: read.From, To: read.To, Limits: read.Limits},
	}
	amounts, k := read.Amounts.Slice(), len(f.Metrics)
	for i := range f.Elements {
		e := read.Elements.At(i)
		f.Elements[i] = Element{e.Entry, e.Transit, e.Exit, e.Cost, e.Capacity, amounts[i*k:][:k:k]}
	}
	for _, d := range read.Directives {
		if err := f.Set(d.Part, d.Value); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", name, d.Line, err)
		}
	}
	return f, nil
}

// Find returns the AS of a number or a name. Letter case counts only where two names differ in nothing else.
func (a *Alliance) Find(name string) (AS, error) {
	if i := slices.Index(a.Names, name); i >= 0 {
		return AS(i), nil
	}
	wanted, err := alliancefile.CanonicalName([]byte(strings.TrimSpace(name)))
	if err != nil {
		return Anyone, err
	}
	i := textio.IndexOfName(a.Names, wanted)
	if i < 0 {
		return Anyone, fmt.Errorf("AS %s is not in the alliance", textio.Quote([]byte(wanted)))
	}
	return AS(i), nil
}

// Set changes a part of the request, given as text: "from" an AS, "to" some ASes with
// commas between, "limit" as in delay=50, "capacity" or "k". A CSV file does the same
// with comments such as "#! limit delay=50".
func (f *File) Set(part, value string) (err error) {
	r := &f.Request
	switch part {
	case "from":
		r.From, err = f.Find(value)
	case "to":
		names := strings.Split(value, ",")
		r.To = make([]AS, len(names))
		for i := 0; i < len(names) && err == nil; i++ {
			r.To[i], err = f.Find(names[i])
		}
	case "limit":
		return f.setLimit(value)
	case "capacity":
		f.Capacity, err = parseLimit(value)
	case "k":
		r.K, err = strconv.Atoi(value)
		if err != nil || r.K < 1 {
			return fmt.Errorf("%q is not a whole number from 1", value)
		}
	default:
		return fmt.Errorf("a request has no %q; it has from, to, limit, capacity and k", part)
	}
	return err
}

func (f *File) setLimit(text string) (err error) {
	i := strings.LastIndex(text, "=")
	if i < 0 {
		return fmt.Errorf("want METRIC=NUMBER, not %q", text)
	}
	m := slices.IndexFunc(f.Metrics, func(name string) bool { return strings.EqualFold(name, strings.TrimSpace(text[:i])) })
	if m < 0 && len(f.Metrics) == 0 {
		return errors.New("the file has no metrics to limit")
	} else if m < 0 {
		return fmt.Errorf("no metric %q; there are %s", text[:i], strings.Join(f.Metrics, ", "))
	}
	for len(f.Request.Limits) < len(f.Metrics) {
		f.Request.Limits = append(f.Request.Limits, inf)
	}
	f.Request.Limits[m], err = parseLimit(text[i+1:])
	return err
}

func parseLimit(text string) (float64, error) {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || !(x >= 0) {
		return 0, fmt.Errorf("%q is not a number from 0", text)
	}
	return x, nil
}

// Write writes the file as CSV that Read takes.
func (f *File) Write(w io.Writer) error {
	out := bufio.NewWriter(w) // whose Flush reports any error
	number := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	if f.needsExactNames() {
		fmt.Fprintln(out, "#!", alliancefile.ExactNames)
	}
	f.writeRequest(out, number)
	cell := func(text string) string {
		if strings.ContainsAny(text, " \t\"#,;|") {
			return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
		return text
	}
	row := []string{"entry", "transit", "exit", "cost", "capacity"}
	for _, name := range f.Metrics {
		row = append(row, cell(name))
	}
	fmt.Fprintln(out, strings.Join(row, ","))
	for _, e := range f.Elements {
		row = append(row[:0], "*", cell(f.Names[e.Transit]), cell(f.Names[e.Exit]), number(e.Cost), "")
		if e.Entry != Anyone {
			row[0] = cell(f.Names[e.Entry])
		}
		if e.Capacity < inf {
			row[4] = number(e.Capacity)
		}
		for _, amount := range e.Metrics {
			row = append(row, number(amount))
		}
		fmt.Fprintln(out, strings.Join(row, ","))
	}
	return out.Flush()
}

// needsExactNames reports whether CSV would refuse some name, or take two for one.
func (f *File) needsExactNames() bool {
	seen := make(map[string]bool, len(f.Names))
	return slices.ContainsFunc(f.Names, func(name string) bool {
		_, err := alliancefile.CanonicalName([]byte(name))
		again := seen[strings.ToLower(name)]
		seen[strings.ToLower(name)] = true
		return again || err != nil
	})
}

func (f *File) writeRequest(out io.Writer, number func(float64) string) {
	r := f.Request
	if len(r.To) > 0 {
		names := make([]string, len(r.To))
		for i, d := range r.To {
			names[i] = f.Names[d]
		}
		if r.From != Anyone {
			fmt.Fprintln(out, "#! from", f.Names[r.From])
		}
		fmt.Fprintln(out, "#! to", strings.Join(names, ","))
	}
	for m, limit := range r.Limits {
		if limit < inf {
			fmt.Fprintf(out, "#! limit %s=%s\n", f.Metrics[m], number(limit))
		}
	}
	if f.Capacity > 0 {
		fmt.Fprintln(out, "#! capacity", number(f.Capacity))
	}
	if r.K > 1 {
		fmt.Fprintln(out, "#! k", r.K)
	}
}
