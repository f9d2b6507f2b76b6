package props_test

import (
	"fmt"
	"iter"
	"maps"
	"net/netip"
	"regexp"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/props"
)

// These tables are right as long as nobody reads while they change. All that they share is atomic, so the race
// detector would find nothing either.

type liveFault int

const (
	noFault liveFault = iota
	deletesThenAdds
	publishesBeforeFilling
	reusesWhileRead
	writesInHalves
	keepsStaleAnswers
	clearsThenRefills
	countsBeforeCopying
	sharesBatchMemory
	matchesInTwoSteps
)

// A liveList has its routes in a linked list, the longest first.
type liveList struct {
	fault  liveFault
	head   liveNode
	routes map[netip.Prefix]lookup.Hop
	spare  *liveNode
	// finished counts the changes so far.
	finished atomic.Uint64

	// first has the answer for each value of an IPv4 address's first four bits, if only routes that short are there.
	first   [16]atomic.Uint64
	cache   atomic.Pointer[cached]
	scratch [64]atomic.Uint64
}

type liveNode struct {
	prefix    atomic.Pointer[netip.Prefix]
	hop       atomic.Uint32
	high, low atomic.Uint32
	next      atomic.Pointer[liveNode]
}

type cached struct {
	address netip.Addr
	lookup.Result
}

func liveWith(fault liveFault) lookup.Factory {
	return func() lookup.Table { return &liveList{fault: fault, routes: make(map[netip.Prefix]lookup.Hop)} }
}

func (*liveList) Live() {}

func (t *liveList) setHop(n *liveNode, hop lookup.Hop) {
	n.hop.Store(hop)
	n.high.Store(hop >> 16)
	n.low.Store(hop & 0xffff)
}

func (t *liveList) find(a netip.Addr) *liveNode {
	for n := t.head.next.Load(); n != nil; n = n.next.Load() {
		if n.prefix.Load().Contains(a.WithZone("")) {
			return n
		}
	}
	return nil
}

func (t *liveList) result(n *liveNode) lookup.Result {
	switch {
	case n == nil:
		return lookup.Result{}
	case t.fault == writesInHalves:
		return lookup.Result{Hop: n.high.Load()<<16 | n.low.Load(), OK: true}
	}
	return lookup.Result{Hop: n.hop.Load(), OK: true}
}

// answer walks the list. Atomic links alone do not make that right: a walk may pass a route's place just before the route is added, and
// then read a hop that a shorter route gets later still. So the list without a fault walks again if a change has finished meanwhile.
func (t *liveList) answer(a netip.Addr) (*liveNode, lookup.Result) {
	for {
		before, n := t.finished.Load(), t.find(a)
		if r := t.result(n); t.fault != noFault || t.finished.Load() == before {
			return n, r
		}
	}
}

func asWord(r lookup.Result) uint64 {
	if r.OK {
		return 1<<32 | uint64(r.Hop)
	}
	return 0
}

func (t *liveList) Lookup(a netip.Addr) (lookup.Hop, bool) {
	if c := t.cache.Load(); c != nil && c.address == a {
		return c.Hop, c.OK
	}
	n, r := t.answer(a)
	if t.fault == clearsThenRefills && a.Is4() && n != nil && n.prefix.Load().Bits() <= 4 {
		word := t.first[a.As4()[0]>>4].Load()
		return lookup.Hop(word), word != 0
	}
	if t.fault == keepsStaleAnswers {
		t.cache.Store(&cached{a, r})
	}
	return r.Hop, r.OK
}

// finish ends each change.
func (t *liveList) finish(p netip.Prefix) {
	t.cache.Store(nil)
	t.finished.Add(1)
	if t.fault != clearsThenRefills || !p.Addr().Is4() || p.Bits() > 4 {
		return
	}
	for i := range t.first {
		t.first[i].Store(0)
	}
	for i := range t.first {
		for length := 4; length >= 0; length-- {
			if hop, ok := t.routes[cidr.Around(netip.AddrFrom4([4]byte{byte(i << 4)}), length)]; ok {
				t.first[i].Store(asWord(lookup.Result{Hop: hop, OK: true}))
				break
			}
		}
	}
}

// before is the node after which p is, or belongs.
func (t *liveList) before(p netip.Prefix) *liveNode {
	n := &t.head
	for next := n.next.Load(); next != nil && *next.prefix.Load() != p && next.prefix.Load().Bits() >= p.Bits(); next = n.next.Load() {
		n = next
	}
	return n
}

