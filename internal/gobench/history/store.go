package history

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/gobench/gate"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// A store is lines of JSON: a header, and then a record for each probe. It is only appended to, a whole line at a time.
// So a run that is killed can harm only its last line, and the next run starts a new one after it.

// storeVersion is the format version that this program writes. Stores must stay readable: add fields, and never change one.
const (
	storeVersion = 1
	storeKind    = "history-store"
)

// A header has all that gives the samples their meaning. Those of another header are never mixed in.
type header struct {
	Format int    `json:"format_version"`
	Kind   string `json:"kind"`
	Anchor string `json:"anchor"`
	// Settings are by the names that a user gives them, and leave out those that are empty.
	Settings map[string]string `json:"settings"`
	// Threshold only says how closely the samples were taken.
	Threshold float64 `json:"threshold"`
}

func headerFor(o Options, anchor, folder string) header {
	settings := map[string]string{
		"the packages": strings.Join(o.Packages, " "), "the folder": folder, "GOFLAGS": os.Getenv("GOFLAGS"),
		"--bench": o.Bench, "--skip": o.Skip, "--tags": o.Tags, "--benchtime": o.Benchtime.String(), "--before": o.Before,
		"--shard": o.Shard.String(), "--units": strings.Join(slices.Sorted(slices.Values(o.Units.Only)), ","),
	}
	if o.Threads > 0 {
		settings["--cpu"] = strconv.Itoa(o.Threads)
	}
	maps.DeleteFunc(settings, func(_, value string) bool { return value == "" })
	return header{storeVersion, storeKind, anchor, settings, o.Policy.Default}
}

// admits says why a stored header is not this one.
func (h header) admits(stored header) error {
	switch {
	case stored.Kind != storeKind || stored.Format < 1:
		return errors.New("this is no store of a history")
	case stored.Format > storeVersion:
		return fmt.Errorf("its format version is %d, and this routebench reads up to %d; use a newer one", stored.Format, storeVersion)
	case stored.Anchor != h.Anchor:
		return fmt.Errorf("it was made for the anchor %.10s, and --since is %.10s; pass --since %.10[1]s, or name another file", stored.Anchor, h.Anchor)
	}
	names := slices.Concat(slices.Collect(maps.Keys(h.Settings)), slices.Collect(maps.Keys(stored.Settings)))
	for _, name := range slices.Sorted(slices.Values(names)) {
		if was, is := stored.Settings[name], h.Settings[name]; was != is {
			return fmt.Errorf("it was made with other flags: %s was %q, and is now %q; pass the same, or name another file", name, was, is)
		}
	}
	return nil
}

// A purpose is the pass whose question a probe was for.
type purpose string

const (
	forPoint purpose = "point"
	forEnd   purpose = "end"
	forStep  purpose = "step"
)

// A record is one probe.
type record struct {
	Base    string  `json:"base"`
	Commit  string  `json:"commit"`
	Purpose purpose `json:"purpose"`
	// Whole means that it ran every benchmark. Earlier is the commit that findings may be the same as.
	Whole   bool   `json:"whole,omitempty"`
	Earlier string `json:"earlier,omitempty"`
	Date    string `json:"date"`
	CPU     string `json:"cpu"`
	// Budget is --budget in seconds, if it was given.
	Budget float64 `json:"budget,omitempty"`
	found
}

type store struct {
	// path is empty for one that is only in memory. pending is what must be written before the next record.
	path    string
	pending []byte

	wholes   map[edge]record
	commits  map[string]bool
	kept     map[entry]*evidence
	warnings []string
}

type entry struct {
	edge
	verdict.Key
}

// evidence is all that the records say of one entry.
type evidence struct {
	samples  samples
	areAlike bool
	// budgets has the largest with which it has been tried, for each purpose.
	budgets map[purpose]float64
}

