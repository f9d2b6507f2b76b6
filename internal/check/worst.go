package check

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check/blame"
	"github.com/routebench/routebench/internal/check/choices"
	"github.com/routebench/routebench/internal/check/outside"
	"github.com/routebench/routebench/internal/check/worst"
	"github.com/routebench/routebench/internal/instrument/probe"
)

// Worst is what the search of one implementation has found, at each size. Claim is what it claims of the operation.
type Worst struct {
	Found []Slowest
	Claim algos.Growth
}

// A Slowest is the case of one size that has taken an implementation the most steps.
type Slowest struct {
	Size int
	// Case has its text, and also its size if it is the usual one.
	Case              CaseRef
	Steps, UsualSteps int64
	// Lines are those that took the most of them.
	Lines []Line
	// Tried counts the cases of this size.
	Tried int
	// TimedOut and Failed each end the search.
	TimedOut, Failed bool
}

// ExponentTo is k, where the steps grow as size^k from one case to a larger.
func (s Slowest) ExponentTo(larger Slowest) float64 {
	return math.Log(float64(max(larger.Steps, 1))/float64(max(s.Steps, 1))) / math.Log(float64(larger.Size)/float64(s.Size))
}

// A Line is a statement, and how often it ran.
type Line struct {
	Place string `json:"place"`
	Text  string `json:"text"`
	Steps int64  `json:"steps"`
}

// GrowthSizes is how many sizes in a row show a growth.
const GrowthSizes = 4

// TellingSize is where growth starts to tell. Many routines are rightly quadratic on fewer elements.
const TellingSize = 128

const smallestSize, closestSizes = 8, 1.2

// The shares of the time. What the larger sizes do not need goes to the one that was asked for.
const smallerShare, askedShare, largerShare, simplifyingShare = 0.3, 0.45, 0.2, 0.05

func (s suite[F, C]) FindWorst(ctx context.Context, impl algos.Impl[F], examples Examples, size int, o Options) (Worst, error) {
	operating, err := s.operating(examples, o.Seed)
	if err = cmp.Or(err, choices.CanLayOut()); err != nil {
		return Worst{}, err
	}
	operating.Within = s.rulesFor(o).Within
	l := &ladder[F, C]{operating: operating, Options: o, ctx: ctx, impl: impl.New, asked: size, search: worst.New[C](int(o.Seed & math.MaxInt32))}
	share := func(share float64) time.Time { return time.Now().Add(time.Duration(share * float64(o.Time))) }
	// The smaller sizes are halves, or closer where that would be too small. Each gets twice the time of the one before.
	factor := min(2, math.Pow(float64(size)/smallestSize, 1.0/(GrowthSizes-1)))
	for below := GrowthSizes - 1; below > 0 && l.isGoing(); below-- {
		if smaller := int(math.Round(float64(size) / math.Pow(factor, float64(below)))); factor > closestSizes {
			if l.climb(smaller, share(smallerShare/float64(int(1)<<below))); errors.Is(l.err, errNoSuchSize) {
				l.err = nil
			}
		}
	}
	if l.isGoing() {
		l.climb(size, share(askedShare))
	}
	if l.isGoing() && !l.isInDoubt() {
		l.search.Continue(share(largerShare))
		l.note()
	}
	if isInDoubt, best := l.isInDoubt(), l.search.Best; l.isGoing() && best != nil {
		l.search.Simplify(share(simplifyingShare))
		l.note()
		const mostDoublings = 4
		for i, end := 0, share(largerShare); i < mostDoublings && isInDoubt && l.isGoing() && time.Now().Before(end); i, isInDoubt = i+1, l.isInDoubt() {
			l.search.Best = cmp.Or(best, l.search.Best) // the simplified one may have lost its pattern
			best = nil
			l.climb(size<<(i+1), share(largerShare/mostDoublings))
		}
		if !IsFault(l.err) { // the problem need not have such sizes
			l.err = nil
		}
	}
	if l.OperateTime != nil && impl.Time.Formula != "" {
		impl.Time = l.OperateTime(impl.Time)
	}
	return Worst{l.found, impl.Time}, cmp.Or(ctx.Err(), l.err)
}

// A ladder is one implementation's search at growing sizes.
type ladder[F, C any] struct {
	*operating[F, C]
	Options
	ctx    context.Context
	impl   F
	search *worst.Search[C]
	asked  int
	found  []Slowest
	err    error

	// These are of the size at hand. fixed is the worse of the usual case and the Large ones, which cannot be changed.
	size      int
	fixed     input[C]
	fixedHits []probe.Hit
	isUsual   bool
	// ending is the failure of the last case.
	ending *Failure
	// isStrict has every case judged, since the judge has declined one.
	isStrict bool
}

func (l *ladder[F, C]) isGoing() bool { return l.err == nil && l.ending == nil && l.ctx.Err() == nil }

// isInDoubt reports whether larger sizes would tell more: if these are few or small, if the growth lies between two
// powers, or if it is steep but there are still too few steps for the clock to show that.
func (l *ladder[F, C]) isInDoubt() bool {
	const nearPower, steep, steepest, tellingSteps = 0.12, 1.5, 3.5, 1 << 21
	if len(l.found) < 2 {
		return true
	}
	last := l.found[len(l.found)-1]
	k := l.found[len(l.found)-2].ExponentTo(last)
	if k >= steepest || len(l.found) < GrowthSizes || last.Size < TellingSize || k > steep && last.Steps < tellingSteps {
		return k < steepest
	}
	overAll := l.found[len(l.found)-GrowthSizes].ExponentTo(last)
	return max(math.Abs(k-math.Round(k)), math.Abs(overAll-math.Round(k))) > nearPower
}

