package harness

import (
	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/verify/outside"
)

// Info describes a workload.
type Info struct {
	// Name is a path of key=value parts, such as "input=internet/n=10000".
	Name string
	// Op is what one operation is.
	Op string
	// Setup, if set, makes the data that all implementations share. It is not timed.
	Setup func()
	// Reference works out the right answers. The harness calls it once, in a process
	// where no implementation under test runs.
	Reference func() Key
	// Beyond, if set, says how the input breaks an implementation's limits, or returns "".
	Beyond func(algos.Limits) string
	// Case, if set, gives the input as a case of the problem's suite, for shrinking a crash.
	Case func() string
	// Script, if set, lets programs take part.
	Script *Script
}

// Key has the right answers to a workload's queries.
type Key struct {
	// Values are the answers, or their fingerprints, in a form that the workload's jobs know.
	Values []uint64
	// Against says what found them, and for how many of the queries.
	Against string
}

// Workload is one way to time the implementations whose factory type is F.
type Workload[F any] struct {
	Info
	// Prepare builds what the operations need.
	Prepare func(F) *Job
}

// Job is one implementation, ready for one workload.
type Job struct {
	// LeftOut, if not empty, says why the workload does not apply to it. Nothing else is then set.
	LeftOut string
	// Verify answers every query once, and compares with the key. An error is a wrong
	// answer, at best a *judge.Mismatch with its case.
	Verify func(Key) (Answer, error)
	// Run does n operations, going on through the queries from where it last stopped.
	Run func(n int)
	// Metrics, if set, gives further figures by unit, after some runs.
	Metrics func() map[string]float64
}

// Answer is what more there is to say about answers that are right.
type Answer struct {
	// Costs, where answers differ in quality, has each request's cost, or -1 for none.
	Costs []float64
	// Proven marks the requests for which it claims that nothing cheaper exists.
	Proven []bool
	// GaveUp, if not empty, says why there is no answer. That counts as over budget.
	GaveUp string
}

// Script is a workload as a program goes through it.
type Script struct {
	// Input is the text of the file that it loads.
	Input func() string
	// Ready, if set, sends a runner what it needs before it is timed, such as the queries.
	Ready func(*outside.Runner) error
	// Verify asks every query once, as a Job's does. It leaves a runner ready.
	Verify func(outside.Program, Key) (Answer, error)
	// Verb is the request that a runner is timed on, and Count what it counts for one
	// operation. The default is "repeat" and 1.
	Verb  string
	Count int
	// Ours, in a workload of whole processes, is the routebench command that does the same.
	Ours *Command
}

// Command is a use of the routebench command, with the placeholders of a one-shot program.
type Command struct {
	Args []string
	// Stdin sends the queries to standard input.
	Stdin  bool
	Verify func(outside.Program, Key) (Answer, error)
}
