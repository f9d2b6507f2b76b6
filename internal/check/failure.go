package check

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/check/outside"
	"github.com/routebench/routebench/internal/check/schedules"
	"github.com/routebench/routebench/internal/instrument/probe"
)

// Kind is the way in which an implementation failed.
type Kind string

// The kinds of failure. A Hang is a time-out on a small case, or on one that is not much
// larger than another that was answered at once. A Standstill is a deadlock or a livelock that the scheduler has seen.
const (
	WrongAnswer Kind = "wrong answer"
	Panic       Kind = "panic"
	Hang        Kind = "hang"
	Standstill  Kind = "standstill"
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
	// Fields has a line for each of the first fields in which they differ.
	Fields string `json:"fields,omitempty"`
	// Stack says where it panicked, or where each goroutine stands in a hang.
	Stack string `json:"stack,omitempty"`
	// Schedule tells, turn by turn, how the scheduler interleaved the goroutines.
	Schedule []Turn `json:"schedule,omitempty"`
	// Input is the case, as a file that the routebench command reads.
	Input string `json:"input"`
	// Size is that of the case, by Rules.Size.
	Size int `json:"size"`
	// Drawing shows the case, if it is small enough to draw.
	Drawing []Edge `json:"drawing,omitempty"`
	// NeedsEarlierCases marks a runner's failure that a new process does not show on Input alone.
	NeedsEarlierCases bool `json:"needs_earlier_cases,omitempty"`
	// Unfinished is set if shrinking ran out of time, so that a smaller case may fail too.
	Unfinished bool `json:"shrinking_unfinished,omitempty"`
	// Replay is the command that tries one of Others again. The routebench command sets it.
	Replay string `json:"replay,omitempty"`
	// Others are the further distinct failures that KeepGoing found.
	Others []*Failure `json:"others,omitempty"`

	// plan is saved after a case of Rules.Together.
	plan *probe.Plan
}

// String explains the failure over several lines.
func (f *Failure) String() string {
	text := fmt.Sprintf("%s: %s\n", f.Kind, f.Difference)
	if f.Unfinished {
		text += "Shrinking ran out of time here, so a smaller input may fail too.\n"
	}
	shown := f.Input
	if at := strings.Index(shown, "\n"+schedules.Mark); f.Schedule != nil && at >= 0 {
		shown = shown[:at]
	}
	shown, _, _ = strings.Cut(shown, originMark)
	var story strings.Builder
	for _, turn := range f.Schedule {
		fmt.Fprintf(&story, "%s %s\n", turn.Goroutine, strings.Join(turn.Did, "\n    "))
	}
	return text + section("input", shown) + section("schedule", story.String()) + section("got", f.Got) + section("want", f.Want) + section("differs in", f.Fields) + section("stack", f.Stack)
}

// section indents a text under a title. Of a long one it shows both ends, since a history fails at its last call.
func section(title, text string) string {
	const linesAtEachEnd = 20
	if text == "" {
		return ""
	}
	lines := strings.Split(strings.TrimRight(text, "\n"), "\n")
	if more := len(lines) - 2*linesAtEachEnd; more > 1 {
		lines = slices.Replace(lines, linesAtEachEnd, linesAtEachEnd+more, fmt.Sprintf("… %d more lines …", more))
	}
	return fmt.Sprintf("%s:\n    %s\n", title, strings.Join(lines, "\n    "))
}

// A Turn is a stretch for which one goroutine ran alone.
type Turn = schedules.Turn

// Edge is one line of a drawing. It points down from From to To, unless it is Level. It is the same type as props.Edge.
type Edge = struct {
	From  string `json:"from"`
	To    string `json:"to"`
	Label string `json:"label,omitempty"`
	Level bool   `json:"level,omitempty"`
}

// failed is a Failure as an error.
type failed struct{ *Failure }

// Failed makes an error of a failure, for a judge that knows its kind.
func Failed(f *Failure) error { return failed{f} }

func (f failed) Error() string { return f.Difference }

var faultKinds = map[outside.FaultKind]Kind{
	outside.Crash:      Crash,
	outside.TimeOut:    Hang,
	outside.Flood:      Flood,
	outside.Unparsable: Unparsable,
}

// FailureOf gives the Failure that a judge's error stands for, or nil.
func FailureOf(err error) *Failure {
	if f, ok := errors.AsType[failed](err); ok {
		return f.Failure
	}
	if m, ok := errors.AsType[*judge.Mismatch](err); ok {
		return &Failure{Kind: WrongAnswer, Difference: m.Difference, Got: m.Got, Want: m.Want, Fields: m.Fields}
	}
	if fault, ok := errors.AsType[*outside.Fault](err); ok {
		f := &Failure{Kind: faultKinds[fault.Kind], Difference: fault.What, Got: fault.Stderr}
		if f.Kind == Hang {
			f.Difference += mayBeSlow
		}
		return f
	}
	return nil
}

// IsFault reports whether an error is a *Fault.
func IsFault(err error) bool {
	_, ok := errors.AsType[*Fault](err)
	return ok
}

// asMismatch takes a judge's own error for a wrong answer, and leaves those of a Dialogue as they are.
func asMismatch(err error) error {
	if err == nil || FailureOf(err) != nil || IsFault(err) || errors.Is(err, ErrTooLarge) || errors.Is(err, schedules.ErrNoScheduler) || outside.IsNoVerdict(err) {
		return err
	}
	return judge.Wrong("%v", err)
}

const mayBeSlow = "; if it is only slow, raise --timeout (in Go, Options.Timeout)"