// openStore reads a file, which need not exist. It writes nothing yet.
func openStore(path string, want header) (*store, error) {
	s := &store{path: path, wholes: map[edge]record{}, commits: map[string]bool{}, kept: map[entry]*evidence{}}
	var data []byte
	if path != "" {
		var err error
		if data, err = os.ReadFile(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	hasHeader := false
	for i, line := range bytes.Split(bytes.TrimPrefix(data, []byte("\ufeff")), []byte("\n")) {
		if line = bytes.Trim(line, " \t\r\x00"); len(line) == 0 { // a crash can leave zeros
			continue
		}
		switch err := s.read(line, want, &hasHeader); {
		case errors.Is(err, io.ErrUnexpectedEOF) && line[0] == '{' && (hasHeader || isStartOfHeader(line)):
			s.warn(fmt.Sprintf("%s:%d: this line was cut off, and is left out", path, i+1))
		case err != nil:
			return nil, fmt.Errorf("%s:%d: %w", path, i+1, err)
		}
	}
	if len(data) > 0 && data[len(data)-1] != '\n' {
		s.pending = []byte{'\n'}
	}
	if !hasHeader {
		line, _ := json.Marshal(want) // which has only strings and finite numbers
		s.pending = append(append(s.pending, line...), '\n')
	}
	return s, nil
}

func isStartOfHeader(line []byte) bool {
	start := fmt.Appendf(nil, `{"format_version":%d,"kind":%q`, storeVersion, storeKind)
	return bytes.HasPrefix(line, start) || bytes.HasPrefix(start, line)
}

func (s *store) read(line []byte, want header, hasHeader *bool) error {
	var either struct {
		header
		record
	}
	decoder := json.NewDecoder(bytes.NewReader(line))
	err := decoder.Decode(&either)
	if err == nil && decoder.InputOffset() < int64(len(line)) {
		err = errors.New("more follows the first record")
	}
	switch {
	case err != nil && !*hasHeader:
		return fmt.Errorf("this is no store of a history: %w", err)
	case err != nil:
		return fmt.Errorf("the line is damaged: %w; delete it, and it is measured again", err)
	case either.Format != 0 || !*hasHeader: // two stores may have been joined
		if *hasHeader = true; either.Threshold != want.Threshold {
			s.warn(fmt.Sprintf("the store was made with a --threshold of %g%%; its samples are judged by the present one", 100*either.Threshold))
		}
		return want.admits(either.header)
	case either.Base == "" || either.Commit == "":
		return errors.New("the line is damaged: it lacks a commit; delete it, and it is measured again")
	}
	s.index(either.record)
	return nil
}

func (s *store) add(r record) error {
	if s.index(r); s.path == "" {
		return nil
	}
	line, err := json.Marshal(r)
	if err == nil {
		err = os.MkdirAll(filepath.Dir(s.path), 0o777)
	}
	if err != nil {
		return err
	}
	f, err := os.OpenFile(s.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	_, err = f.Write(slices.Concat(s.pending, line, []byte{'\n'}))
	s.pending = nil
	return errors.Join(err, f.Close())
}

func (s *store) index(r record) {
	e := edge{r.Base, r.Commit}
	if r.Whole {
		s.wholes[e], s.commits[r.Commit] = r, true
	}
	for _, warning := range r.Warnings {
		s.warn(warning)
	}
	for _, f := range r.Benchmarks {
		kept := s.kept[entry{e, f.Key}]
		if kept == nil {
			kept = &evidence{budgets: make(map[purpose]float64)}
			s.kept[entry{e, f.Key}] = kept
		}
		kept.samples, kept.areAlike = kept.samples.join(f.series()), kept.areAlike || f.Presence == gate.AsBase
		kept.budgets[r.Purpose] = max(kept.budgets[r.Purpose], r.Budget)
	}
}

func (s *store) warn(warning string) {
	if !slices.Contains(s.warnings, warning) {
		s.warnings = append(s.warnings, warning)
	}
}

func (s *store) hasCommit(commit string) bool { return s.commits[commit] }

func (s *store) wholeProbe(base, commit string) (record, bool) {
	r, ok := s.wholes[edge{base, commit}]
	return r, ok
}

func (s *store) samples(e edge, k verdict.Key) samples {
	if kept := s.kept[entry{e, k}]; kept != nil {
		return kept.samples
	}
	return samples{}
}

// areAlike reports whether nothing that a benchmark depends on differs between two commits.
func (s *store) areAlike(e edge, k verdict.Key) bool {
	kept := s.kept[entry{e, k}]
	return kept != nil && kept.areAlike
}

// hasTried reports whether a probe has been made for a purpose, with no less of a budget. Any probe serves for a point.
func (s *store) hasTried(e edge, k verdict.Key, why purpose, budget time.Duration) bool {
	kept := s.kept[entry{e, k}]
	if kept == nil || why == forPoint {
		return kept != nil
	}
	had, ok := kept.budgets[why]
	return kept.areAlike || ok && had >= budget.Seconds()
}
