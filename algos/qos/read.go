package qos

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/routebench/routebench/algos/internal/chunks"
	"github.com/routebench/routebench/internal/base/textio"
)

// ReadOptions adjust Read. The zero value detects the format and warns nobody.
type ReadOptions struct {
	// Format overrides detection: "csv", "rcsp", or "stp", which is also PACE's "gr".
	Format string
	// Warn receives remarks that do not stop the reading.
	Warn func(message string)
}

const (
	maxElements = 10_000_000
	maxASes     = 10_000_000
)

// Read reads an alliance, plain or compressed. Errors have the form "name:line: cause".
func Read(r io.Reader, name string, options ReadOptions) (*File, error) {
	rd := &reader{Records: textio.NewRecords(r, name, textio.Syntax{TabCells: true}, options.Warn), index: make(map[string]AS)}
	rd.file.Request.From = Anyone
	rd.Directive = rd.noteDirective
	formats := map[string]func() error{"csv": rd.readCSV, "alliance": rd.readCSV, "rcsp": rd.readRCSP, "stp": rd.readSTP, "gr": rd.readSTP}
	if formats[options.Format] == nil && options.Format != "" {
		return nil, fmt.Errorf("no alliance format %q; there are csv, rcsp, stp and gr", options.Format)
	}
	for rd.Next() {
		format := rd.detect()
		if format == "" && !rd.looksLikeData() && rd.SkipTitle() {
			continue
		}
		if options.Format != "" {
			format = options.Format
		} else if format == "" {
			return nil, rd.Error(errors.New("want the header entry,transit,exit,cost, or the start of an OR-Library, SteinLib or PACE file; see --input-format"))
		}
		if err := formats[format](); rd.Err() != nil {
			return nil, rd.Err() // which is why the format's reader ran short
		} else if err != nil {
			return nil, rd.Error(err)
		}
		return rd.finish()
	}
	if rd.Err() != nil {
		return nil, rd.Err()
	}
	return nil, rd.Empty("service elements")
}

type reader struct {
	*textio.Records
	file       File
	index      map[string]AS // by each spelling, and by the canonical name in lower case
	elements   chunks.List[bareElement]
	amounts    chunks.List[float64]
	directives []directive
}

type bareElement struct {
	entry, transit, exit AS
	cost, capacity       float64
}

type directive struct {
	part, value string
	line        int
}

func (r *reader) noteDirective(text string) error {
	part, value, _ := strings.Cut(text, " ")
	if part = strings.ToLower(part); slices.Contains([]string{"from", "to", "limit", "capacity", "k"}, part) {
		r.directives = append(r.directives, directive{part, strings.Trim(value, " \t,;|"), r.Number()})
	}
	return nil
}

func is(field []byte, word string) bool { return strings.EqualFold(string(field), word) }

// splitWords makes the current record's fields single words, for the formats that mix tabs and spaces.
func (r *reader) splitWords() {
	if slices.ContainsFunc(r.Fields, func(f []byte) bool { return len(f) == 0 || bytes.ContainsAny(f, " \t") }) {
		r.Fields = bytes.Fields(bytes.Join(r.Fields, []byte(" ")))
	}
}

func (r *reader) detect() string {
	has := func(word string) bool {
		return slices.ContainsFunc(r.Fields, func(f []byte) bool { return is(f, word) })
	}
	if has("transit") && (has("entry") && has("exit") || len(r.Fields) > 3 && is(r.Fields[1], "transit")) {
		return "csv"
	}
	words := bytes.Fields(bytes.Join(r.Fields, []byte(" ")))
	if len(words) > 0 && (is(words[0], "33D32945") || is(words[0], "section") && len(words) == 2) {
		return "stp"
	}
	if len(words) == 3 && !slices.ContainsFunc(words, func(w []byte) bool { _, ok := textio.Uint(w); return !ok }) {
		return "rcsp"
	}
	return ""
}

func (r *reader) looksLikeData() bool {
	numbers := 0
	for _, field := range r.Fields {
		if textio.LooksNumeric(field) || string(field) == "*" {
			numbers++
		}
	}
	return 2*numbers > len(r.Fields)
}

func (r *reader) as(field []byte) (AS, error) {
	if v, ok := r.index[string(field)]; ok {
		return v, nil
	}
	name, err := canonicalName(field)
	if err != nil {
		return 0, err
	}
	v, fresh := intern(r.index, strings.ToLower(name), len(r.file.Names))
	if fresh {
		if r.file.Names = append(r.file.Names, name); v == maxASes {
			return 0, errors.New("more than 10 million ASes, which is the limit")
		}
	}
	r.index[string(field)] = v
	return v, nil
}

var errTooManyElements = errors.New("more than 10 million service elements, which is the limit")

func (r *reader) add(e bareElement, amounts []float64) error {
	if r.elements.Len() == maxElements {
		return errTooManyElements
	}
	if e.transit == e.exit || e.transit == e.entry {
		return fmt.Errorf("AS %s is linked to itself", textio.Quote([]byte(r.file.Names[e.transit])))
	}
	r.elements.Append(e)
	for _, amount := range amounts {
		r.amounts.Append(amount)
	}
	return nil
}

func (r *reader) finish() (*File, error) {
	if r.elements.Len() == 0 && len(r.file.Names) == 0 {
		return nil, r.Empty("service elements")
	}
	f, amounts, k := r.file, r.amounts.Slice(), len(r.file.Metrics)
	f.Elements = make([]Element, r.elements.Len())
	for i := range f.Elements {
		e := r.elements.At(i)
		f.Elements[i] = Element{e.entry, e.transit, e.exit, e.cost, e.capacity, amounts[i*k:][:k:k]}
	}
	for _, d := range r.directives {
		if err := f.Set(d.part, d.value); err != nil {
			return nil, r.ErrorAt(d.line, err)
		}
	}
	return &f, nil
}
