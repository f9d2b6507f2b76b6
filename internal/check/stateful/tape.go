package stateful

import (
	"context"
	"runtime/pprof"
)

// A Tape is calls that are ready to be timed. They lie together, each as its operation and then its arguments, so that
// a run reads little memory beside the object's.
type Tape[S any] struct {
	runs   []func(S, *Args)
	names  []string
	words  []int
	stride int
}

// Tape also makes the values of all typed arguments.
func (m *Machine[S]) Tape(calls []Call) *Tape[S] {
	t := new(Tape[S])
	for i, op := range m.Ops {
		t.runs, t.names, t.stride = append(t.runs, op.Run), append(t.names, op.Name), max(t.stride, 1+len(m.params[i]))
	}
	t.words = make([]int, len(calls)*t.stride)
	for i, c := range calls {
		t.words[i*t.stride] = c.Op
		copy(t.words[i*t.stride+1:], c.Args)
		for j, p := range m.params[c.Op] {
			if p.table != nil {
				p.table.prepare(c.Args[j])
			}
		}
	}
	return t
}

// Len is the number of calls.
func (t *Tape[S]) Len() int { return len(t.words) / t.stride }

// Run makes n calls, from some place on and round again, and gives the place of the next. It allocates only once.
func (t *Tape[S]) Run(object S, from, n int) int {
	args, at := &Args{isTimed: true}, from*t.stride
	for range n {
		call := t.words[at : at+t.stride]
		args.left = call[1:]
		t.runs[call[0]](object, args)
		if at += t.stride; at == len(t.words) {
			at = 0
		}
	}
	return at / t.stride
}

// Labelled is a copy whose every call sets the pprof label "call" to the name of its operation. It comes with the share
// of each name.
func (t *Tape[S]) Labelled() (*Tape[S], map[string]float64) {
	labelled, shares := &Tape[S]{words: t.words, stride: t.stride}, make(map[string]float64)
	for i, run := range t.runs {
		labels := pprof.WithLabels(context.Background(), pprof.Labels("call", t.names[i]))
		labelled.runs = append(labelled.runs, func(object S, args *Args) {
			pprof.SetGoroutineLabels(labels)
			run(object, args)
		})
	}
	for at := 0; at < len(t.words); at += t.stride {
		shares[t.names[t.words[at]]] += 1 / float64(t.Len())
	}
	return labelled, shares
}
