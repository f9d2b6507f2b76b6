// Package alliancefile reads the files in which alliances come. A format is one file here, and one line in formats.
package alliancefile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/internal/chunks"
	"github.com/routebench/routebench/internal/base/memory"
	"github.com/routebench/routebench/internal/base/textio"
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

// A format knows its first record, and reads from there to the end.
type format struct {
	names  []string
	starts func(*reader) bool
	read   func(*reader) error
}

var formats = []format{
	{[]string{"csv", "alliance"}, (*reader).startsCSV, (*reader).readCSV},
	{[]string{"stp", "gr"}, (*reader).startsSTP, (*reader).readSTP},
	{[]string{"edges"}, (*reader).startsEdges, (*reader).readEdges},
	{[]string{"arcs"}, (*reader).startsEdges, (*reader).readEdges},
	{[]string{"rcsp"}, (*reader).startsRCSP, (*reader).readRCSP},
}

const (
	maxElements = 10_000_000
	maxASes     = 10_000_000
	rowsAhead   = 100
)

// Read detects the format, unless it is given. Errors have the form "name:line: cause".
func Read(source io.Reader, name, formatName string, warn func(string)) (*File, error) {
	given := slices.IndexFunc(formats, func(f format) bool { return slices.Contains(f.names, formatName) })
	if given < 0 && formatName != "" {
		return nil, fmt.Errorf("no alliance format %q; there are csv, edges, arcs, rcsp, stp and gr", formatName)
	}
	r := &reader{Records: textio.NewRecords(source, name, textio.Syntax{}, warn), format: formatName, index: make(map[string]AS)}
	r.AsTable()
	r.first = r.Peek(rowsAhead)
	r.file.From = Anyone
	r.Directive = r.noteDirective
	for r.Next() {
		found := slices.IndexFunc(formats, func(f format) bool { return f.starts(r) })
		if found < 0 && !r.looksLikeData() && r.SkipTitle() {
			continue
		}
		if given >= 0 {
			found = given
		}
		if found < 0 {
			return nil, r.Error(
				errors.New("want the header entry,transit,exit,cost, an edge list of two nodes and a weight, or an OR-Library, SteinLib or PACE file"),
			)
		}
		if err := formats[found].read(r); err != nil && r.Err() == nil { // which may be why it ran short
			return nil, r.Error(err)
		}
		break
	}
	if r.Err() != nil {
		return nil, r.Err()
	}
	if err := r.watch.Err(); err != nil {
		return nil, r.Error(err)
	}
	if err := r.settleFloats(); err != nil {
		return nil, err
	}
	if r.file.Elements.Len() == 0 && len(r.file.Names) == 0 {
		return nil, r.Empty("service elements")
	}
	return &r.file, nil
}

type reader struct {
	*textio.Records
	file File
	// format is the one that was asked for, if any. Otherwise the first rows tell it.
	format string
	first  []textio.Row
	index  map[string]AS // by each spelling, and by the canonical name in lower case
	// floats are the ASes written like "3.0", from floatLine on. hasAsdot is set by one like "3.5".
	floats    []AS
	floatLine int
	hasAsdot  bool
	watch     memory.Watch
	// counted has hashes of the names, where memory is too short to keep those.
	counted memory.Distinct
}

func (r *reader) noteDirective(text string) error {
	part, value, _ := strings.Cut(text, " ")
	part = strings.ToLower(part)
	if slices.Contains([]string{"from", "to", "limit", "capacity", "k"}, part) {
		r.file.Directives = append(r.file.Directives, Directive{part, strings.Trim(value, " \t,;|"), r.Number()})
	}
	return nil
}

func is(field []byte, word string) bool { return strings.EqualFold(string(field), word) }

// splitWords makes the current record's fields single words, for the formats that mix tabs and spaces.
func (r *reader) splitWords() {
	if slices.ContainsFunc(r.Fields, func(f []byte) bool { return len(f) == 0 || bytes.ContainsAny(f, " \t") }) {
		r.Fields = r.words()
	}
}

// words are the current record's, however they are separated.
func (r *reader) words() [][]byte { return bytes.Fields(bytes.Join(r.Fields, []byte(" "))) }

func (r *reader) looksLikeData() bool {
	numbers, words := 0, r.words()
	for _, field := range words {
		if textio.LooksNumeric(field) || string(field) == "*" {
			numbers++
		}
	}
	return 2*numbers > len(words)
}

// CanonicalName writes an AS number plainly. Whatever does not look like one is a name.
func CanonicalName(text []byte) (string, error) {
	if len(text) == 0 || string(text) == "*" {
		return "", fmt.Errorf("%s is no AS; only an entry may be *", textio.Quote(text))
	}
	asn, err := textio.ASN(text)
	if err == nil {
		return strconv.FormatUint(uint64(asn), 10), nil
	}
	if textio.LooksNumeric(text) && !strings.ContainsFunc(strings.TrimLeft(string(text), "ASas"), func(r rune) bool { return r > '9' }) {
		return "", err
	}
	return string(text), nil
}

func (r *reader) as(field []byte) (AS, error) {
	if r.watch.IsShort() {
		if r.counted.Add(crc32.ChecksumIEEE(bytes.ToLower(field))); r.counted.Len() > maxASes {
			return 0, errTooManyASes
		}
		return 0, nil
	}
	if v, ok := r.index[string(field)]; ok {
		return v, nil
	}
	name, err := CanonicalName(field)
	r.hasAsdot = r.hasAsdot || err == nil && name != string(field) && bytes.Contains(field, []byte(".")) && !floatText.Match(field)
	if err != nil && !floatText.Match(field) {
		return 0, err
	}
	isFloat := floatText.Match(field)
	if isFloat {
		name = string(field) // until settleFloats
	}
	v, known := r.index[strings.ToLower(name)]
	if !known {
		v = AS(len(r.file.Names))
		if v == maxASes {
			return 0, errTooManyASes
		}
		r.index[strings.ToLower(name)] = v
		r.file.Names = append(r.file.Names, name)
		if isFloat {
			r.floats, r.floatLine = append(r.floats, v), cmp.Or(r.floatLine, r.Number())
		}
	}
	r.index[string(field)] = v
	return v, nil
}

var (
	errTooManyASes     = errors.New("more than 10 million ASes, which is the limit")
	errTooManyElements = errors.New("more than 10 million service elements, which is the limit")
)

func (r *reader) add(e Element, amounts []float64) error {
	if r.watch.Count == maxElements {
		return errTooManyElements
	}
	if !r.watch.Add() {
		r.forget()
		return nil
	}
	if e.Transit == e.Exit || e.Transit == e.Entry {
		return fmt.Errorf("AS %s is linked to itself", textio.Quote([]byte(r.file.Names[e.Transit])))
	}
	r.file.Elements.Append(e)
	for _, amount := range amounts {
		r.file.Amounts.Append(amount)
	}
	return nil
}

// forget drops all that has been read, and leaves the reader only counting.
func (r *reader) forget() {
	if r.index == nil {
		return
	}
	names := r.file.Names
	r.file, r.index, r.floats = File{Metrics: r.file.Metrics}, nil, nil
	runtime.GC()
	for _, name := range names {
		_, _ = r.as([]byte(name)) // they were within the limit
	}
}
