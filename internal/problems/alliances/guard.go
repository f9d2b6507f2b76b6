package alliances

import (
	"slices"

	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/internal/check/judge"
)

// Guard notes a network's steps and its alliance. The function returned reports
// any that have been written to since, and puts them back.
func Guard(n *qos.Network) (restore func() error) {
	a := n.Alliance()
	kept := *a
	names, metrics, elements := slices.Clone(a.Names), slices.Clone(a.Metrics), slices.Clone(a.Elements)
	var amounts []float64
	for _, e := range a.Elements {
		amounts = append(amounts, e.Metrics...)
	}
	var steps []qos.Step
	for s := range qos.State(n.NumStates()) {
		steps = append(steps, n.Steps(s)...)
	}
	return func() error {
		changed := len(a.Elements) != len(elements) || !slices.Equal(a.Names, names) || !slices.Equal(a.Metrics, metrics)
		restAmounts, restSteps := amounts, steps
		for i, e := range elements {
			changed = changed || !sameElement(a.Elements[i], e, restAmounts[:len(e.Metrics)])
			restAmounts = restAmounts[copy(e.Metrics, restAmounts):]
		}
		for s := range qos.State(n.NumStates()) {
			changed = changed || !slices.Equal(n.Steps(s), restSteps[:len(n.Steps(s))])
			restSteps = restSteps[copy(n.Steps(s), restSteps):]
		}
		if !changed {
			return nil
		}
		*a = kept
		copy(a.Names, names)
		copy(a.Metrics, metrics)
		copy(a.Elements, elements)
		return judge.Wrong("it changes the network that it was given: it writes to its steps or to its alliance")
	}
}

func sameElement(e, kept qos.Element, amounts []float64) bool {
	return e.Entry == kept.Entry && e.Transit == kept.Transit && e.Exit == kept.Exit &&
		e.Cost == kept.Cost && e.Capacity == kept.Capacity && slices.Equal(e.Metrics, amounts)
}

// OnNetwork splits a case's alliance, and adds the law that an implementation leaves it alone.
func OnNetwork(f *qos.File, use func(*qos.Network) error) (err error) {
	n, err := qos.NewNetwork(&f.Alliance, f.Capacity)
	if err != nil {
		return err
	}
	restore := Guard(n)
	defer func() {
		if changed := restore(); changed != nil {
			_ = recover()
			err = changed
		}
	}()
	return use(n)
}
