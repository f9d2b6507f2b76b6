package tables

import (
	"errors"
	"net/netip"
	"slices"
	"strings"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/check/outside"
)

// WithinFile is TableWithin for a program, whose input must be a list of some routes.
func WithinFile(c Case, limits algos.Limits) (Case, bool) {
	c, fits := TableWithin(c.listable(), limits)
	return c, fits && c.Outcome().Len() > 0
}

// NewProgramJudge gives the judge of one program, and what tells afterwards which requests that has declined.
func NewProgramJudge(p check.Program) (judge func(check.Dialogue, Case) error, lacks func(lookup.Factory) string) {
	updates, foreign := &option{name: "updates"}, &option{name: "lookups in a family that the table has no route for"}
	judge = func(d check.Dialogue, c Case) error { return judgeProgram(dialogue{d, p.Runner, updates, foreign}, c) }
	return judge, func(lookup.Factory) string {
		return strings.Join(slices.DeleteFunc([]string{updates.lacking(), foreign.lacking()}, func(s string) bool { return s == "" }), ", ")
	}
}

// A dialogue is with a program that looks up addresses.
type dialogue struct {
	check.Dialogue
	isRunner         bool
	updates, foreign *option
}

// An option is a part of a case that a runner may decline, and still pass.
type option struct {
	name               string
	declined, accepted bool
}

// note takes the outcome of that part, and passes on any error but a refusal.
func (o *option) note(err error) error {
	if errors.Is(err, outside.ErrUnsupported) {
		o.declined = true
		return nil
	}
	o.accepted = true
	return err
}

// lacking names what has gone unchecked.
func (o *option) lacking() string {
	switch {
	case !o.declined:
		return ""
	case o.accepted:
		return "some " + o.name
	}
	return o.name
}

// judgeProgram gives a program the table that a history ends in. A runner that takes
// updates is then led through the history too.
func judgeProgram(p dialogue, c Case) error {
	right := c.Outcome()
	// Text has no agreed way to write a zone.
	probes := slices.DeleteFunc(c.Probes(ProbesAtEnd), func(a netip.Addr) bool { return a.Zone() != "" })
	routes := right.Routes()
	if err := p.Load(Text(routes), "txt"); err != nil {
		return err
	}
	if err := askAll(p, right, routes, probes); err != nil || !p.isRunner {
		return err
	}
	return p.updates.note(judgeUpdates(p, c, routes, probes))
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
	if err := ask(p, right, own); err != nil || foreign == nil {
		return err
	}
	return p.foreign.note(ask(p, right, foreign))
}

// ask takes either reading of an IPv4-mapped address, since programs and their users differ on it.
func ask(p dialogue, right *Reference, addresses []netip.Addr) error {
	if len(addresses) == 0 {
		return nil
	}
	return AskHops(p, addresses, func(results []lookup.Result) error {
		for i, a := range addresses {
			got := HopOnly(results[i].Hop, results[i].OK)
			err := CompareHop("it", a, got, WithPrefix(right.Match(a)))
			if err != nil && CompareHop("it", a, got, WithPrefix(right.Match(a.Unmap()))) != nil {
				return err
			}
		}
		return nil
	})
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
