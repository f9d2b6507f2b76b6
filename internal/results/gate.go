package results

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/routebench/routebench/internal/stats/verdict"
)

// Gate is the saved verdict of gate or bisect.
type Gate struct {
	Header
	verdict.Report
	// Partial marks what was known when the command was interrupted.
	Partial bool `json:"partial,omitempty"`
	// Commit is the first slow one, if bisect found it.
	Commit *string `json:"commit,omitempty"`
	// Shard, such as 2/5, is set if it is a part of a gate.
	Shard string `json:"shard,omitempty"`
	// Measured is zero for bisect, and for a gate that failed.
	Measured Measured `json:"commits,omitzero"`
}

// Measured says what a gate has built.
type Measured struct {
	Base string `json:"base"`
	// Head was checked out, and Edited means that the working tree differed from it.
	Head    string   `json:"head"`
	Parents []string `json:"parents,omitempty"`
	Edited  bool     `json:"edited,omitempty"`
}

func (g Gate) check() error {
	isKnown := func(v verdict.Verdict) bool { return slices.Contains(verdict.Verdicts, v) }
	if !isKnown(g.Verdict) {
		return errors.New("it has no verdict")
	}
	if i := slices.IndexFunc(g.Benchmarks, func(row verdict.Row) bool { return !isKnown(row.Verdict) }); i >= 0 {
		return fmt.Errorf("benchmark %d has no verdict", i+1)
	}
	return nil
}

// GateFile is the name that it is saved under.
const GateFile = "gate.json"

// largestGate has room for some fifty thousand rows.
const largestGate = 16 << 20

// LoadGate reads only a folder's gate.json. The folder may be a stranger's, so that must be a plain file of sane size.
func LoadGate(dir string) (Gate, error) {
	path := filepath.Join(dir, GateFile)
	switch info, err := os.Lstat(path); {
	case err != nil:
		return Gate{}, fmt.Errorf("%w; name the folder that gate --out wrote to", err)
	case !info.Mode().IsRegular():
		return Gate{}, fmt.Errorf("%s is a link or a folder, and no plain file", path)
	case info.Size() > largestGate:
		return Gate{}, fmt.Errorf("%s is too large: it has %d MiB, and the limit is %d", path, info.Size()>>20, largestGate>>20)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return Gate{}, err
	}
	// A list of empty objects would take a hundred times its size in memory.
	const leastRowBytes = 32
	if bytes.Count(data, []byte("{")) > largestGate/leastRowBytes {
		return Gate{}, fmt.Errorf("%s is too large: it has more than %d rows", path, largestGate/leastRowBytes)
	}
	var saved Saved
	if err := saved.read(path, data); err != nil {
		return Gate{}, err
	}
	if len(saved.Gates) == 0 {
		return Gate{}, fmt.Errorf("%s is not what a gate saves", path)
	}
	return saved.Gates[0], nil
}
