// Rare is a routebench with routines that each have a bug which few inputs show. Their generators know nothing of that.
package main

import (
	"errors"
	"maps"
	"slices"

	"pgregory.net/rapid"

	"github.com/routebench/routebench"
	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// A routine gives some number for an input. With isWrong it has its bug.
type routine[C any] func(input C, isWrong bool) int

var errDiffers = errors.New("it differs from its right twin")

func (r routine[C]) judge(input C) error {
	if r(input, true) != r(input, false) {
		return errDiffers
	}
	return nil
}

func define[C any](name string, cases *rapid.Generator[C], routines map[string]routine[C]) routebench.Option {
	d := problem.Definition[routine[C]]{
		Name: name, Suite: props.NewSuite(props.Rules[routine[C], C]{Cases: cases, Judge: routine[C].judge}),
		Workloads: func(problem.Input) ([]problem.Workload[routine[C]], error) {
			return nil, errors.New("these are only checked")
		},
	}
	for _, name := range slices.Sorted(maps.Keys(routines)) {
		d.Impls = append(d.Impls, algos.Impl[routine[C]]{Name: name, New: routines[name]})
	}
	return routebench.Define(d)
}

func main() {
	routebench.Main(define("text", rapid.String(), onText), define("bytes", rapid.SliceOf(rapid.Byte()), onBytes))
}
