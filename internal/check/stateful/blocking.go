package stateful

import (
	"slices"

	"github.com/routebench/routebench/internal/check/blame"
	"github.com/routebench/routebench/internal/instrument/probe"
)

// A call that blocks may rightly do so for ever, as a Take does on a queue that stays empty. So only those histories are
// judged in which, by the model, every order of the calls lets all of them return. Any standstill is then a fault.

// NotWaiting is an even mix of the operations that neither block nor sleep.
func (m *Machine[S]) NotWaiting() []int {
	shares := make([]int, len(m.Ops))
	for i, op := range m.Ops {
		if op.When == nil && op.Sleep == 0 {
			shares[i] = 1
		}
	}
	return shares
}

func (m *Machine[S]) blocks(c Call) bool { return m.Ops[c.Op].When != nil }

func (m *Machine[S]) canReturn(model S, c Call) bool {
	return !m.blocks(c) || m.Ops[c.Op].When(model, &Args{left: c.Args})
}

// after is a model that has had some calls.
func (m *Machine[S]) after(size int, calls []Call) S {
	model := m.Model(size)
	for _, c := range calls {
		m.doOnModel(model, c)
	}
	return model
}

// orders goes through those of a history's calls in which each can return, until found refuses one. An order that is
// not whole has ended with all calls that are left blocked.
func (m *Machine[S]) orders(h History, found func(calls []Call, isWhole bool) bool) {
	var extend func(done []Call, left [][]Call) bool
	extend = func(done []Call, left [][]Call) bool {
		model, isStuck := m.after(h.Size, done), true
		if !slices.ContainsFunc(left, func(calls []Call) bool { return len(calls) > 0 }) {
			end := h.Stages[len(h.Stages)-1]
			return found(slices.Concat(done, end), len(m.returning(model, end)) == len(end))
		}
		for g, calls := range left {
			if len(calls) > 0 && m.canReturn(model, calls[0]) {
				isStuck = false
				if !extend(append(slices.Clip(done), calls[0]), slices.Replace(slices.Clone(left), g, g+1, calls[1:])) {
					return false
				}
			}
		}
		return !isStuck || found(done, false)
	}
	blame.InModel(func() {
		if start := m.returning(m.Model(h.Size), h.Stages[0]); len(start) < len(h.Stages[0]) || !h.isConcurrent() {
			found(start, len(start) == len(h.Stages[0]))
		} else {
			extend(start, h.goroutines())
		}
	})
}

// returning gives a model those of some calls that can return, and lists them.
func (m *Machine[S]) returning(model S, calls []Call) (made []Call) {
	for _, c := range calls {
		if m.canReturn(model, c) {
			m.doOnModel(model, c)
			made = append(made, c)
		}
	}
	return made
}

// mayBlockForEver also says so of a history with too many orders to go through.
func (m *Machine[S]) mayBlockForEver(h History) (may bool) {
	const mostOrders = 300
	if !slices.ContainsFunc(h.Calls(), m.blocks) {
		return false
	}
	count := 0
	m.orders(h, func(_ []Call, isWhole bool) bool {
		count++
		may = !isWhole || count > mostOrders
		return !may
	})
	return may
}

// inSomeOrder gives calls that a model can take one after another.
func (m *Machine[S]) inSomeOrder(h History) []Call {
	order := h.Calls()
	if slices.ContainsFunc(order, m.blocks) {
		m.orders(h, func(calls []Call, _ bool) bool { order = calls; return false })
	}
	return order
}

// feasible drops calls from a drawn history until it can be judged in this build. If the model panics, Judge will say so.
func (m *Machine[S]) feasible(h History) History {
	if !probe.IsOn {
		h = h.without(func(_ int, c Call) bool { return m.isSleep(c) })
	}
	if !slices.ContainsFunc(h.Calls(), m.blocks) {
		return h
	}
	_ = blame.PanicOf(func() {
		h = h.with(0, m.returning(m.Model(h.Size), h.Stages[0]))
		if last := len(h.Stages) - 1; last > 0 {
			h = h.with(last, slices.DeleteFunc(slices.Clone(h.Stages[last]), m.blocks))
		}
		for m.mayBlockForEver(h) && h.isConcurrent() {
			longest := 1
			for g := range h.goroutines() {
				if len(h.Stages[1+g]) > len(h.Stages[longest]) {
					longest = 1 + g
				}
			}
			h = h.with(longest, h.Stages[longest][:len(h.Stages[longest])-1]).tidied()
		}
		if !h.isConcurrent() {
			h = h.with(0, m.returning(m.Model(h.Size), h.Stages[0]))
		}
	})
	return h
}
