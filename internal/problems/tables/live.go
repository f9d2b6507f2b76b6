package tables

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/check/blame"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/check/stateful"
)

// With one writer the states of a table are a sequence, and no search for an order is needed. The writer counts the
// changes that it has begun and those that it has finished. A reader notes the one count before its call and the other after
// it, and its answer must be right in some state between the two.
//
// A fault may show for a few nanoseconds. So the writer goes round and round a short cycle of changes, while readers ask
// for just the addresses that those touch. The counts cost more than a change does, and slow the writer down, so it also
// makes bursts of changes under one count. Now and then it looks up an address itself, since two readers may clash too.

// liveGoal counts the changes that readers have seen under way.
var liveGoal = stateful.Goal{Overlaps: 400, Time: 3 * time.Millisecond}

const (
	// A fault that has shown is tried so many times more, to say how readily it comes back.
	replays = 20

	// A table lives for about so many changes, since some faults show only while it grows.
	changesPerTable = 256
	longestBurst    = 8
	mostReaders     = 3
	// Batches reach past the width of any vector.
	longestBatch = 40
)

// IsLive reports whether a table can be changed while others read it.
func IsLive(t lookup.Finder) bool {
	_, isLive := t.(lookup.Live)
	_, inserts := t.(lookup.Inserter)
	return isLive && inserts
}

// JudgeLive has a live table go through a case's changes beside readers.
func JudgeLive(newTable lookup.Factory, c Case) error {
	if len(c.Changes) == 0 {
		return nil
	}
	defer takeCores()()
	cycle := newCycle(c, Deletion(Build(newTable, nil)) != nil)
	err := cycle.judge(newTable, c.effort)
	wrong, isWrong := err.(*staleAnswer) //nolint:errorlint // it is never wrapped
	if !isWrong {
		return err
	}
	again := 0
	for range replays {
		if _, isWrong := cycle.judge(newTable, stateful.Shrinking).(*staleAnswer); isWrong { //nolint:errorlint // as above
			again++
		}
	}
	return wrong.mismatch(fmt.Sprintf("; it came back in %d of %d replays", again, replays))
}

// cores is held by the one race of this process that is under way. Two at once would keep each other waiting.
var cores = make(chan struct{}, 1)

// takeCores waits for other races to end, though not for one that hangs.
func takeCores() (release func()) {
	const patience = 100 * time.Millisecond
	select {
	case cores <- struct{}{}:
		return func() { <-cores }
	case <-time.After(patience):
		return func() {}
	}
}

// judge tries new tables until readers have overlapped with enough changes.
func (c *Cycle) judge(newTable lookup.Factory, effort stateful.Effort) error {
	began, overlaps := time.Now(), 0
	var undecided error
	err := c.race(func(seen int) lookup.Finder {
		if seen >= 0 {
			overlaps += seen
			var isSpent bool
			if isSpent, undecided = effort.IsSpent(liveGoal, overlaps, time.Since(began)); isSpent {
				return nil
			}
		}
		return Build(newTable, nil)
	})
	return cmp.Or(err, undecided)
}

// JudgeBeside takes a table once round the cycle beside readers, and reports whether they overlapped with any change.
func (c *Cycle) JudgeBeside(t lookup.Finder) (overlapped bool, _ error) {
	err := c.race(func(seen int) lookup.Finder {
		if overlapped = seen > 0; seen >= 0 {
			return nil
		}
		return t
	})
	if wrong, ok := err.(*staleAnswer); ok { //nolint:errorlint // it is never wrapped
		return true, wrong.mismatch("")
	}
	return overlapped, err
}

// A lifetime is one table's, under a writer.
type lifetime struct {
	table           lookup.Finder
	_               [cacheLine]byte
	begun, finished atomic.Int64
	_               [cacheLine]byte
	// overlaps counts the changes that readers have seen under way. One that stalls counts once, however often it is seen.
	overlaps, readers atomic.Int64
}

const cacheLine = 128

// race has readers follow the writer from table to table. next is told how many overlaps the last table had, or -1 at first.
func (c *Cycle) race(next func(overlaps int) lookup.Finder) error {
	stateful.UseTwoCores()
	var current atomic.Pointer[lifetime]
	var fault atomic.Pointer[staleAnswer]
	blame.OnThreads(1+min(max(runtime.NumCPU()-1, 1), mostReaders), func(g int, stopped *atomic.Bool) {
		r := newReader(c, &fault, stopped)
		if g > 0 {
			stateful.Await(func() bool { return current.Load() != nil || stopped.Load() })
			for l := (*lifetime)(nil); !stopped.Load(); r.ask(l) {
				if now := current.Load(); now != l {
					l = now
					l.readers.Add(1)
				}
			}
			return
		}
		defer stopped.Store(true)
		for t := next(-1); t != nil && !stopped.Load(); {
			l := &lifetime{table: t}
			current.Store(l)
			if stateful.CanOverlap() {
				stateful.Await(func() bool { return l.readers.Load() > 0 || stopped.Load() })
			}
			c.write(l, r)
			t = next(int(l.overlaps.Load()))
		}
	})
	if wrong := fault.Load(); wrong != nil {
		return wrong
	}
	return nil
}

func (c *Cycle) write(l *lifetime, r *reader) {
	inserter, deletion := l.table.(lookup.Inserter), Deletion(l.table)
	burst, readsToo := 1, r.IntN(4) == 0
	if r.IntN(2) == 0 {
		burst = 2 + r.IntN(longestBurst-1)
	}
	total := len(c.Changes)
	if c.repeats {
		total *= max(1, changesPerTable/total)
	}
	for done := 0; done < total && !r.stopped.Load(); {
		end := min(done+burst, total)
		l.begun.Store(int64(end))
		for ; done < end; done++ {
			if change := &c.Changes[done%len(c.Changes)]; change.Delete {
				deletion(change.Prefix, true)
			} else {
				inserter.Insert(change.Prefix, change.Hop)
			}
		}
		if l.finished.Store(int64(done)); readsToo {
			r.ask(l)
		}
	}
}

