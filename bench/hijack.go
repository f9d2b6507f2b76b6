package bench

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/hijack"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/problems/hijacks"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
	"github.com/routebench/routebench/props/model"
)

// Hijack benchmarks a hijack.Factory, on scenarios of every kind with all three filters in use.
func Hijack(b *testing.B, newSimulator hijack.Factory) {
	Run(b, algos.Impl[hijack.Factory]{New: newSimulator})
}

func hijackProblem() *problem.Definition[hijack.Factory] {
	return &problem.Definition[hijack.Factory]{
		Name: "hijack", About: "who believes a hijack or a leak, given some filters", Extension: "txt", Sizes: doubling(1000, 5),
		Options: []problem.Option{siblings},
		Impls:   hijack.Impls(),
		Suite:   props.HijackSuite(),
		Workloads: func(in problem.Input) ([]problem.Workload[hijack.Factory], error) {
			if in.Whole {
				return nil, errors.New("no command of ours reads this problem's form for programs, so there is none to time beside; use --runner")
			}
			in.ProgramFormat = string(asgraph.CAIDA) // as in the suite
			g, err := loadRoutable(in, 4000)
			if err != nil {
				return nil, err
			}
			set := scenarioSet{g, sync.OnceValue(func() []hijack.Scenario { return drawScenarios(newRand(in), g.size) })}
			return []problem.Workload[hijack.Factory]{set.workload()}, nil
		},
	}
}

const scenariosOfEachKind, adoptionPercent = 2, 30

func drawScenarios(r *rand.Rand, ases int) (scenarios []hijack.Scenario) {
	adopters := func() (set hijack.Set) {
		for _, v := range sample(r, ases, ases*adoptionPercent/100) {
			set.Add(v)
		}
		return set
	}
	for range scenariosOfEachKind {
		for _, kind := range hijack.Kinds() {
			parties := sample(r, ases, 2)
			scenarios = append(scenarios,
				hijack.Scenario{Kind: kind, Victim: parties[0], Attacker: parties[1], ROV: adopters(), ASPA: adopters(), OTC: adopters()})
		}
	}
	return scenarios
}

// A scenarioSet's key has a fingerprint of each scenario's outcomes and paths.
type scenarioSet struct {
	namedGraph
	scenarios func() []hijack.Scenario
}

func fingerprint(p hijacks.Played) uint64 {
	var d digest
	for v, outcome := range p.Outcomes {
		d.add(1<<32 | uint64(outcome))
		for _, hop := range p.Path(asgraph.Node(v)) {
			d.add(uint64(uint32(hop)))
		}
	}
	return uint64(d)
}

func (s scenarioSet) right(i int) hijacks.Played {
	bgp := model.NewHijack(s.get(), 1)
	return hijacks.Played{Outcomes: bgp.Simulate(s.scenarios()[i]), Path: bgp.Path}
}

// compare asks the reference again only to say what differs.
func (s scenarioSet) compare(key problem.Key, i int, got hijacks.Played) error {
	if len(got.Outcomes) == s.size && fingerprint(got) == key.Values[i] {
		return nil
	}
	return judge.On(hijacks.Compare(s.get(), got, s.right(i)), hijacks.Case{Graph: s.get(), Scenarios: s.scenarios()[:i+1]}.Text)
}

func (s scenarioSet) workload() problem.Workload[hijack.Factory] {
	w := onGraph[hijack.Factory](s.namedGraph, fmt.Sprint("/adoption=", adoptionPercent), "one scenario, of each kind in turn")
	w.Setup = func() { s.get(); s.scenarios() }
	w.Case = func() string { return hijacks.Case{Graph: s.get(), Scenarios: s.scenarios()}.Text() }
	w.Reference = func() problem.Key {
		key := problem.Key{Values: make([]uint64, len(s.scenarios()))}
		key.Against = fmt.Sprintf("BGP with whole paths, for every AS in each of %d scenarios", len(key.Values))
		inParallel(len(key.Values), func(i int) { key.Values[i] = fingerprint(s.right(i)) })
		return key
	}
	w.Prepare = func(newSimulator hijack.Factory) *problem.Job {
		simulator := newSimulator(s.get())
		verify := func(key problem.Key) (problem.Answer, error) {
			return s.guarded(func() (err error) {
				for i := 0; i < len(s.scenarios()) && err == nil; i++ {
					var got hijacks.Played
					if got, err = hijacks.NewPlayer(simulator, judge.Caller{}).Play(s.scenarios()[i]); err == nil {
						err = s.compare(key, i, got)
					}
				}
				return err
			})
		}
		return &problem.Job{Verify: verify, Run: cycling(s.scenarios(), func(scenario hijack.Scenario) { simulator.Simulate(scenario) })}
	}
	w.Script.Queries = func() (queries []string) {
		for _, scenario := range s.scenarios() {
			queries = append(queries, hijacks.ScenarioText(s.get(), scenario))
		}
		return queries
	}
	w.Script.Verify = func(p props.Dialogue, key problem.Key) (problem.Answer, error) {
		return right(hijacks.Ask(p, s.get(), w.Script.Queries(), func(i int, got hijacks.Played) error { return s.compare(key, i, got) }))
	}
	return w
}
