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
	// Tried counts the cases of this size, and Unfit those on which the operation has panicked outside the implementation.
	Tried, Unfit int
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

// The shares of the time. What the larger sizes do not need goes to the one that was asked for.
const smallerShare, askedShare, largerShare, simplifyingShare = 0.3, 0.45, 0.2, 0.05

func (s suite[F, C]) FindWorst(ctx context.Context, impl algos.Impl[F], examples Examples, size int, o Options) (Worst, error) {
	operating, err := s.operating(examples, o.Seed)
	if err = cmp.Or(err, choices.CanLayOut()); err != nil {
		return Worst{}, err
	}
	operating.Within = s.rulesFor(o).Within
	l := &ladder[F, C]{operating: operating, Options: o, ctx: ctx, impl: impl.New, asked: size, search: worst.New[C](int(o.Seed & math.MaxInt32))}
	l.climbSmaller()
	l.climbAsked()
	l.climbLarger()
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
	// The last that is found is of the size at hand.
	found []Slowest
	// fixed is the worst of those of that size which cannot be changed: the usual case, and the Large ones.
	fixed counted[C]
	// isStrict has every case judged, since the judge has skipped one.
	isStrict bool

	// Either ends the search. ending is the failure of the last case.
	err    error
	ending *Failure
}

// A counted is a case with the statements that it has run.
type counted[C any] struct {
	input[C]
	hits    []probe.Hit
	isUsual bool
}

func (l *ladder[F, C]) isGoing() bool { return l.err == nil && l.ending == nil && l.ctx.Err() == nil }

// after is when a share of the time will be over.
func (l *ladder[F, C]) after(share float64) time.Time {
	return time.Now().Add(time.Duration(share * float64(l.Time)))
}

// climbSmaller goes through halves of the size, or closer ones where those would be too small. Each gets twice the time of the one before.
func (l *ladder[F, C]) climbSmaller() {
	const smallestSize, closestSizes = 8, 1.2
	factor := min(2, math.Pow(float64(l.asked)/smallestSize, 1.0/(GrowthSizes-1)))
	for below := GrowthSizes - 1; below > 0 && factor > closestSizes && l.isGoing(); below-- {
		size := int(math.Round(float64(l.asked) / math.Pow(factor, float64(below))))
		_ = l.climb(size, l.after(smallerShare/float64(int(1)<<below))) // the problem need not have such a size
	}
}

func (l *ladder[F, C]) climbAsked() {
	if !l.isGoing() {
		return
	}
	if err := l.climb(l.asked, l.after(askedShare)); err != nil {
		l.err = err
	}
	if l.isGoing() && !l.isInDoubt() {
		l.search.Continue(l.after(largerShare))
		l.note(l.search.Best)
	}
	if l.isGoing() {
		l.note(l.search.Simplified(l.after(simplifyingShare)))
	}
}

// climbLarger doubles the size while the growth is in doubt, and the problem has such sizes.
func (l *ladder[F, C]) climbLarger() {
	const mostDoublings = 4
	end := l.after(largerShare)
	for size := 2 * l.asked; size <= l.asked<<mostDoublings && l.isGoing() && l.isInDoubt() && time.Now().Before(end); size *= 2 {
		if l.climb(size, l.after(largerShare/mostDoublings)) != nil {
			return
		}
	}
}

// isInDoubt reports whether larger sizes would tell more: if these are few or small, if the growth lies between two
// powers, or if it is steep but there are still too few steps for the clock to show that.
func (l *ladder[F, C]) isInDoubt() bool {
	const nearPower, steep, steepest, tellingSteps = 0.12, 1.5, 3.5, 1 << 21
	if len(l.found) < 2 {
		return true
	}
	last := *l.atHand()
	k := l.found[len(l.found)-2].ExponentTo(last)
	if k >= steepest || len(l.found) < GrowthSizes || last.Size < TellingSize || k > steep && last.Steps < tellingSteps {
		return k < steepest
	}
	overAll := l.found[len(l.found)-GrowthSizes].ExponentTo(last)
	return max(math.Abs(k-math.Round(k)), math.Abs(overAll-math.Round(k))) > nearPower
}

