// Package check is the engine of property testing: it draws cases, has an implementation judged on
// each, and shrinks the first that fails. It knows no problem. Package props is its public face.
//
// A problem hands over its [Rules]. A search (search.go) goes through small cases, and then through large
// ones for as long as the implementation keeps pace (large.go). A failure is shrunk (shrink.go) by the
// problem's own Smaller, or else by simplifying the random choices from which it was drawn (package choices).
package check

import (
	"time"
)

// Options adjust a check. The zero value is the default effort.
type Options struct {
	// Seed picks the cases.
	Seed uint64
	// Cases is how many to draw. Zero means the suite's default.
	Cases int
	// Time, if set, is how long to go on drawing cases. There are then at least Cases of them.
	Time time.Duration
	// Timeout is how long one case may take. Zero means 20 s, or 5 s for each request to a
	// program. A large case is skipped if smaller ones foretell more than a tenth of it.
	Timeout time.Duration
	// Replay, if not empty, is the text of the only case to try, such as a
	// Failure's Input. Errors in it name ReplayName.
	Replay, ReplayName string
	// Watch, if set, receives each case's text before it is tried, for those who
	// must survive a crash of the whole process.
	Watch func(input string)

	// Assume has the implementation's limits, for Rules.Within.
	Assume string
	// AsItIs leaves a failure unshrunk.
	AsItIs bool
	// KeepGoing goes on after a failure, and collects those of other kinds in its Others.
	KeepGoing bool
	// Progress, if set, receives the result so far after each case, and when one
	// fails also before it is shrunk.
	Progress func(Result)

	pass Pass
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
	// Unsupported counts those that a runner or the judge declined, and those in whose place no case within its limits was found.
	Unsupported int
	// Undecided counts the concurrent cases whose calls did not get to overlap in time, or for which the search ran out of time.
	Undecided int
	// LeftOut names what was not checked because the implementation lacks it.
	LeftOut string

	// Reach is set by a check in an instrumented build.
	Reach *Reach
}

// Reach is how much of an implementation an instrumented check has seen. Only the command makes one.
type Reach struct {
	// Schedules counts the runs under the scheduler, and Cases the histories that they were of.
	Cases     int `json:"cases"`
	Schedules int `json:"schedules"`
	// Statements counts those of every function that it entered. Missed has the file:line and text of those that never ran.
	Statements int      `json:"statements"`
	Missed     []string `json:"missed,omitempty"`
}

// Drawn counts the cases, judged or not.
func (r Result) Drawn() int { return r.Cases + r.TooLarge + r.Unsupported + r.Undecided }
