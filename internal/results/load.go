package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// Saved is all that a folder holds.
type Saved struct {
	Runs      []Document[Timing]  `json:"runs"`
	Checks    []Document[Check]   `json:"checks"`
	Scalings  []Document[Scaling] `json:"scalings"`
	Profiles  []Document[Profile] `json:"profiles"`
	Worsts    []Document[Worst]   `json:"worsts,omitempty"`
	Gates     []Gate              `json:"gates,omitempty"`
	Histories []History           `json:"histories,omitempty"`
	// Headers has every document's.
	Headers []Header `json:"-"`
}

var savedName = regexp.MustCompile(`^((run|check|scale|profile|worst)-|(gate|rank|history)\.json$)`)

// Load reads the documents in a folder. Other files are left alone.
func Load(dir string) (*Saved, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, fmt.Errorf("%w; name the folder that --out wrote to", err)
	}
	s := new(Saved)
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) != ".json" || strings.HasSuffix(entry.Name(), ".input.json") || entry.IsDir() {
			continue
		}
		path := filepath.Join(dir, entry.Name())
		data, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		if err := s.read(path, data); err != nil {
			return nil, err
		}
	}
	if len(s.Headers) == 0 {
		return nil, fmt.Errorf("%s has no saved results; make some with: run --out %s", dir, dir)
	}
	return s, nil
}

func (s *Saved) read(path string, data []byte) error {
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	if err := s.add(data, savedName.MatchString(filepath.Base(path))); err != nil {
		return fmt.Errorf("%s:%d: %w", path, lineOf(data, err), err)
	}
	return nil
}

func lineOf(data []byte, err error) int {
	var offset int64
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = syntax.Offset
	} else if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		offset = mismatch.Offset
	}
	return 1 + bytes.Count(data[:min(offset, int64(len(data)))], []byte("\n"))
}

// add takes a file for a document if its header says so, or else insists if its name does.
func (s *Saved) add(data []byte, insist bool) error {
	var h Header
	switch err := json.Unmarshal(data, &h); {
	case (err != nil || h.Format == 0) && !insist:
		return nil
	case err != nil:
		return fmt.Errorf("the file is damaged: %w", err)
	case h.Format < 1:
		return errors.New("the file has no format_version, so routebench did not save it")
	case h.Format > Version:
		return fmt.Errorf("its format version is %d, and this routebench reads up to %d; use a newer one", h.Format, Version)
	}
	switch h.Kind {
	case "run", "rank":
		return decode(s, data, &s.Runs, Timing.whole)
	case "check":
		return decode(s, data, &s.Checks, func(Check) bool { return true })
	case "scale":
		return decode(s, data, &s.Scalings, Scaling.whole)
	case "profile":
		return decode(s, data, &s.Profiles, func(Profile) bool { return true })
	case "worst":
		return decode(s, data, &s.Worsts, Worst.whole)
	case "gate":
		return decodeOne(s, data, h, &s.Gates, Gate.check)
	case "history":
		return decodeOne(s, data, h, &s.Histories, History.check)
	}
	return nil
}

func decodeOne[T any](s *Saved, data []byte, h Header, into *[]T, check func(T) error) error {
	var doc T
	err := json.Unmarshal(data, &doc)
	if err == nil {
		err = check(doc)
	}
	if err != nil {
		return fmt.Errorf("the file is damaged: %w", err)
	}
	*into, s.Headers = append(*into, doc), append(s.Headers, h)
	return nil
}

func decode[T any](s *Saved, data []byte, into *[]Document[T], whole func(T) bool) error {
	var doc Document[T]
	if err := json.Unmarshal(data, &doc); err != nil {
		return fmt.Errorf("the file is damaged: %w", err)
	}
	if i := slices.IndexFunc(doc.Results, func(result T) bool { return !whole(result) }); i >= 0 {
		return fmt.Errorf("the file is damaged: result %d has figures that are missing or impossible", i+1)
	}
	*into, s.Headers = append(*into, doc), append(s.Headers, doc.Header)
	return nil
}

func plausible(x float64) bool { return 1e-30 < x && x < 1e30 }

func (t Timing) whole() bool {
	if t.Figures == nil {
		return t.Status != OK
	}
	q := t.Quality
	return t.Status == OK && t.NsPerOp != nil && plausible(*t.NsPerOp) && plausible(t.Ratio.Value) && plausible(1+t.HeldBytes) &&
		(q == nil || q.Requests > 0 && q.Requests == len(q.Costs) && plausible(1+q.Gap))
}

func (s Scaling) whole() bool {
	return !slices.ContainsFunc(s.Points, func(p Point) bool { return p.Size < 1 || !plausible(p.NsPerOp) || !plausible(p.Bytes) })
}
