// Package props says what "right" means. Each problem has a suite that tries an
// implementation on seeded inputs against a reference model and some laws, and
// shrinks whatever fails to a small counterexample.
//
// In a test, one call checks an implementation:
//
//	func TestMine(t *testing.T) { props.Lookup(t, newMine) }
//
// Outside a test, use the problem's Suite. A suite may miss a bug, but calls an answer
// wrong only if it can show the query. Slow is not wrong: a large case that an
// implementation is too slow for is skipped, and counted.
package props

import (
	"fmt"
	"strings"
	"time"

	"github.com/routebench/routebench/algos"
)

// Options adjust a check. The zero value is the default effort.
type Options struct {
	// Seed picks the cases.
	Seed uint64
	// Cases is how many to draw. Zero means the suite's default.
	Cases int
	// Timeout is how long one case may take. Zero means 20 s, or 5 s for each request to a
	// program. A large case is skipped if smaller ones foretell more than a tenth of it.
	Timeout time.Duration
	// Replay, if not empty, is the text of the only case to try, such as a
	// Failure's Input. Errors in it name ReplayName.
	Replay, ReplayName string
	// Watch, if set, receives each case's text before it is tried, for those who
	// must survive a crash of the whole process.
	Watch func(input string)

	// Assume keeps the cases within the implementation's limits.
	Assume algos.Limits
	// KeepGoing goes on after a failure, and collects those of other kinds in its Others.
	KeepGoing bool
	// Progress, if set, receives the result so far after each case, and when one
	// fails also before it is shrunk.
	Progress func(Result)
}

// Result is the outcome of a check.
type Result struct {
	// Cases is how many were judged. Without KeepGoing the last is the first that failed.
	// An implementation that was judged on none has not passed.
	Cases int
	// Failure is nil if all passed.
	Failure *Failure

	// TooLarge counts the cases skipped as too large for the implementation's pace.
	TooLarge int
	// Unsupported counts those skipped as beyond its limits, or that a runner declined.
	Unsupported int
	// LeftOut names what was not checked because the implementation lacks it.
	LeftOut string
}

// Kind is the way in which an implementation failed.
type Kind string

// The kinds of failure. A Hang is a time-out on a small case, or on one that is not much
// larger than another that was answered at once.
const (
	WrongAnswer Kind = "wrong answer"
	Panic       Kind = "panic"
	Hang        Kind = "hang"
	Crash       Kind = "crash"
	Flood       Kind = "flood of output"
	Unparsable  Kind = "unparsable output"
)

// Failure is a shrunk counterexample.
type Failure struct {
	Kind Kind `json:"kind"`
	// Difference is the first thing that is wrong, in words.
	Difference string `json:"difference"`
	// Got and Want are the two answers, where there are answers.
	Got  string `json:"got,omitempty"`
	Want string `json:"want,omitempty"`
	// Input is the case, as a file that the routebench command reads.
	Input string `json:"input"`
	// Size counts the case's ASes, or its changes to a table.
	Size int `json:"size"`
	// Drawing shows the case, if it is small enough to draw.
	Drawing []Edge `json:"drawing,omitempty"`
	// NeedsEarlierCases marks a runner's failure that a new process does not show on Input alone.
	NeedsEarlierCases bool `json:"needs_earlier_cases,omitempty"`
	// Others are the further distinct failures that KeepGoing found.
	Others []*Failure `json:"others,omitempty"`
}

// Edge is one line of a drawing. It points down from From to To, unless it is Level.
type Edge struct {
	From  string `json:"from"`
	To    string `json:"to"`
	Label string `json:"label,omitempty"`
	Level bool   `json:"level,omitempty"`
}

// String explains the failure over several lines.
func (f *Failure) String() string {
	const mostLines = 40
	var b strings.Builder
	fmt.Fprintf(&b, "%s: %s\n", f.Kind, f.Difference)
	for _, part := range [][2]string{{"input", f.Input}, {"got", f.Got}, {"want", f.Want}} {
		if part[1] == "" {
			continue
		}
		lines := strings.Split(strings.TrimRight(part[1], "\n"), "\n")
		if len(lines) > mostLines {
			lines = append(lines[:mostLines], fmt.Sprintf("… and %d more lines", len(lines)-mostLines))
		}
		fmt.Fprintf(&b, "%s:\n    %s\n", part[0], strings.Join(lines, "\n    "))
	}
	return b.String()
}
