package stateful

import (
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/routebench/routebench/internal/check/blame"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/instrument/probe"
)

// A random mix hovers about one size. Many bugs need an object that has been filled and then drained, or filled in order,
// and many races need it to be just about to grow. So some histories have phases. An instrumented build notes in those
// each call that runs a statement for the first time, and starts goroutines right before such calls. It also comes back
// to the histories in which goroutines have waited for each other in a rare way.

// draw gives the ith small case.
func (m *Machine[S]) draw(i, seed int) History {
	const usualCount, phasedShare = 1000, 8
	var h History
	r, e, kind := cases.NewRand(seed), &m.explorer, shortKind
	switch {
	case !probe.IsOn && i >= usualCount && i%phasedShare == 0: // these are long, so the short ones come first
		h = m.phased(r, i/phasedShare)
	case !probe.IsOn:
		h = m.small(i, seed)
	case e.steps[phasedKind] <= e.steps[shortKind]/2:
		h, kind = m.phased(r, e.phasedCases), phasedKind
		e.phasedCases++
	case !m.Concurrent:
		h = m.small(i, seed)
	case e.steps[turningKind] <= e.steps[shortKind] && len(e.turningPoints) > 0:
		h, kind = m.atTurningPoint(r), turningKind
	case e.steps[contendedKind] <= e.steps[shortKind]/2 && len(e.contentions) > 0:
		h, kind = cases.Pick(r, cases.Pick(r, e.contentions...).histories...), contendedKind
	default:
		size := 1 + r.IntN(4)
		h = m.observed(m.withGoroutines(m.source(r, 1+r.IntN(size+1)), size, shortStart), r)
	}
	if h = m.feasible(h); probe.IsOn {
		h.schedule = &schedule{kind: kind}
	}
	return h
}

// A kind is one of the sorts of history that an instrumented build draws. They differ a thousandfold in cost, so each
// gets a share of the steps and not of the cases.
type kind int

const (
	shortKind kind = iota
	phasedKind
	turningKind
	contendedKind
	kinds
)

// phased fills an object, and then has one operation after another go through its keys.
func (m *Machine[S]) phased(r *rand.Rand, round int) History {
	lengths := []int{8, 150, 40, 600}
	n := lengths[round%len(lengths)]
	s := m.source(r, n+n/2)
	s.Values = 0
	keys := r.Perm(s.Keys)[:n]
	op := m.filler()
	var calls []Call
	for phase := range 2 + r.IntN(3) {
		if op < 0 || phase > 0 || r.IntN(4) == 0 {
			op = r.IntN(len(m.Ops))
		}
		keys = m.Rising(op, keys)
		switch r.IntN(3) {
		case 0:
			slices.Reverse(keys)
		case 1:
			cases.Shuffle(r, keys)
		}
		calls = slices.Concat(calls, m.Fill(s, op, keys[:cases.Pick(r, n, n, n-n/8, n/2)]), m.Draw(s, r.IntN(1+n/4)))
	}
	return History{Size: cases.Pick(r, 1, n/4, n, 2*n), Stages: [][]Call{append(calls, m.Draw(s, n/2)...)}}
}

// noteTurningPoint keeps the shortest history whose last call was the first to run a statement.
func (e *explorer) noteTurningPoint(site *probe.Site, size int, calls []Call) {
	h := History{Size: size, Stages: [][]Call{calls}}
	switch i := slices.IndexFunc(e.turningPoints, func(p turningPoint) bool { return p.site == site }); {
	case i >= 0 && len(calls) < e.turningPoints[i].len():
		e.turningPoints[i].History = h
	case i < 0:
		e.turningPoints = append(e.turningPoints, turningPoint{site: site, History: h})
	}
}

// A contention is so many goroutines waiting at one statement at once, with the latest histories that had that.
type contention struct {
	site      *probe.Site
	waiting   int
	histories []History
}

