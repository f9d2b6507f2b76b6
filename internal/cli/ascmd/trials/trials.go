// Package trials plays many random scenarios of package hijack, and sums up who was fooled.
package trials

import (
	"context"
	"errors"
	"math/bits"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/hijack"
	"github.com/routebench/routebench/internal/stats"
)

// The filters, which index a Defence.
const (
	ROV = iota
	ASPA
	OTC
	Filters
)

// Defence says who adopts each filter. Nil is a filter that is not in use.
type Defence [Filters]*Adoption

// Plan is the trials to play against each of some defences.
type Plan struct {
	Graph *asgraph.Graph
	Kind  hijack.Kind
	// Victims and Attackers are the pools from which each trial draws two different ASes.
	Victims, Attackers []asgraph.Node
	Defences           []Defence
	Trials             int
	Seed               uint64
}

// The groups of ASes that are counted. An adopter is one of any filter.
const (
	All = iota
	Adopters
	Others
	Groups
)

// Outcomes is the number of values of hijack.Outcome.
const Outcomes = int(hijack.Attacker) + 1

// Summary has, for each group and outcome, the mean share over the trials with its 95 % interval.
// Trials counts those in which the group had any AS.
type Summary [Groups]struct {
	Shares [Outcomes]stats.Interval
	Trials int
}

// A tally counts the adopters and the others of one trial by outcome.
type tally [2][Outcomes]int32

// Check reports whether two different ASes can be drawn.
func (p *Plan) Check() error {
	if len(p.Victims) == 0 || len(p.Attackers) == 0 || len(p.Victims)+len(p.Attackers) == 2 && p.Victims[0] == p.Attackers[0] {
		return errors.New("the pool has no two ASes that could be victim and attacker; see --pool, --victim and --attacker")
	}
	return nil
}

// Run gives a Summary for each defence. The same seed gives the same on any number of workers.
func (p *Plan) Run(ctx context.Context, newSimulator hijack.Factory, workers int, progress func(done int)) ([]Summary, error) {
	tallies := make([]tally, len(p.Defences)*p.Trials)
	var next, done atomic.Int64
	var running sync.WaitGroup
	for range min(workers, len(tallies)) {
		running.Go(func() {
			player := p.NewPlayer(newSimulator)
			for i := int(next.Add(1)) - 1; i < len(tallies) && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
				tallies[i] = player.play(p.Defences[i/p.Trials], i%p.Trials)
				progress(int(done.Add(1)))
			}
		})
	}
	running.Wait()
	var summaries []Summary
	for ofDefence := range slices.Chunk(tallies, p.Trials) {
		summaries = append(summaries, summarise(ofDefence))
	}
	return summaries, ctx.Err()
}

// A Player plays trials on one thread, and reuses its memory from one to the next.
type Player struct {
	*Plan
	simulator hijack.Simulator
	adopters  [Filters]hijack.Set
}

// NewPlayer returns one with a Simulator of its own.
func (p *Plan) NewPlayer(newSimulator hijack.Factory) *Player {
	player := &Player{Plan: p, simulator: newSimulator(p.Graph)}
	for filter := range player.adopters {
		player.adopters[filter] = NewSet(p.Graph)
	}
	return player
}

// Draw makes a trial's scenario, which is valid until the next. The victim adopts every filter in use, and the
// attacker none. A trial has the same two ASes against every defence, so that a curve's points differ by adoption alone.
func (p *Player) Draw(d Defence, trial int) hijack.Scenario {
	r := rand.New(rand.NewPCG(p.Seed, uint64(trial)))
	s := hijack.Scenario{Kind: p.Kind}
	for s.Victim == s.Attacker {
		s.Victim, s.Attacker = p.Victims[r.IntN(len(p.Victims))], p.Attackers[r.IntN(len(p.Attackers))]
	}
	for filter, adoption := range d {
		set := p.adopters[filter]
		clear(set)
		if own := rand.New(rand.NewPCG(r.Uint64(), r.Uint64())); adoption != nil {
			adoption.draw(own, set, p.Graph.Len())
			set.Add(s.Victim)
			remove(set, s.Attacker)
		}
	}
	s.ROV, s.ASPA, s.OTC = p.adopters[ROV], p.adopters[ASPA], p.adopters[OTC]
	return s
}

func (p *Player) play(d Defence, trial int) tally {
	s := p.Draw(d, trial)
	return p.count(s, p.simulator.Simulate(s))
}

// count leaves out the victim and the attacker. It takes 64 ASes at a time, with a word for each outcome.
func (p *Player) count(s hijack.Scenario, outcomes []hijack.Outcome) (t tally) {
	for i := 0; i < len(outcomes); i += 64 {
		chunk := outcomes[i:min(i+64, len(outcomes))]
		var victim, attacker uint64
		for _, o := range slices.Backward(chunk) {
			victim, attacker = victim<<1|uint64(o&1), attacker<<1|uint64(o>>1)
		}
		counted := ^uint64(0) >> (64 - len(chunk))
		for _, party := range [...]int{int(s.Victim), int(s.Attacker)} {
			if party/64 == i/64 {
				counted &^= 1 << (party % 64)
			}
		}
		adopts := s.ROV[i/64] | s.ASPA[i/64] | s.OTC[i/64]
		for group, members := range [...]uint64{counted & adopts, counted &^ adopts} {
			t[group][hijack.Victim] += int32(bits.OnesCount64(members & victim))
			t[group][hijack.Attacker] += int32(bits.OnesCount64(members & attacker))
			t[group][hijack.Disconnected] += int32(bits.OnesCount64(members &^ (victim | attacker)))
		}
	}
	return t
}

// summarise takes each trial's shares as one observation. Their number was fixed beforehand, so Student's interval
// is right.
func summarise(tallies []tally) (s Summary) {
	const alpha = 0.05
	for group := range s {
		var shares [Outcomes][]float64
		for _, t := range tallies {
			var counts [Outcomes]int32
			for o := range counts {
				counts[o] = [...]int32{All: t[0][o] + t[1][o], Adopters: t[0][o], Others: t[1][o]}[group]
			}
			for o, count := range counts {
				if size := counts[0] + counts[1] + counts[2]; size > 0 {
					shares[o] = append(shares[o], float64(count)/float64(size))
				}
			}
		}
		s[group].Trials = len(shares[0])
		for o := 0; o < Outcomes && s[group].Trials > 0; o++ {
			s[group].Shares[o] = stats.Mean(shares[o], alpha).Map(func(share float64) float64 { return min(max(share, 0), 1) })
		}
	}
	return s
}