// A reader asks in every way that a table offers, and judges the answers.
type reader struct {
	*rand.Rand
	cycle   *Cycle
	fault   *atomic.Pointer[staleAnswer]
	stopped *atomic.Bool
	lastMet meeting

	// These are by address of the current call.
	asked     [longestBatch]*timeline
	addresses [longestBatch]netip.Addr
	got       [longestBatch]Match
	results   [longestBatch]lookup.Result
	hops      [longestBatch]lookup.Hop
}

// A meeting is a change that was seen under way: the table's lifetime, and the count of changes begun.
type meeting struct {
	*lifetime
	begun int64
}

func newReader(c *Cycle, fault *atomic.Pointer[staleAnswer], stopped *atomic.Bool) *reader {
	return &reader{Rand: rand.New(rand.NewPCG(rand.Uint64(), 0)), cycle: c, fault: fault, stopped: stopped}
}

// ask makes a few calls of one kind between two looks at the counts.
func (r *reader) ask(l *lifetime) {
	count, method := 1+r.IntN(longestBurst), "Lookup"
	matcher, matches := l.table.(lookup.Matcher)
	batcher, batches := l.table.(lookup.Batcher)
	packed, packs := l.table.(lookup.Packed)
	switch kind := r.IntN(6); {
	case kind == 0 && matches:
		method = "Match"
	case kind == 1 && batches:
		count, method = 1+r.IntN(longestBatch), "LookupBatch"
	case kind == 2 && packs:
		count, method = 1+r.IntN(longestBatch), "LookupPacked"
	}
	from := l.finished.Load()
	r.pick(count, int(from), method == "LookupPacked")
	addresses := r.addresses[:count]
	var numbers Numbers
	if method == "LookupPacked" {
		numbers = Pack(addresses)
	}

	from = l.finished.Load()
	switch method {
	case "Lookup":
		for i, a := range addresses {
			r.got[i] = HopOnly(l.table.Lookup(a))
		}
	case "Match":
		for i, a := range addresses {
			r.got[i] = WithPrefix(matcher.Match(a))
		}
	case "LookupBatch":
		batcher.LookupBatch(addresses, r.results[:count])
		for i, result := range r.results[:count] {
			r.got[i] = HopOnly(result.Hop, result.OK)
		}
	default:
		method = r.askPacked(packed, numbers)
	}
	to := l.begun.Load()

	if met := (meeting{l, to}); to > from && met != r.lastMet {
		r.lastMet = met
		l.overlaps.Add(1)
	}
	for i, got := range r.got[:count] {
		if !r.cycle.allows(r.asked[i], int(from), int(to), got) {
			r.fault.CompareAndSwap(nil, &staleAnswer{r.cycle, r.asked[i], method, got, int(from), int(to)})
			r.stopped.Store(true)
		}
	}
}

// pick mostly takes addresses that the next few changes touch, and often the same one again.
func (r *reader) pick(count, finished int, oneFamily bool) {
	for i := range count {
		t := r.cycle.near(finished+r.IntN(longestBurst), r.Rand)
		if i > 0 && (r.IntN(2) == 0 || oneFamily && t.address.Is4() != r.addresses[0].Is4()) {
			t = r.asked[i-1]
		}
		r.asked[i], r.addresses[i] = t, t.address
	}
}

func (r *reader) askPacked(packed lookup.Packed, numbers Numbers) (method string) {
	none, count := r.cycle.unusedHop, len(numbers.IPv4)+len(numbers.IPv6)
	if method = "LookupPacked4"; len(numbers.IPv4) > 0 {
		packed.LookupPacked4(numbers.IPv4, r.hops[:count], none)
	} else {
		method = "LookupPacked6"
		packed.LookupPacked6(numbers.IPv6, r.hops[:count], none)
	}
	for i, hop := range r.hops[:count] {
		r.got[i] = HopOnly(hop, hop != none)
	}
	return method
}

// A staleAnswer is right in none of the states from one count of changes to another.
type staleAnswer struct {
	cycle    *Cycle
	asked    *timeline
	method   string
	got      Match
	from, to int
}

func (s *staleAnswer) Error() string { return s.mismatch("").Error() }

func (s *staleAnswer) mismatch(more string) error {
	var allowed, changes []string
	for m := range s.cycle.between(s.asked, s.from, s.to) {
		if !slices.Contains(allowed, m.String()) {
			allowed = append(allowed, m.String())
		}
	}
	for i := s.from; i < min(s.to, s.from+len(s.cycle.Changes)); i++ {
		changes = append(changes, ChangeText(s.cycle.Changes[i%len(s.cycle.Changes)]))
	}
	when := "before its first change"
	if len(changes) > 0 {
		when = "during " + judge.Listed(len(changes), ", then ", func(i int) string { return changes[i] })
	} else if s.from > 0 {
		when = "after " + ChangeText(s.cycle.Changes[(s.from-1)%len(s.cycle.Changes)])
	}
	want := judge.Listed(len(allowed), " or ", func(i int) string { return allowed[i] })
	return judge.Differs(s.got.String(), want, "beside a writer, %s, for %v %s gives %v, but only %s is right%s",
		when, s.asked.address, s.method, s.got, want, more)
}
