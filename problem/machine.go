package problem

import (
	"fmt"
	"maps"
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/check/stateful"
)

// A Machine describes objects that have state, such as caches, maps or queues. S is the interface that they share.
// From this one description come the random histories, their shrinking, and the timed workloads.
// docs/state.md has whole examples.
type Machine[S any] struct {
	// Model makes the plainest implementation that you can write. It says what each call must return, so it must
	// take any call in any state, and answer alike every time. Only one goroutine uses it.
	Model Factory[S]
	Ops   []Op[S]
	// Concurrent promises that the operations may be called from several goroutines, and then behave as if each
	// took effect at one moment. That is checked, and the workloads are timed with several threads too.
	Concurrent bool
	// Close, if set, ends an object that has goroutines or files. It is not called for the model's.
	Close func(S)

	// Fill names the operation with which an empty object is filled. The default is the most frequent of those
	// that change what an empty model answers.
	Fill string
	// Mixes are timed unless --mix is given. Each is written as that flag's value, such as "Get=9,Add=1". The default
	// is the one that the shares of the Ops give.
	Mixes []string
	// Time is the growth that every implementation claims for one call, and Memory that for a whole object.
	// "scale" holds them to it.
	Time, Memory algos.Growth
}

// A Factory makes an empty object. Its size is a capacity, or else about how many keys it will get.
type Factory[S any] func(size int) S

// Problem makes the problem of some implementations, by their names. Give it to routebench.Define, or its Suite to
// props.Test. Either reports it if the Machine lacks a Model or Ops, or if two of those have one name.
func (m Machine[S]) Problem(name string, impls map[string]Factory[S]) Definition[Factory[S]] {
	spec := stateful.Spec[S]{Model: m.Model, Concurrent: m.Concurrent, Close: m.Close}
	for _, op := range m.Ops {
		spec.Ops = append(spec.Ops, op.op)
	}
	machine, err := stateful.New(spec)
	if err == nil && m.Fill != "" && machine.Find(m.Fill) < 0 {
		err = fmt.Errorf("its Fill, %q, is no operation", m.Fill)
	}
	if err != nil {
		return Definition[Factory[S]]{Name: name, Suite: check.Invalid[Factory[S]](err), Workloads: func(Input) ([]Workload[Factory[S]], error) { return nil, err }}
	}
	rules := stateful.Rules[Factory[S]](machine)
	rules.Within = func(h stateful.History, limits string) (stateful.History, bool) {
		return h, judge.SizeBeyond(h.Size, "entries", algos.LimitsOf(limits).MaxSize) == ""
	}
	d := Definition[Factory[S]]{
		Name: name, About: "objects that must answer as a model does", Extension: "txt",
		Suite:     check.NewSuite(rules),
		Workloads: mixer[S]{machine, m.Fill, m.Mixes}.workloads,
		Sizes:     []int{250, 500, 1000, 2000, 4000, 8000},
		Options:   []Option{mixOption, keysOption},
	}
	if m.Concurrent {
		d.Options = append(d.Options, threadsOption)
	}
	for _, name := range slices.Sorted(maps.Keys(impls)) {
		d.Impls = append(d.Impls, algos.Impl[Factory[S]]{Name: name, New: impls[name], Time: m.Time, Memory: m.Memory})
	}
	return d
}