func (t *liveList) Insert(p netip.Prefix, hop lookup.Hop) {
	if t.fault == deletesThenAdds {
		t.Delete(p)
	}
	_, had := t.routes[p]
	t.routes[p] = hop
	defer t.finish(p)
	before := t.before(p)
	if had {
		t.setHop(before.next.Load(), hop)
		return
	}
	n := new(liveNode)
	if t.fault == reusesWhileRead && t.spare != nil {
		n, t.spare = t.spare, nil
	}
	n.prefix.Store(&p)
	if t.fault == publishesBeforeFilling {
		defer t.setHop(n, hop)
	} else {
		t.setHop(n, hop)
	}
	if rest := before.next.Load(); t.fault == countsBeforeCopying && len(t.routes) == 4 { // as a table does that grows
		defer n.next.Store(rest)
	} else {
		n.next.Store(rest)
	}
	before.next.Store(n)
}

func (t *liveList) Delete(p netip.Prefix) bool {
	if _, had := t.routes[p]; !had {
		return false
	}
	delete(t.routes, p)
	before := t.before(p)
	t.spare = before.next.Load()
	before.next.Store(t.spare.next.Load())
	t.finish(p)
	return true
}

func (t *liveList) All() iter.Seq2[netip.Prefix, lookup.Hop] {
	return func(yield func(netip.Prefix, lookup.Hop) bool) {
		for _, p := range slices.SortedFunc(maps.Keys(t.routes), lookup.Compare) {
			if !yield(p, t.routes[p]) {
				return
			}
		}
	}
}

func (t *liveList) Match(a netip.Addr) (lookup.Route, bool) {
	n, found := t.answer(a)
	if n == nil {
		return lookup.Route{}, false
	}
	r := lookup.Route{Prefix: *n.prefix.Load(), Hop: found.Hop}
	if t.fault == matchesInTwoSteps {
		r.Hop, _ = t.Lookup(a)
	}
	return r, true
}

func (t *liveList) LookupBatch(addresses []netip.Addr, results []lookup.Result) {
	scratch := &t.scratch
	if t.fault != sharesBatchMemory {
		scratch = new([64]atomic.Uint64)
	}
	for start := 0; start < len(addresses); start += len(scratch) {
		part := addresses[start:min(start+len(scratch), len(addresses))]
		for i, a := range part {
			_, r := t.answer(a)
			scratch[i].Store(asWord(r))
		}
		for i := range part {
			word := scratch[i].Load()
			results[start+i] = lookup.Result{Hop: lookup.Hop(word), OK: word != 0}
		}
	}
}

// lockedTable is right, and as unlike ours as can be.
type lockedTable struct {
	sync.RWMutex
	lookup.Table
}

func (*lockedTable) Live() {}

func (t *lockedTable) Lookup(a netip.Addr) (lookup.Hop, bool) {
	t.RLock()
	defer t.RUnlock()
	return t.Table.Lookup(a)
}

func (t *lockedTable) Insert(p netip.Prefix, hop lookup.Hop) {
	t.Lock()
	defer t.Unlock()
	t.Table.Insert(p, hop)
}

func (t *lockedTable) Delete(p netip.Prefix) bool {
	t.Lock()
	defer t.Unlock()
	return t.Table.Delete(p)
}

var liveBugs = []struct {
	name string
	impl lookup.Factory
}{
	{"deletes a route and then adds it, to replace it", liveWith(deletesThenAdds)},
	{"clears a range before it refills it", liveWith(clearsThenRefills)},
	{"publishes a node before it is filled", liveWith(publishesBeforeFilling)},
	{"reuses a node while it is read", liveWith(reusesWhileRead)},
	{"keeps a stale answer in its cache", liveWith(keepsStaleAnswers)},
	{"writes a hop in two halves", liveWith(writesInHalves)},
	{"loses routes for a moment as it grows", liveWith(countsBeforeCopying)},
	{"lets two batches share memory", liveWith(sharesBatchMemory)},
	{"finds a match's prefix and hop apart", liveWith(matchesInTwoSteps)},
}

// withoutLive hides the claim, and so the check beside a writer.
type withoutLive struct {
	lookup.Table
	lookup.Matcher
	lookup.Batcher
}

// These run alone, since each wants two cores.
func TestBugsBesideAWriterAreCaught(t *testing.T) {
	if runtime.NumCPU() == 1 {
		t.Skip("nothing overlaps on one core")
	}
	const fewCases = 40
	for _, b := range liveBugs {
		t.Run(b.name, func(t *testing.T) {
			alone := func() lookup.Table { list := b.impl().(*liveList); return withoutLive{list, list, list} }
			if result, err := props.LookupSuite().Check(t.Context(), alone, props.Options{Cases: fewCases, Assume: listLimits}); err != nil || result.Failure != nil {
				t.Fatalf("it is wrong without a writer too: %v (%v)", result.Failure, err)
			}
			var cases []int
			caught := 0
			for seed := range seeds(3) {
				result := firstFailure(t, racingSuite(), b.impl, racingOptions(seed))
				if result.Failure == nil {
					t.Errorf("seed %d: not caught", seed)
				} else {
					caught++
				}
				cases = append(cases, result.Cases)
			}
			slices.Sort(cases)
			t.Logf("| %s | %d of %d | %d | %d |", b.name, caught, len(cases), cases[len(cases)/2], slices.Max(cases))
		})
	}
}

