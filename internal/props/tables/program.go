package tables

import (
	"errors"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/check/outside"
)

// ForProgram is the Rules.ForProgram of longest-prefix match.
func ForProgram(p check.Program, rules *check.Rules[lookup.Factory, Case]) {
	rules.Within = func(c Case, limits algos.Limits) (Case, bool) { return tableWithin(c.listable(), limits) }
	rules.Program = func(d check.Dialogue, c Case) error { return judgeProgram(dialogue{d, p.Runner}, c) }
}

// A dialogue is with a program that looks up addresses.
type dialogue struct {
	check.Dialogue
	isRunner bool
}

// judgeProgram gives a program the table that a history ends in. A runner that takes
// updates is then led through the history too.
func judgeProgram(p dialogue, c Case) error {
	right := c.Outcome()
	// Text has no agreed way to write a zone.
	probes := slices.DeleteFunc(c.Probes(ProbesAtEnd), func(a netip.Addr) bool { return a.Zone() != "" })
	if right.Len() == 0 {
		return outside.ErrUnsupported // an empty file is no table
	}
	routes := right.Routes()
	if err := p.Load(Text(routes), "txt"); err != nil {
		return err
	}
	if err := askAll(p, right, routes, probes); err != nil || !p.isRunner {
		return err
	}
	if err := judgeUpdates(p, c, routes, probes); !errors.Is(err, outside.ErrUnsupported) {
		return err
	}
	return nil
}

// askAll asks a runner for the families that the routes have, and then apart for the other, which it may decline.
func askAll(p dialogue, right *Reference, routes []lookup.Route, probes []netip.Addr) error {
	var own, foreign []netip.Addr
	for _, a := range probes {
		routed := a.Is4() == routes[0].Prefix.Addr().Is4() || a.Is4() == routes[len(routes)-1].Prefix.Addr().Is4()
		if !p.isRunner || routed && !a.Is4In6() {
			own = append(own, a)
		} else {
			foreign = append(foreign, a)
		}
	}
	if err := ask(p, right, own); err != nil {
		return err
	}
	if err := ask(p, right, foreign); !errors.Is(err, outside.ErrUnsupported) {
		return err
	}
	return nil
}

// ask takes either reading of an IPv4-mapped address, since programs and their users differ on it.
func ask(p dialogue, right *Reference, addresses []netip.Addr) error {
	if len(addresses) == 0 {
		return nil
	}
	results, err := AskHops(p, addresses)
	for i := 0; i < len(addresses) && err == nil; i++ {
		a, got := addresses[i], HopOnly(results[i].Hop, results[i].OK)
		err = CompareHop("it", a, got, WithPrefix(right.Match(a)))
		if err != nil && CompareHop("it", a, got, WithPrefix(right.Match(a.Unmap()))) == nil {
			err = nil
		}
	}
	return err
}

// judgeUpdates deletes the loaded routes, and then makes the history's changes in a few steps.
func judgeUpdates(p dialogue, c Case, loaded []lookup.Route, probes []netip.Addr) error {
	const steps = 4
	var changes []gen.Change
	for _, r := range loaded {
		changes = append(changes, withdraw(r.Prefix))
	}
	changes = append(changes, c.Changes...)
	if err := SendChanges(p, changes); err != nil {
		return err
	}
	made := 0
	for step := 1; step <= steps; step++ {
		goal := len(loaded) + len(c.Changes)*step/steps
		if goal == made {
			continue
		}
		if err := outside.Repeat(p, "update", goal-made); err != nil {
			return err
		}
		made = goal
		right := History{Changes: changes[:made]}.Outcome()
		if err := askAll(p, right, loaded, probes[:min(len(probes), MostForLaws)]); err != nil {
			return judge.When(err, "after deleting the table's routes and making the first %d changes", made-len(loaded))
		}
	}
	return nil
}