// noteContention keeps a short history for further schedules. A rare contention then gets as many as a common one.
func (e *explorer) noteContention(h History, r *probe.Run) {
	const mostKept = 32
	waitsAt := make([]*probe.Site, len(h.Stages))
	for _, turn := range r.Turns {
		if turn.Thread == 0 || turn.Thread >= probe.FirstOwn {
			continue
		}
		if waitsAt[turn.Thread] = nil; turn.End != probe.Waits && turn.End != probe.Spins {
			continue
		}
		waitsAt[turn.Thread] = turn.At
		waiting := len(slices.DeleteFunc(slices.Clone(waitsAt), func(s *probe.Site) bool { return s != turn.At }))
		i := slices.IndexFunc(e.contentions, func(c contention) bool { return c.site == turn.At && c.waiting == waiting })
		if i < 0 {
			i, e.contentions = len(e.contentions), append(e.contentions, contention{site: turn.At, waiting: waiting})
		}
		if kept := e.contentions[i].histories; len(kept) == 0 || kept[len(kept)-1].schedule != h.schedule {
			e.contentions[i].histories = append(kept[max(0, len(kept)+1-mostKept):], h)
		}
	}
}

type turningPoint struct {
	site *probe.Site
	History
}

// atTurningPoint has one goroutine make such a call, while others make any.
func (m *Machine[S]) atTurningPoint(r *rand.Rand) History {
	points := slices.DeleteFunc(slices.Clone(m.explorer.turningPoints), func(p turningPoint) bool { return p.len() <= shortStart })
	if len(points) == 0 {
		points = m.explorer.turningPoints
	}
	point := cases.Pick(r, points...)
	calls := point.Stages[0]
	start, turning := calls[:len(calls)-1], calls[len(calls)-1:]
	s := &Source{Rand: r, Shares: m.Overlapping(slices.Repeat([]int{1}, len(m.Ops))), lastValue: len(calls)}
	s.Key = func() int {
		if c := cases.Pick(r, turning[0], cases.Pick(r, calls...)); m.HasKey(c.Op) && r.IntN(2) == 0 {
			return c.Args[m.keyOf(c.Op)]
		}
		return r.IntN(4 * len(calls))
	}
	if m.Ops[turning[0].Op].Sequential {
		start, turning = calls, m.Draw(s, 1)
	}
	h := History{Size: point.Size, Stages: [][]Call{start, turning}}
	for range cases.Pick(r, 1, 1, 1, 2) {
		h.Stages = append(h.Stages, m.Draw(s, 1+r.IntN(2)))
	}
	s.Shares = slices.Repeat([]int{1}, len(m.Ops))
	h.Stages = append(h.Stages, m.Draw(s, len(m.Ops)))
	return m.observed(h, r)
}

// observed starts the last stage by reading every key that a goroutine has used. What they have done to a timer shows
// only much later, so with a Sleep that stage is also made longer.
func (m *Machine[S]) observed(h History, r *rand.Rand) History {
	last := len(h.Stages) - 1
	var reads []Call
	for _, c := range slices.Concat(h.goroutines()...) {
		if !m.HasKey(c.Op) {
			continue
		}
		for _, op := range m.readers() {
			read := m.Fill(&Source{Rand: cases.NewRand(0)}, op, c.Args[m.keyOf(c.Op):][:1])[0]
			if !slices.ContainsFunc(reads, func(other Call) bool { return other.Op == op && slices.Equal(other.Args, read.Args) }) {
				reads = append(reads, read)
			}
		}
	}
	end := h.Stages[last]
	if slices.ContainsFunc(m.Ops, func(op Op[S]) bool { return op.Sleep > 0 }) {
		end = slices.Repeat(end, 4)
		cases.Shuffle(r, end)
	}
	return h.with(last, append(reads, end...))
}

// findReaders lists the operations with a key and a result that leave an empty model as it is.
func (m *Machine[S]) findReaders() (readers []int) {
	for op, share := range m.NotWaiting() {
		if share > 0 && m.HasKey(op) {
			_ = blame.PanicOf(func() { // a check will report that
				model := m.Model(1)
				if got := m.do(model, m.call(&Source{Rand: cases.NewRand(0), Keys: 1}, op)); got[0] != nil && reflect.DeepEqual(model, m.Model(1)) {
					readers = append(readers, op)
				}
			})
		}
	}
	return readers[:min(len(readers), 1)]
}
