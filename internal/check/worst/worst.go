// Package worst searches for the case of some size that takes an implementation the most steps, as PerfFuzz does (Lemieux
// and others, 2018). It keeps the case with the most steps in all, and for each statement the case that has run it most
// often. The next case is made by changing the random choices of one of those, so it is one that the generator gives.
//
// Worst cases are mostly regular, so the changes work on whole runs of numbers and elements (change.go), and some cases are
// made whole from a pattern (pattern.go). What is found in a small case is stretched to the next size (resize.go).
package worst

import (
	"cmp"
	"math/rand/v2"
	"time"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/choices"
	"github.com/routebench/routebench/internal/instrument/probe"
)

// A Task is the search at one size.
type Task[C any] struct {
	Cases *rapid.Generator[C]
	Size  int
	// Fullness is a case's size over the one that is wanted. It must not exceed 1.
	Fullness func(C) float64
	// Cost runs a case. It gives no hits for one that is to be skipped, and reports whether the search may go on.
	Cost func(choices.Words, C) (hits []probe.Hit, goOn bool)
}

// A Case is one that has been run.
type Case struct {
	Words choices.Words
	Hits  []probe.Hit
	Steps int64
	// layout is found when it is first needed.
	layout   *choices.Layout
	fullness float64
}

// Steps sums some hits.
func Steps(hits []probe.Hit) (steps int64) {
	for _, hit := range hits {
		steps += int64(hit.Count)
	}
	return steps
}

// A Search goes through tasks of growing size.
type Search[C any] struct {
	Task[C]
	random *rand.Rand
	ranges map[choices.Place]knownRange
	// constants are those of the statements that have run.
	constants []int64
	known     map[*probe.Site]bool

	// Best has the most steps, and is nil until a case has fitted. walker is the one that is mostly changed next. It may
	// lose a little, so as to get off a peak.
	Best, walker *Case
	// full is a case of the size, which patterns are written into.
	full     *Case
	patterns []pattern
	// champions has the case that ran each of the sites most often.
	champions map[*probe.Site]champion
	sites     []*probe.Site
	// HasEnded is set once Cost has said so.
	HasEnded bool
	// Tried counts the cases.
	Tried int
}

type champion struct {
	*Case
	count uint32
}

// New starts a search.
func New[C any](seed int) *Search[C] {
	return &Search[C]{random: cases.NewRand(seed), ranges: make(map[choices.Place]knownRange), known: make(map[*probe.Site]bool)}
}

// Begin takes on a task. It starts from a random case, and from the best case and the best patterns of the last task.
func (s *Search[C]) Begin(t Task[C], end time.Time) {
	last, patterns := s.Best, s.patterns
	isGoing := func() bool { return !s.HasEnded && (s.Best == nil || time.Now().Before(end)) }
	s.Task, s.Best, s.walker, s.patterns, s.champions, s.sites = t, nil, nil, nil, make(map[*probe.Site]champion), nil
	if last != nil && s.layOut(last) {
		for words := range s.stretched(*last.layout) {
			if s.try(words, nil); !isGoing() {
				break
			}
		}
	}
	if s.full = s.Best; isGoing() {
		s.full = cmp.Or(s.try(Random(t, s.random), nil), s.full)
	}
	for _, p := range patterns {
		if s.full != nil && isGoing() {
			s.tryPattern(p.seed)
		}
	}
}

// Continue searches until some time.
func (s *Search[C]) Continue(end time.Time) {
	// New patterns get half of the tries at first, and fewer as the likely ones are used up.
	const likelyPatterns, championShare = 2000, 4
	for s.Best != nil && !s.HasEnded && time.Now().Before(end) {
		if s.random.IntN(2+s.Tried/likelyPatterns) == 0 {
			s.tryPattern(s.random.Int())
			continue
		}
		parent := s.walker
		if len(s.sites) > 0 && s.random.IntN(championShare) == 0 {
			parent = s.champions[cases.Pick(s.random, s.sites...)].Case
		}
		if s.layOut(parent) {
			s.try(s.changed(*parent.layout))
		}
	}
}

// try runs a case, and keeps it if it is the best in some way. like, if set, is the layout of a case that differs only in its numbers.
func (s *Search[C]) try(words choices.Words, like *choices.Layout) *Case {
	c := s.run(words, like)
	if c == nil {
		return nil
	}
	for _, hit := range c.Hits {
		if old, isKnown := s.champions[hit.Site]; hit.Count > old.count {
			if s.champions[hit.Site] = (champion{c, hit.Count}); !isKnown {
				s.sites = append(s.sites, hit.Site)
				s.learnConstants(hit.Site)
			}
		}
	}
	// Of two that take as long, the fuller has more to change. It is also all that there is to go by if nothing is counted.
	if s.Best == nil || c.Steps > s.Best.Steps || c.Steps == s.Best.Steps && c.fullness > s.Best.fullness || s.HasEnded {
		s.Best, s.walker = c, c
	}
	// This is threshold accepting (Dueck and Scheuer, 1990), with one element's share of the steps as the threshold.
	const elementsOfSlack = 1
	if slack := elementsOfSlack * float64(s.Best.Steps) / float64(s.Size); float64(c.Steps) >= float64(s.Best.Steps)-slack {
		s.walker = c
	}
	return c
}

// run gives nil for words that make no case of the size.
func (s *Search[C]) run(words choices.Words, like *choices.Layout) *Case {
	value, c := fitted(s.Task, words, s.random)
	if c == nil {
		return nil
	}
	if like != nil && len(c.Words) == len(like.Words) {
		c.layout = &choices.Layout{Words: c.Words, Lists: like.Lists, Columns: like.Columns}
	}
	hits, goOn := s.Cost(c.Words, value)
	if s.Tried, s.HasEnded = s.Tried+1, !goOn; hits == nil {
		return nil
	}
	c.Hits, c.Steps = hits, Steps(hits)
	return c
}

func (s *Search[C]) learnConstants(site *probe.Site) {
	if s.known[site] {
		return
	}
	s.known[site] = true
	for _, c := range site.Constants() {
		if !c.IsText && c.Number > 1 {
			s.constants = append(s.constants, c.Number)
		}
	}
}
