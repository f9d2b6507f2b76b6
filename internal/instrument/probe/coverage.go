package probe

import (
	"slices"
	"strconv"
	"strings"
)

// Without the scheduler, a case's statements are only counted. Its goroutines may do that at once, and lose some counts.
// So everything here has a fixed size, and no race can do worse than that.

const mostHits, mostComparisons = 1 << 14, 1 << 8

var covering struct {
	isOn, compares bool
	// isGated has it on only within calls of the implementation. isFiltered leaves out the functions that isImpl has not claimed.
	isGated, isFiltered bool
	// isImpl reports whether the caller is the implementation.
	isImpl func() bool

	hits        [mostHits]*Site
	hitCount    int
	comparisons [mostComparisons]Comparison
	compared    int
}

// A Hit is a statement, and how often it ran.
type Hit struct {
	Site  *Site
	Count uint32
}

// Coverage is what one case has run.
type Coverage struct{ Hits []Hit }

// StartCovering starts a case. isImpl is asked now and then, as a function is entered, whether that is the implementation's.
func StartCovering(isImpl func() bool) {
	StopCovering() // the last one may have panicked
	covering.isOn, covering.compares, covering.isImpl, covering.compared = true, true, isImpl, 0
}

// StartCounting is StartCovering for a cost, which must be the implementation's alone. If other code runs too, then either
// it is gated by CountWithin, or isImpl says which functions count.
func StartCounting(isGated bool, isImpl func() bool) {
	StopCovering()
	covering.isOn, covering.isGated, covering.isFiltered, covering.isImpl = !isGated, isGated, isImpl != nil, isImpl
}

// CountWithin opens the gate, until the function that it gives is called.
func CountWithin() (end func()) {
	if !covering.isGated || covering.isOn {
		return func() {}
	}
	covering.isOn = true
	return func() { covering.isOn = false }
}

// StopCovering gives what has run since the start. It is valid until the next.
func StopCovering() (c Coverage) {
	covering.isOn, covering.compares, covering.isGated = false, false, false
	for _, s := range covering.hits[:min(covering.hitCount, mostHits)] {
		if s == nil || s.Count == 0 {
			continue
		}
		if !covering.isFiltered || s.entry().isImpls {
			c.Hits = append(c.Hits, Hit{s, s.Count})
		}
		s.Count = 0
	}
	covering.hitCount, covering.isFiltered = 0, false
	return c
}

func (s *Site) cover() {
	const mostAsks = 16
	if s.Count++; s.Count > 1 {
		return
	}
	s.seen, covering.hits[uint(covering.hitCount)%mostHits] = epoch, s
	covering.hitCount++
	if s.IsEntry && !s.isImpls && s.asks < mostAsks && covering.isImpl != nil {
		s.asks++
		s.isImpls = covering.isImpl()
	}
}

// An Operand is a number or a text.
type Operand struct {
	IsText bool
	Number int64
	Text   string
}

// A Comparison is between a value that the code had, and one that it looked for.
type Comparison struct{ Got, Want Operand }

// CompareNumbers is called for each comparison of integers.
func CompareNumbers(got, want int64) {
	if covering.compares && got != want {
		covering.comparisons[uint(covering.compared)%mostComparisons] = Comparison{Operand{Number: got}, Operand{Number: want}}
		covering.compared++
	}
}

// CompareTexts is called for each comparison of strings.
func CompareTexts(got, want string) {
	const longest = 64
	if covering.compares && got != want && len(got) <= longest && len(want) <= longest {
		// They are copied, since a string may be made of bytes that will change.
		covering.comparisons[uint(covering.compared)%mostComparisons] = Comparison{
			Operand{IsText: true, Text: strings.Clone(got)}, Operand{IsText: true, Text: strings.Clone(want)},
		}
		covering.compared++
	}
}

// Comparisons are the last of those whose sides differed.
func (Coverage) Comparisons() (distinct []Comparison) {
	for _, c := range covering.comparisons[:min(covering.compared, mostComparisons)] {
		if !slices.Contains(distinct, c) {
			distinct = append(distinct, c)
		}
	}
	return distinct
}

// Constants are the integers and strings in its statement.
func (s *Site) Constants() (all []Operand) {
	for literal := range strings.Lines(s.Literals) {
		literal = strings.TrimSuffix(literal, "\n")
		if text, err := strconv.Unquote(literal); err == nil {
			all = append(all, Operand{IsText: true, Text: text})
		} else if n, err := strconv.ParseInt(literal, 10, 64); err == nil {
			all = append(all, Operand{Number: n})
		}
	}
	return all
}
