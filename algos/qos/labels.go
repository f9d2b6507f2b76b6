package qos

import (
	"slices"

	"github.com/routebench/routebench/internal/base/pqueue"
)

// NewLabels returns the exact path Solver.
//
// It is an A* search over labels (Desrochers and Soumis, 1988), which drops a label
// once K cheaper ones at its state have used no more of any metric. That finds walks.
// Remembering every AS visited would forbid loops, but spoil dominance. So it remembers
// only the ASes at which a cheapest walk has been seen to loop, and searches again
// (decremental state-space relaxation: Boland, Dethridge and Dumitrescu, 2006).
func NewLabels(n *Network) Solver { return solverFunc{n, new(labelSetter).solve} }

type labelSetter struct {
	boundCache boundCache
	trail
	queue   pqueue.Heap[float64]
	settled []int32 // by state, the newest label
	// watched numbers the ASes whose visits are remembered, from 1, and visited has
	// their bits for each label.
	watched    []int32
	numWatched int
	visited    []uint64
	words      int
}

func (s *labelSetter) solve(t *task) Answer {
	paths, complete := s.cheapest(t, t.To[0])
	if complete {
		return t.conclude(Optimal, paths...)
	}
	if len(paths) == 0 { // any route is better than none
		t.deadline = t.deadline.Add(t.Timeout / 4)
		if g := newGrower(t); g.join([]orphan{{root: t.To[0]}}, pricing{delayWeight: 1}, inf) {
			paths = append(paths, t.tree(g.tree))
		}
	}
	return t.conclude(Found, paths...)
}

// cheapest returns the K cheapest paths to d. If it is not complete they are fewer, but still the cheapest.
func (s *labelSetter) cheapest(t *task, d AS) (paths []Tree, complete bool) {
	h := s.boundCache.toward(t, d)
	s.watched, s.numWatched = append(s.watched[:0], make([]int32, t.numASes())...), 0
	for {
		before := s.numWatched
		found, stopped := s.search(t, d, h)
		if len(found) >= len(paths) {
			paths = found
		}
		if stopped || s.numWatched == before {
			return paths, !stopped
		}
	}
}

// search ends at K paths, at the first walk that loops, or when no label is left.
func (s *labelSetter) search(t *task, d AS, h lowerBounds) (paths []Tree, stopped bool) {
	s.reset(len(t.limits))
	s.queue.Clear()
	s.settled = slices.Grow(s.settled[:0], t.NumStates())[:t.NumStates()]
	for i := range s.settled {
		s.settled[i] = none
	}
	s.words = (s.numWatched + 63) / 64
	used, visited := make([]float64, s.width), make([]uint64, s.words)
	s.visited = append(s.visited[:0], visited...)
	s.queue.Push(s.add(label{state: t.start(), step: none, parent: none}, used), 0)

	for s.queue.Len() > 0 && len(paths) < t.K {
		if t.mustStop(s.bytes() + 8*len(s.visited)) {
			return paths, true
		}
		i, _ := s.queue.Pop()
		l := s.labels[i]
		if s.dominated(l.state, s.usedBy(i), s.visitedBy(i), t.K) {
			continue
		}
		s.labels[i].link, s.settled[l.state] = s.settled[l.state], i
		if t.at[l.state] == d {
			path := t.tree(s.route(i))
			if s.watchLoops(path) {
				break
			}
			paths = append(paths, path)
			continue
		}
		for step := t.firstStep[l.state]; step < t.firstStep[l.state+1]; step++ {
			to := t.steps[step].To
			if t.at[to] == t.From || !s.extend(t, i, step, used) || !h.allows(to, used, t.limits) ||
				!s.visit(i, t.at[to], visited) || s.dominated(to, used, visited, t.K) {
				continue
			}
			s.visited = append(s.visited, visited...)
			s.queue.Push(s.add(label{state: to, step: step, parent: i, cost: l.cost + t.costs[step]}, used),
				l.cost+t.costs[step]+h.cost[to])
		}
	}
	return paths, false
}

func (s *labelSetter) visitedBy(i int32) []uint64 { return s.visited[int(i)*s.words:][:s.words] }

// visit sets visited to label i's ASes and v, and reports whether v may be entered.
func (s *labelSetter) visit(i int32, v AS, visited []uint64) bool {
	copy(visited, s.visitedBy(i))
	if bit := s.watched[v] - 1; bit >= 0 {
		if visited[bit/64]>>(bit%64)&1 != 0 {
			return false
		}
		visited[bit/64] |= 1 << (bit % 64)
	}
	return true
}

// dominated needs no costs, since labels settle at a state from the cheapest on.
func (s *labelSetter) dominated(at State, used []float64, visited []uint64, times int) bool {
	for i := s.settled[at]; i != none && times > 0; i = s.labels[i].link {
		better := noMore(s.usedBy(i), used)
		for w, word := range s.visitedBy(i) {
			better = better && word&^visited[w] == 0
		}
		if better {
			times--
		}
	}
	return times == 0
}

// watchLoops watches the ASes that a walk enters twice, and reports whether there are any.
func (s *labelSetter) watchLoops(walk Tree) bool {
	before, entered := s.numWatched, make(map[AS]bool)
	for _, l := range walk.Links {
		if entered[l.Child] && s.watched[l.Child] == 0 {
			s.numWatched++
			s.watched[l.Child] = int32(s.numWatched)
		}
		entered[l.Child] = true
	}
	return s.numWatched > before
}
