package sampler

import (
	"context"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/routebench/routebench/internal/gobench/benchtext"
	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// A Suite is one package's benchmarks on several sides.
type Suite struct {
	sides  []Side
	groups []*Group
	// passed counts the benchmarks that each side has run in a joint round, once the groups so far are through.
	passed []int
	layout testbin.Layout
	// cost is how long the last round of each kind took.
	cost [roundKinds]time.Duration
}

// A Side is a binary, and its first plain run. Several sides may have the same.
type Side struct {
	*testbin.Binary
	First *testbin.Process
	// MayFail means that its failure is no error. The groups that then lack a result are Stopped.
	MayFail bool
}

// NewSuite makes one without groups.
func NewSuite(sides ...Side) *Suite {
	s := &Suite{sides: sides, passed: make([]int, len(sides)), layout: testbin.FirstLayout()}
	for i, side := range sides {
		if s.firstLike(i) == i {
			s.cost[plainRound] += side.First.Took
		}
	}
	s.cost[jointRound] = s.cost[plainRound]
	return s
}

// firstLike is the first side with the same binary.
func (s *Suite) firstLike(side int) int {
	return slices.IndexFunc(s.sides, func(other Side) bool { return other.Binary == s.sides[side].Binary })
}

// A Member is a benchmark on one side.
type Member struct {
	Side int
	Name string
}

// A Group is some benchmarks that are compared with each other. Each is on a side of its own.
type Group struct {
	Members []Member
	// Stopped means that a member has given no result in a plain run, though it had in the first.
	Stopped bool

	way way
	// plain and joint have the results of each round, in the order of the members.
	plain, joint [][]testbin.Result
}

// Rounds is the group's one series. Each round has a result for every member, from a new process.
func (g *Group) Rounds() [][]testbin.Result {
	if len(g.joint) > 0 {
		return g.joint
	}
	return g.plain
}

// Method says how the Rounds were measured, given their length.
func (g *Group) Method(length testbin.Benchtime) verdict.Method {
	w := g.way
	if len(g.joint) == 0 && w.method != plain {
		w = way{plain, "there was no time for a short cut"}
	}
	return verdict.Method{Benchtime: length.String(), Measured: w.method.String(), Because: w.because}
}

// AddGroup adds one, after those that run before it. Each member must have a result in its side's first run.
func (s *Suite) AddGroup(members ...Member) *Group {
	g := &Group{Members: members}
	var first []testbin.Result
	for _, m := range members {
		first = append(first, testbin.Find(s.sides[m.Side].First.Results, m.Name))
		if why := s.sides[m.Side].Unobserved; why != nil {
			g.require(way{plain, "what it does cannot be observed: " + why.Error()})
		}
	}
	g.record(plainRound, first)
	if slices.ContainsFunc(members, func(m Member) bool { return s.position(m) < s.passed[m.Side] }) {
		g.require(way{plain, "the sides run their benchmarks in different orders"})
	}
	for _, m := range members {
		if g.kind() == jointRound {
			s.passed[m.Side] = s.position(m) + 1
		}
	}
	s.groups = append(s.groups, g)
	return g
}

func (s *Suite) position(m Member) int {
	return slices.IndexFunc(s.sides[m.Side].First.Results, func(r testbin.Result) bool { return r.Name == m.Name })
}

// functionsFor lists what a binary must run for some groups: all up to the last of them. It is nil if they have no use for it.
func (s *Suite) functionsFor(groups []*Group, runs func(side int) bool) (functions []string) {
	for _, g := range groups {
		for _, m := range g.Members {
			all := s.sides[m.Side].Functions
			if count := 1 + slices.Index(all, benchtext.FunctionOf(m.Name)); runs(m.Side) && count > len(functions) {
				functions = all[:count]
			}
		}
	}
	return functions
}

// A team has a binary for each side, all in one layout. It gives each group one round.
type team []*testbin.Binary

// link makes some teams. Call remove after use, even on an error.
func (s *Suite) link(ctx context.Context, count int, vary bool) (teams []team, remove func(), _ error) {
	var links errgroup.Group
	links.SetLimit(runtime.GOMAXPROCS(0))
	removers := slices.Repeat([]func(){func() {}}, count*len(s.sides))
	for i := range count {
		t, layout := make(team, len(s.sides)), s.layout
		teams, s.layout = append(teams, t), s.layout+1
		for side := range s.sides {
			if t[side] = s.sides[side].Binary; vary && s.firstLike(side) == side {
				links.Go(func() (err error) {
					t[side], removers[i*len(t)+side], err = t[side].Link(ctx, layout)
					return err
				})
			}
		}
	}
	err := links.Wait()
	for _, t := range teams {
		for side := range t {
			t[side] = t[s.firstLike(side)]
		}
	}
	return teams, func() {
		for _, remove := range removers {
			remove()
		}
	}, err
}
