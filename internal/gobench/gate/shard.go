package gate

import (
	"fmt"
	"hash/fnv"
)

// A Shard is one of several parts of a gate, for a CI job matrix. The zero Shard is the whole.
// It is a flag's value.
type Shard struct{ Number, Count int }

// Set reads a shard such as 2/5.
func (s *Shard) Set(text string) error {
	_, err := fmt.Sscanf(text, "%d/%d", &s.Number, &s.Count)
	if err != nil || s.Number < 1 || s.Number > s.Count || s.String() != text {
		return fmt.Errorf("%q is not a shard such as 2/5, the second of five", text)
	}
	return nil
}

func (s Shard) String() string {
	if s.Count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.Number, s.Count)
}

// Type names the value in a command's help.
func (Shard) Type() string { return "K/N" }

// holds reports whether the nth function of a package is in this shard. A package's
// functions are dealt out in turn, from a start that depends on its name alone.
func (s Shard) holds(importPath string, n int) bool {
	if s.Count == 0 {
		return true
	}
	start := fnv.New32a()
	start.Write([]byte(importPath))
	return (int(start.Sum32()>>1)%s.Count+n)%s.Count == s.Number-1
}