// climb searches one size.
func (l *ladder[F, C]) climb(size int, end time.Time) {
	usual, most, err := l.usual(size)
	if l.err = err; err != nil {
		return
	}
	const fullEnough = 0.6
	if size > l.asked && l.extentOf(usual.value()).over(most) < fullEnough {
		l.err = errNoSuchSize
		return
	}
	l.size, l.fixed, l.isUsual, l.search.Tried = size, usual, true, 0
	l.fixed, l.fixedHits = l.count(usual)
	l.found = append(l.found, Slowest{Size: size, UsualSteps: worst.Steps(l.fixedHits)})
	fullness := func(c C) float64 { return l.extentOf(c).over(most) }
	for shape := 0; shape < len(l.Large) && l.isGoing() && time.Now().Before(end); shape++ {
		if at := slices.IndexFunc(l.Large[shape].Sizes, func(s int) bool { return s >= size/2 && s <= size }); at >= 0 && l.steps.Sized == nil {
			if large := l.large(largeCase{shape, l.Large[shape].Sizes[at]}, int(l.Seed&math.MaxInt32)); fullness(large.value()) <= 1 {
				if large, hits := l.count(large); worst.Steps(hits) > worst.Steps(l.fixedHits) || l.ending != nil {
					l.fixed, l.fixedHits, l.isUsual = large, hits, false
				}
			}
		}
	}
	if l.Rules.Cases = l.generator(size); l.Rules.Cases == nil || !l.isGoing() {
		l.search.Best = nil
		l.note()
		return
	}
	task := worst.Task[C]{Cases: l.Rules.Cases, Size: size, Fullness: fullness, Cost: func(words choices.Words, c C) ([]probe.Hit, bool) {
		_, hits := l.count(l.drawn(words).first(c))
		return hits, l.isGoing()
	}}
	for length := time.Until(end); ; end = time.Now().Add(length) {
		l.search.Begin(task, end)
		l.search.Continue(end)
		if l.isStrict || !l.isGoing() || l.search.Best == nil || !l.isDeclined(l.drawn(l.search.Best.Words)) {
			break
		}
		l.isStrict = true
	}
	l.note()
}

func (l *ladder[F, C]) isDeclined(in input[C]) bool {
	in, _ = l.within(in, l.Assume)
	err := Contain(l.ctx, l.Timeout, l.impl, func(impl F, _ *Trail) error { return l.Judge(impl, in.value()) })
	if fault, ok := errors.AsType[*Fault](err); ok && fault.timedOut || FailureOf(err) != nil && FailureOf(err).Kind == Hang {
		l.ending = new(Failure) // it still runs, and would be counted
	}
	return errors.Is(err, ErrTooLarge) || errors.Is(err, outside.ErrUnsupported)
}

// count runs the operation on a case within the limits. It gives no hits if the case is to be skipped.
func (l *ladder[F, C]) count(in input[C]) (input[C], []probe.Hit) {
	in, fits := l.within(in, l.Assume)
	if !fits || l.isStrict && l.isDeclined(in) {
		return in, nil
	}
	// A case that crashes the process takes a while to use up its stack or its memory.
	const watchAfter, mostYields = 50 * time.Millisecond, 16
	c, operate, held := in.value(), l.Operate, new(containment)
	if l.steps.Prepare != nil {
		_, operate = l.steps.Prepare(c)
	}
	defer time.AfterFunc(watchAfter, func() { l.Watch(l.saved(in)) }).Stop()
	err := contain(l.ctx, l.Timeout, l.impl, held, func(impl F, _ *Trail) error {
		switch {
		case !l.isJudge:
			probe.StartCounting(false, nil)
		case blame.IsAllMarked[F]():
			probe.StartCounting(true, nil)
		default:
			probe.StartCounting(false, func() bool { return held.watch.Whose(blame.Current()) == blame.Impl })
		}
		before := runtime.NumGoroutine()
		operate(impl, c)
		for i := 0; i < mostYields && runtime.NumGoroutine() > before; i++ { // or what it has started would count for the next case
			runtime.Gosched()
		}
		return nil
	})
	hits := append([]probe.Hit{}, probe.StopCovering().Hits...)
	if fault, ok := errors.AsType[*Fault](err); ok && fault.timedOut {
		fault.Input, l.err = l.format(in.value()), fault
	} else if ok { // the operation was not written for such a case
		return in, nil
	}
	l.ending = FailureOf(err)
	return in, hits
}

// note sums up the size at hand.
func (l *ladder[F, C]) note() {
	const mostLines = 3
	f, in, hits := &l.found[len(l.found)-1], l.fixed, l.fixedHits
	f.Case = CaseRef{}
	if best := l.search.Best; best != nil && (best.Steps > worst.Steps(hits) || l.search.HasEnded) {
		in, _ = l.within(l.drawn(best.Words), l.Assume)
		hits = best.Hits
	} else if l.isUsual {
		f.Case.UsualAt = l.size
	}
	f.Case.Text, f.Steps, f.Tried, f.Lines = l.saved(in), worst.Steps(hits), l.search.Tried+1, nil
	if l.ending != nil {
		f.TimedOut, f.Failed = l.ending.Kind == Hang, l.ending.Kind == Panic
	}
	for _, hit := range hits {
		if i := slices.IndexFunc(f.Lines, func(line Line) bool { return line.Place == hit.Site.Place() }); i >= 0 {
			f.Lines[i].Steps += int64(hit.Count)
		} else {
			f.Lines = append(f.Lines, Line{hit.Site.Place(), hit.Site.Text, int64(hit.Count)})
		}
	}
	slices.SortStableFunc(f.Lines, func(a, b Line) int { return cmp.Compare(b.Steps, a.Steps) })
	f.Lines = f.Lines[:min(len(f.Lines), mostLines)]
}