// racingSuite goes straight to the races, and racingOptions wait for cores that other packages' tests may be crowding.
// The figures in BENCH.md are taken alone and with -seeds, and then the check is the default.
func racingOptions(seed uint64) props.Options {
	o := props.Options{Seed: seed, Assume: listLimits}
	if *seedCount > 0 {
		return o
	}
	o.Timeout = 5 * time.Minute
	return o
}

func racingSuite() props.Suite[lookup.Factory] {
	if *seedCount > 0 {
		return props.LookupSuite()
	}
	return props.RacesOnly(props.LookupSuite())
}

// listLimits spare a linked list the large cases.
var listLimits = algos.Limits{MaxSize: 300}

func TestAFaultBesideAWriterIsShrunkExplainedAndReplayed(t *testing.T) {
	if runtime.NumCPU() == 1 {
		t.Skip("nothing overlaps on one core")
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	result, err := props.LookupSuite().Check(t.Context(), liveWith(deletesThenAdds), props.Options{Assume: listLimits})
	words := regexp.MustCompile(`^beside a writer, during add .*, for \S+ \w+ gives no route, but only hop .* is right; it came back in \d+ of 20 replays$`)
	if err != nil || result.Failure == nil || result.Failure.Size != 1 || !words.MatchString(result.Failure.Difference) {
		t.Fatalf("got %v (%v)", result.Failure, err)
	}
	if again := decidedReplay(t, liveWith(deletesThenAdds), result.Failure.Input); again.Failure == nil {
		t.Errorf("this does not replay: %v\n%+v", result.Failure, again)
	}
}

// decidedReplay tries again while other packages' tests keep the race from its cores.
func decidedReplay(t *testing.T, newTable lookup.Factory, input string) props.Result {
	for deadline := time.Now().Add(5 * time.Minute); ; {
		if result := firstFailure(t, props.LookupSuite(), newTable, props.Options{Replay: input}); result.Undecided == 0 || time.Now().After(deadline) {
			return result
		}
	}
}

// A stalling table is right, and stands still in its first change, as a writer does that has lost its core.
type stalling struct {
	*liveList
	once sync.Once
}

func (s *stalling) Insert(p netip.Prefix, hop lookup.Hop) {
	s.once.Do(func() { time.Sleep(100 * time.Millisecond) })
	s.liveList.Insert(p, hop)
}

func TestAReplayDoesNotPassOnOneChangeThatStalled(t *testing.T) {
	if runtime.NumCPU() == 1 {
		t.Skip("nothing overlaps on one core")
	}
	o := props.Options{Replay: "10.0.0.0/8 1\n"}
	var made atomic.Int64
	result := firstFailure(t, props.RacesOnly(props.LookupSuite()), func() lookup.Table {
		const stallingTables = 3
		if made.Add(1) <= stallingTables {
			return &stalling{liveList: liveWith(noFault)().(*liveList)}
		}
		return liveWith(deletesThenAdds)()
	}, o)
	if result.Failure == nil && result.Undecided == 0 {
		t.Errorf("it passed after %d tables: %+v", made.Load(), result)
	}
}

func TestRightTablesPassBesideAWriter(t *testing.T) {
	locked := func() lookup.Table { return &lockedTable{Table: lookup.NewPoptrie()} }
	direct := func() lookup.Table { return lookup.NewDirect() }
	for name, newTable := range map[string]lookup.Factory{"a linked list": liveWith(noFault), "poptrie behind a lock": locked, "direct": direct} {
		var accused, undecided atomic.Int64
		t.Run(name, func(t *testing.T) {
			for seed := range seeds(1) {
				t.Run(fmt.Sprint(seed), func(t *testing.T) {
					t.Parallel()
					result, err := props.LookupSuite().Check(t.Context(), newTable, props.Options{Seed: seed, Cases: 100, Assume: listLimits})
					if undecided.Add(int64(result.Undecided)); err != nil || result.Failure != nil {
						accused.Add(1)
						t.Errorf("%v (%v)", result.Failure, err)
					}
				})
			}
		})
		t.Logf("| %s | %d | %d | %d |", name, seeds(1), accused.Load(), undecided.Load())
	}
}