// climb searches one size. Its error says why there is no case of that size.
func (l *ladder[F, C]) climb(size int, end time.Time) error {
	const fullEnough = 0.6
	usual, most, err := l.turnTo(size)
	if err != nil {
		return err
	}
	fullness := func(c C) float64 { return l.extentOf(c).over(most) }
	if size > l.asked && fullness(usual.value()) < fullEnough {
		return errNoSuchSize
	}
	l.found, l.search.Tried = append(l.found, Slowest{Size: size}), 0
	l.fixed = l.count(usual)
	l.fixed.isUsual, l.atHand().UsualSteps = true, worst.Steps(l.fixed.hits)
	if l.steps.Sized == nil {
		l.tryLarge(size, fullness, end)
	}
	if l.Rules.Cases == nil || !l.isGoing() {
		l.note(nil)
		return nil
	}
	task := worst.Task[C]{Cases: l.Rules.Cases, Size: size, Fullness: fullness, Cost: func(words choices.Words, c C) ([]probe.Hit, bool) {
		hits := l.count(l.drawn(words).first(c)).hits
		return hits, l.isGoing()
	}}
	length := time.Until(end)
	l.search.Begin(task, end)
	l.search.Continue(end)
	// Judging every case is slow, so that starts only once the search has gone where the judge does not follow.
	if best := l.search.Best; !l.isStrict && l.isGoing() && best != nil && l.isSkipped(l.drawn(best.Words)) && l.isGoing() {
		l.isStrict, end = true, time.Now().Add(length)
		l.search.Begin(task, end)
		l.search.Continue(end)
	}
	l.note(l.search.Best)
	return nil
}

func (l *ladder[F, C]) atHand() *Slowest { return &l.found[len(l.found)-1] }

// tryLarge counts a case of each shape that has about the size.
func (l *ladder[F, C]) tryLarge(size int, fullness func(C) float64, end time.Time) {
	for i, shape := range l.Large {
		at := slices.IndexFunc(shape.Sizes, func(s int) bool { return s >= size/2 && s <= size })
		if at < 0 || !l.isGoing() || time.Now().After(end) {
			continue
		}
		if in := l.large(largeCase{i, shape.Sizes[at]}, int(l.Seed&math.MaxInt32)); fullness(in.value()) <= 1 {
			if c := l.count(in); worst.Steps(c.hits) > worst.Steps(l.fixed.hits) || l.ending != nil {
				l.fixed = c
			}
		}
	}
}

// isSkipped reports whether the judge gives no verdict on a case.
func (l *ladder[F, C]) isSkipped(in input[C]) bool {
	in, _ = l.within(in, l.Assume)
	err := Contain(l.ctx, l.Timeout, l.impl, func(impl F, _ *Trail) error { return l.Judge(impl, in.value()) })
	fault, isFault := errors.AsType[*Fault](err)
	switch {
	case isFault && !fault.timedOut:
		fault.Input, l.err = l.format(in.value()), fault
	case isFault || FailureOf(err) != nil && FailureOf(err).Kind == Hang:
		l.ending = new(Failure) // it still runs, and would be counted
	}
	return isFault || IsSkip(err)
}

// count runs the operation on a case within the limits. It gives no hits if the case is to be skipped.
func (l *ladder[F, C]) count(in input[C]) counted[C] {
	in, fits := l.within(in, l.Assume)
	if !fits || l.isStrict && l.isSkipped(in) {
		return counted[C]{input: in}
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
	if fault, ok := errors.AsType[*Fault](err); ok && (fault.timedOut || l.isJudge) {
		fault.Input, l.err = l.format(in.value()), fault
	} else if ok { // a workload's operation was written for its own input, and need not take every case
		l.atHand().Unfit++
		return counted[C]{input: in}
	}
	l.ending = cmp.Or(FailureOf(err), l.ending)
	return counted[C]{input: in, hits: hits}
}

// note sums up the size at hand, with the best case of its search, or nil.
func (l *ladder[F, C]) note(best *worst.Case) {
	const mostLines = 3
	f, in, hits := l.atHand(), l.fixed.input, l.fixed.hits
	f.Case = CaseRef{}
	if best != nil && (best.Steps > worst.Steps(hits) || l.search.HasEnded) {
		in, _ = l.within(l.drawn(best.Words), l.Assume)
		hits = best.Hits
	} else if l.fixed.isUsual {
		f.Case.UsualAt = f.Size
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
