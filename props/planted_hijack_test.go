package props_test

import (
	"slices"
	"testing"

	"github.com/routebench/routebench/algos/hijack"
	"github.com/routebench/routebench/props"
)

// misled is a right simulator that is given changed scenarios, and whose outcomes are then changed.
type misled struct {
	hijack.Simulator
	before func(*hijack.Scenario)
	after  func(hijack.Simulator, hijack.Scenario, node, *hijack.Outcome)
}

func (m misled) factory(g *graph) hijack.Simulator { m.Simulator = hijack.NewSweep(g); return m }

func (m misled) Simulate(s hijack.Scenario) []hijack.Outcome {
	if m.before != nil {
		m.before(&s)
	}
	outcomes := m.Simulator.Simulate(s)
	for v := 0; m.after != nil && v < len(outcomes); v++ {
		m.after(m.Simulator, s, node(v), &outcomes[v])
	}
	return outcomes
}

func without(s hijack.Set, v node) hijack.Set {
	if s = slices.Clone(s); s.Has(v) {
		s[v/64] &^= 1 << (v % 64)
	}
	return s
}

func TestPlantedHijack(t *testing.T) {
	given := func(change func(*hijack.Scenario)) hijack.Factory { return misled{before: change}.factory }
	catchAll(t, "hijack", props.HijackSuite(), []bug[hijack.Factory]{
		{"ignores OTC", given(func(s *hijack.Scenario) { s.OTC = nil }), 4},
		{"takes OTC's adopters for ASPA's", given(func(s *hijack.Scenario) { s.ASPA = s.OTC }), 4},
		{"lets the leaker set no mark", given(func(s *hijack.Scenario) { s.OTC = without(s.OTC, s.Attacker) }), 4},
		{"forgets what the victim publishes", given(func(s *hijack.Scenario) { s.ASPA = without(s.ASPA, s.Victim) }), 4},
		{"takes a forged origin for a plain hijack", given(func(s *hijack.Scenario) {
			if s.Kind == hijack.ForgedOrigin {
				s.Kind = hijack.Prefix
			}
		}), 2},
		{"has room for 64 adopters", given(func(s *hijack.Scenario) { s.ROV = s.ROV[:min(1, len(s.ROV))] }), 0},
		{"clears the caller's adopters", misled{after: func(_ hijack.Simulator, s hijack.Scenario, _ node, _ *hijack.Outcome) { clear(s.ASPA) }}.factory, 3},
		{"judges by the path, not hop by hop", misled{after: func(sim hijack.Simulator, s hijack.Scenario, v node, o *hijack.Outcome) {
			if *o == hijack.Attacker && v != s.Attacker && !slices.Contains(sim.Path(v), s.Attacker) {
				*o = hijack.Victim
			}
		}}.factory, 5},
		{"lets traffic pass the victim", misled{after: func(sim hijack.Simulator, s hijack.Scenario, v node, o *hijack.Outcome) {
			if path := sim.Path(v); v != s.Victim && len(path) > 0 && path[len(path)-1] == s.Attacker {
				*o = hijack.Attacker
			}
		}}.factory, 3},
	})
}
