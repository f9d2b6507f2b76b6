package qos

import "github.com/routebench/routebench/internal/base/pqueue"

// pricing says what grower.join minimises.
type pricing struct {
	// A route is priced by a weighted sum of its cost, and of its delay from the source on.
	costWeight, delayWeight float64
	// noise raises each AS's costs by a share up to this, which seed decides.
	noise float64
	seed  uint64
	// toll, if set, is added for branching off at each AS.
	toll []float64
}

// of is a step's price. The seller's markup is a hash of its number and the seed, so that it stays the same
// throughout a search with no table to fill.
func (p *pricing) of(g *grower, step int32, seller AS) float64 {
	const goldenRatio = 0x9e3779b97f4a7c15 // which scatters neighbouring numbers
	hash := (p.seed + uint64(seller)) * goldenRatio
	hash = (hash ^ hash>>32) * goldenRatio
	markup := p.noise * float64(int64(hash>>40)) / (1 << 24) // the top 24 bits, as a share
	return g.costs[step]*p.costWeight*(1+markup) + g.delay[step]*p.delayWeight
}

// joiner is the memory that grower.join works in.
type joiner struct {
	trail
	queue    pqueue.Heap[float64]
	marks    []stateMark
	search   int32
	need     []float64
	fromRoot []int32 // an orphan's steps out of its root
	// work counts the steps looked at, which bounds a search the same way on any machine.
	work int
}

// A stateMark is valid during one search.
type stateMark struct {
	search, settled, count int32
	// queued is the cheapest label so far.
	queued int32
}

// mostLabels bounds those settled at one state.
const mostLabels = 12

func newJoiner(states, metrics int) joiner {
	return joiner{marks: make([]stateMark, states), need: make([]float64, metrics)}
}

// join finds the cheapest way to hang one of the orphans from the tree within the limits, and does so.
//
// It is a label-setting search that runs backward, from the orphans toward the tree. A label has the price of the
// rest of a route, and how much of each metric that rest needs. When a label reaches the tree, the tree's own use up
// to there is added, and must fit the limits. The search gives up where the tree's cost would pass ceiling.
func (g *grower) join(orphans []orphan, p pricing, ceiling float64) bool {
	g.reset(len(g.limits))
	g.queue.Clear()
	g.search++
	for _, o := range orphans {
		g.seed(o, &p)
	}
	var last, first int32 = none, none
	best := (ceiling*(1+rounding) - g.cost) * (1 + p.noise)
	for g.queue.Len() > 0 {
		i, key := g.queue.Pop()
		if key > best || key == best && last != none {
			break
		}
		if g.mustStop(g.bytes()) {
			return false
		}
		if !g.settle(i) {
			continue
		}
		l := g.labels[i]
		g.work += 8 + len(g.stepsInto(l.state))
		for _, step := range g.stepsInto(l.state) {
			from := g.steps[step].From
			seller := g.at[from]
			if in := g.state[seller]; in != unclaimed && in != from {
				continue
			}
			price := l.cost + p.of(g, step, seller)
			if price > best || !g.extend(g.task, i, step, g.need) {
				continue
			}
			if g.state[seller] == unclaimed {
				g.enqueue(label{state: from, step: step, parent: i, cost: price}, &p)
				continue
			}
			price += p.delayWeight * g.delayTo[seller]
			if p.toll != nil {
				price += p.toll[seller]
			}
			if (price < best || price == best && last == none) && g.within(g.usedAt(seller)) {
				best, last, first = price, i, step
			}
		}
	}
	if last != none {
		g.graft(first, last, orphans)
	}
	return last != none
}

// within reports whether what is used, and g.need, stay within the limits.
func (g *grower) within(used []float64) bool {
	for m, limit := range g.limits {
		if used[m]+g.need[m] > limit {
			return false
		}
	}
	return true
}

// seed starts a label for each way of entering an orphan's root that can serve its children.
func (g *grower) seed(o orphan, p *pricing) {
	g.fromRoot = g.fromRoot[:0]
	for _, step := range o.below {
		if g.parent(step) == o.root {
			g.fromRoot = append(g.fromRoot, step)
		}
	}
	for s := g.firstState[o.root]; s < g.firstState[o.root+1]; s++ {
		clear(g.need)
		l := label{state: s, step: none, parent: none}
		for _, old := range g.fromRoot {
			step, ok := g.cheapestStep(s, g.child(old))
			g.work += 4
			if !ok {
				l.cost = inf
				break
			}
			l.cost += p.of(g, step, o.root)
			for m, height := range g.heightAt(g.child(old)) {
				g.need[m] = max(g.need[m], g.amounts[m][step]+height)
			}
		}
		g.enqueue(l, p)
	}
}

// enqueue adds a label that needs g.need, unless it is hopeless or plainly dominated.
func (g *grower) enqueue(l label, p *pricing) {
	if l.cost == inf || g.leastDelay[l.state] == inf {
		return
	}
	for m, least := range g.leastUsed {
		if least[l.state]+g.need[m] > g.limits[m] {
			return
		}
	}
	mark := &g.marks[l.state]
	if mark.search != g.search {
		*mark = stateMark{search: g.search, settled: none, queued: int32(len(g.labels))}
	} else if g.labels[mark.queued].cost > l.cost {
		mark.queued = int32(len(g.labels))
	} else if noMore(g.usedBy(mark.queued), g.need) && (g.ordinary() || mark.count > 0) { // until it settles it may prove to loop
		return
	}
	g.work += 4
	g.queue.Push(g.add(l, g.need), l.cost+p.delayWeight*g.leastDelay[l.state])
}

// settle reports whether label i is worth extending. It is not if a cheaper one at its state needs no more of any
// metric, if the state has its fill of labels, or if the route has come round to an AS that it passed.
func (g *grower) settle(i int32) bool {
	l := &g.labels[i]
	mark := &g.marks[l.state]
	for j := mark.settled; j != none; j = g.labels[j].link {
		if mark.count == mostLabels || noMore(g.usedBy(j), g.usedBy(i)) {
			return false
		}
	}
	if !g.ordinary() && g.visits(g.Network, l.parent, g.at[l.state]) {
		return false
	}
	l.link, mark.settled, mark.count = mark.settled, i, mark.count+1
	return true
}

// graft adds a step out of the tree, the route of label i that follows it, and the orphan at its end.
func (g *grower) graft(step, i int32, orphans []orphan) {
	for ; step != none; step, i = g.labels[i].step, g.labels[i].parent {
		g.grow(step)
	}
	root := g.child(g.tree[len(g.tree)-1])
	for _, o := range orphans {
		for j := 0; j < len(o.below) && o.root == root; j++ {
			if step := o.below[j]; g.parent(step) == root {
				step, _ = g.cheapestStep(g.state[root], g.child(step))
				g.grow(step)
			} else {
				g.cost -= g.costs[step] // which was counted all along
				g.grow(step)
			}
		}
	}
}
