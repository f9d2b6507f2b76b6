package gate

import (
	"testing"
	"time"

	"github.com/routebench/routebench/internal/base/cores"
	"github.com/routebench/routebench/internal/measure"
)

// waiting is a function with one undecided benchmark, which has had a full pair and some short ones.
func waiting(name string, estimate float64, toGo, spent time.Duration) *family {
	s := newTimes()
	s.last = measure.Judgement{Pairs: 7, Ratio: measure.Unbounded(estimate), ToGo: toGo, ShortHelps: true}
	c := &benchCase{rows: []*series{s}, hasShort: true, spent: spent}
	c.runs[short], c.runs[full] = runsSoFar{done: 3, cost: time.Second / 4}, runsSoFar{done: 1, cost: 3 * time.Second}
	s.add(full, natural, timesOf(1)...)
	return &family{name: name, cases: []*benchCase{c}}
}

func TestTimeGoesFirstToWhatLooksSlowerAndCanBeDecided(t *testing.T) {
	const s = time.Second
	for want, families := range map[string][]*family{
		"suspect":   {waiting("quiet", 1, s, 0), waiting("suspect", 1.25, 10*s, 30*s)},
		"quiet":     {waiting("hopeless", 1.021, time.Hour, 50*s), waiting("quiet", 1, s, 10*s)},
		"neglected": {waiting("quiet", 1, s, 10*s), waiting("neglected", 1, 9*s, s)},
	} {
		sch := scheduler{trial: &trial{families: families, lanes: 1}, deadline: time.Now().Add(time.Minute), free: []cores.Core{0}}
		if k := sch.next(); k == nil || k.family.name != want {
			t.Errorf("the next is %+v, not %s", k, want)
		}
	}
}

func TestAnUndecidedRowSaysItsBoundAndItsBudget(t *testing.T) {
	near, far := waiting("near", 1, 20*time.Second, 0), waiting("far", 1.02, measure.Never, 0)
	near.cases[0].rows[0].last.Ratio.High = 1.04
	now := time.Now()
	tr := trial{families: []*family{near, far}, lanes: 2, began: now.Add(-45 * time.Second), ended: now}
	if s := near.cases[0].rows[0]; s.bound() != "at most 4.0 % slower" || tr.remedy(near, s, false) != "about --budget 90s would decide it" {
		t.Error(s.bound(), tr.remedy(near, s, false))
	}
}

func TestNoLayoutIsMetTwiceAndTheShelfStaysSmall(t *testing.T) {
	p := &testPackage{shelf: newShelf()}
	quick, slow := &family{pkg: p}, &family{pkg: p}
	met := map[*family]map[layout]bool{quick: {}, slow: {}}
	for i := range 100 {
		f := map[bool]*family{true: slow, false: quick}[i%10 == 0]
		l := f.nextLayout(short)
		if met[f][l] || l < p.shelf.oldest {
			t.Fatalf("layout %d comes again", l)
		}
		met[f][l] = true
		if p.shelf.giveBack([]*build{p.shelf.borrow(l), p.shelf.borrow(l.mirror())}); len(p.shelf.builds) > leastOnShelf {
			t.Fatalf("it holds %d", len(p.shelf.builds))
		}
	}
}
