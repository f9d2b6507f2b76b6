package problem

import (
	"github.com/routebench/routebench/algos"
)

// Workload is one way to time the implementations whose type is F. Only Name and Prepare
// are required. OnCase makes the simplest kind.
type Workload[F any] struct {
	// Name is a path of key=value parts. Input.Named gives its start.
	Name string
	// Op says what one operation is.
	Op string
	// Prepare builds what an implementation's operations need. The memory that it keeps alive is measured.
	Prepare func(F) *Job

	// Setup makes the data that all implementations share, before Reference and Prepare.
	Setup func()
	// Reference works out the right answers. The harness calls it once, in a process
	// where no implementation under test runs.
	Reference func() Key
	// Beyond says how the input breaks an implementation's limits, or returns "".
	Beyond func(algos.Limits) string
	// Case gives the input as the text of a case of the problem's suite, which shrinks it if it fails.
	Case func() string
	// Script lets programs in other languages take part.
	Script *Script
	// Refute is for claims that no reference can verify. It returns an error if a rival's
	// verified answer, the witness, shows that a claim is false.
	Refute func(claim, witness Answer) error
	// Example is set by OnCase, for "worst". It holds the case and its operation.
	Example interface{ IsZero() bool }
}

// Key has the right answers to a workload's queries.
type Key struct {
	// Values are the answers, or their fingerprints, in a form that the workload's jobs know.
	Values []uint64
	// Against says what found them, and for how many of the queries.
	Against string
}

// Job is one implementation, ready for one workload.
type Job struct {
	// Verify answers every query once, and compares with the key. An error is a wrong answer, unless it is one with
	// which a judge skips a case, such as props.ErrTooLarge. The implementation is then left out of the workload.
	Verify func(Key) (Answer, error)
	// Run does n operations, going on through the queries from where it last stopped. A process may
	// get through only some of them, so where they differ in cost it should start at a random one.
	Run func(n int)
	// RunByKind, if set, is Run for a job whose operations are of several kinds, so that a profile can show the time of each.
	// It sets the pprof label "call" to the kind of each operation, and returns each kind's share of them.
	RunByKind func(n int) map[string]float64
	// LeastOps, if set, makes the harness time only whole multiples of so many operations. It is for a Run that takes a
	// while to get going, or whose cost comes round in a cycle.
	LeastOps int
	// Metrics, if set, gives further figures by unit, after some runs. A ranking shows their mean over
	// all processes. It is also called just before the timed runs, so it may count from call to call.
	// A job that gives "behind-%" has not kept up with some work beside its operations, and ranks after those that have.
	Metrics func() map[string]float64
	// Share, if set, saves building the same structure again. It gives the job of a later workload,
	// by its name, from what this job has built. If it returns nil, that workload's Prepare is called.
	Share func(workload string) *Job
	// Close, if set, ends what Prepare has started. It is called before the next workload is prepared.
	Close func()
	// LeftOut, if not empty, says why the workload does not apply to it. Nothing else is then set.
	LeftOut string
}

// Answer is what more there is to say about answers that are right. It is mostly empty.
type Answer struct {
	// Costs, where answers differ in quality, has each request's cost, or -1 for none. Rivals
	// are then ranked by requests served and by cost, before time.
	Costs []float64
	// Claims are for the workload's Refute, in a form that it knows.
	Claims []uint64
	// GaveUp, if not empty, says why there is no answer. That counts as over budget.
	GaveUp string
	// Unverified, if not empty, says what the verification could not cover. The row is then ranked, but not as verified.
	Unverified string
	// Remark, if not empty, is shown in its row.
	Remark string
}

// Dialogue is the same type as props.Dialogue, which documents it.
type Dialogue = interface {
	Load(text, extension string) error
	Ask(queries []string, lines int) (answer string, err error)
	Do(verb, argument string) error
	Send(verb, text string) error
}

// Script is a workload as a program goes through it. docs/runners.md has the requests.
type Script struct {
	// Input is the text of the file that it loads.
	Input func() string
	// Queries, unless the problem has none, are the lines that a runner is timed on.
	Queries func() []string
	// Verify asks every query once, as a Job's does.
	Verify func(Dialogue, Key) (Answer, error)

	// Ready, if set, sends a runner what else it needs, before the queries.
	Ready func(Dialogue) error
	// Verb is the request that a runner is timed on, and Count what it counts for one
	// operation. The default is "repeat" and 1.
	Verb  string
	Count int
	// Ours, in a workload of whole processes, is the use of this command that does the same.
	Ours *Command
}

// Command is a use of the routebench command, with the placeholders of a one-shot program.
type Command struct {
	Args []string
	// Stdin sends the queries to standard input.
	Stdin  bool
	Verify func(Dialogue, Key) (Answer, error)
}
