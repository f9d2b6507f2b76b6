package qos

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sort"
)

// State is an AS, together with as much of where traffic came from as its elements distinguish.
type State = int32

// Step is a move from one State to another.
type Step struct {
	From, To State
	// Element indexes the Alliance's, or is Free.
	Element int32
}

// Network is an Alliance with each AS split into States, so that a route is a path in an ordinary graph.
//
// What an AS charges depends on where traffic came from, which an ordinary graph cannot say. So an AS has a state
// for each entry that it prices apart, and each element becomes a step from such a state to one of the next AS. A
// Network never changes, and is safe for concurrent use.
type Network struct {
	alliance *Alliance
	capacity float64

	// An AS's states have consecutive numbers. The first is that of traffic that starts there.
	firstState []State
	at, entry  []AS // by state

	steps     []Step // by From, then the AS reached, then cost
	firstStep []int32
	into      []int32 // steps by To
	firstInto []int32
	costs     []float64   // by step
	metrics   [][]float64 // by metric and step
}

const maxSteps = 100_000_000

// NewNetwork splits an alliance, leaving out the elements below a capacity. The
// alliance must not change afterwards.
func NewNetwork(a *Alliance, capacity float64) (*Network, error) {
	if err := a.validate(); err != nil {
		return nil, err
	}
	n := &Network{alliance: a, capacity: capacity}
	s := newSplitter(a)
	for v := range AS(len(a.Names)) {
		n.firstState = append(n.firstState, State(len(n.at)))
		for _, entry := range s.entries(v) {
			n.at = append(n.at, v)
			n.entry = append(n.entry, entry)
		}
	}
	n.firstState = append(n.firstState, State(len(n.at)))
	n.steps = make([]Step, 0, len(a.Elements))
	for from, v := range n.at {
		n.firstStep = append(n.firstStep, int32(len(n.steps)))
		for _, o := range s.offers(v, n.entry[from], State(from) == n.firstState[v]) {
			if o.element == Free || a.Elements[o.element].Capacity >= capacity {
				n.steps = append(n.steps, Step{State(from), n.State(v, o.exit), o.element})
			}
		}
		if len(n.steps) > maxSteps {
			return nil, errors.New("the elements with the entry * stand for more than 100 million directions, which is the limit")
		}
	}
	n.firstStep = append(n.firstStep, int32(len(n.steps)))
	n.index()
	return n, nil
}

func (a *Alliance) validate() error {
	known := func(v AS) bool { return 0 <= v && int(v) < len(a.Names) }
	invalid := func(x float64) bool { return !(x >= 0 && x < inf) }
	for i, e := range a.Elements {
		if !known(e.Transit) || !known(e.Exit) || !known(e.Entry) && e.Entry != Anyone || e.Transit == e.Exit || e.Transit == e.Entry {
			return fmt.Errorf("element %d has an AS that is unknown, or linked to itself", i)
		}
		if len(e.Metrics) != len(a.Metrics) || invalid(e.Cost) || slices.ContainsFunc(e.Metrics, invalid) {
			return fmt.Errorf("element %d has an amount that is missing, negative or not finite", i)
		}
	}
	return nil
}

func (n *Network) index() {
	n.costs, n.metrics = make([]float64, len(n.steps)), make([][]float64, len(n.alliance.Metrics))
	for m := range n.metrics {
		n.metrics[m] = make([]float64, len(n.steps))
	}
	for i, step := range n.steps {
		if step.Element != Free {
			e := &n.alliance.Elements[step.Element]
			n.costs[i] = e.Cost
			for m, amount := range e.Metrics {
				n.metrics[m][i] = amount
			}
		}
	}
	n.into, n.firstInto = groupBy(len(n.steps), len(n.at), func(i int) int32 { return n.steps[i].To })
}

// groupBy sorts the numbers below n by their group, by counting. Group g is items[first[g]:first[g+1]].
func groupBy(n, groups int, group func(int) int32) (items, first []int32) {
	items, first = make([]int32, n), make([]int32, groups+2)
	for i := range n {
		first[group(i)+2]++
	}
	for g := range groups {
		first[g+2] += first[g+1]
	}
	for i := range n {
		next := &first[group(i)+1]
		items[*next] = int32(i)
		*next++
	}
	return items, first[:groups+1]
}

// Alliance is what the network was made from.
func (n *Network) Alliance() *Alliance { return n.alliance }

// Capacity is the least that its elements have.
func (n *Network) Capacity() float64 { return n.capacity }

// NumStates bounds the States, which count from 0.
func (n *Network) NumStates() int { return len(n.at) }

// At is the AS of a State.
func (n *Network) At(s State) AS { return n.at[s] }

// Steps lists the moves from a State. The slice must not be changed.
func (n *Network) Steps(s State) []Step { return n.steps[n.firstStep[s]:n.firstStep[s+1]] }

// State is that of traffic that came to transit from its neighbour entry, or, for
// Anyone, that starts there.
func (n *Network) State(entry, transit AS) State {
	start, end := n.firstState[transit], n.firstState[transit+1]
	if entry == Anyone || end == start+1 {
		return start
	}
	if i, own := slices.BinarySearch(n.entry[start+1:end], entry); own {
		return start + 1 + State(i)
	}
	if n.entry[start+1] == Anyone {
		return start + 1
	}
	return start
}

func (n *Network) numASes() int { return len(n.firstState) - 1 }

// ordinary reports whether no AS is split.
func (n *Network) ordinary() bool { return len(n.at) == n.numASes() }

func (n *Network) stepsInto(s State) []int32 { return n.into[n.firstInto[s]:n.firstInto[s+1]] }

func (n *Network) parent(step int32) AS { return n.at[n.steps[step].From] }
func (n *Network) child(step int32) AS  { return n.at[n.steps[step].To] }

// cheapestStep finds the cheapest from a state to an AS.
func (n *Network) cheapestStep(from State, to AS) (step int32, ok bool) {
	steps := n.Steps(from)
	i := sort.Search(len(steps), func(i int) bool { return steps[i].To >= n.firstState[to] })
	return n.firstStep[from] + int32(i), i < len(steps) && n.at[steps[i].To] == to
}

// tree makes a Tree of steps, each of which comes after the one that it continues.
func (n *Network) tree(steps []int32) Tree {
	t := Tree{Links: make([]Link, len(steps))}
	for i, step := range steps {
		t.Links[i] = Link{n.parent(step), n.child(step), n.steps[step].Element}
		t.Cost += n.costs[step]
	}
	return t
}

func byCost(a, b Tree) int { return cmp.Compare(a.Cost, b.Cost) }
