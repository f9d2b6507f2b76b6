package props

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/problems/alliances"
)

// Path checks a qos.PathFactory.
func Path(t T, newSolver qos.PathFactory) {
	t.Helper()
	Test(t, PathSuite(), algos.Impl[qos.PathFactory]{New: newSolver})
}

// Tree checks a qos.TreeFactory.
func Tree(t T, newSolver qos.TreeFactory) {
	t.Helper()
	Test(t, TreeSuite(), algos.Impl[qos.TreeFactory]{New: newSolver})
}

// PathSuite requires valid and distinct paths in order of cost. They must cost what those
// of brute force do, or, from a qos.Heuristic, no less. What an answer claims to prove must be true.
func PathSuite() Suite[qos.PathFactory] { return solverSuite[qos.PathFactory](1200, false) }

// TreeSuite requires a valid tree that costs no less than that of brute force, if there is
// any. It must find one where that is plain, and what an answer claims to prove must be true.
func TreeSuite() Suite[qos.TreeFactory] { return solverSuite[qos.TreeFactory](600, true) }

func solverSuite[F ~func(*qos.Network) qos.Solver](count int, trees bool) Suite[F] {
	mostDestinations := 1
	if trees {
		mostDestinations = alliances.AnyNumber
	}
	rules := allianceRules[F](count, mostDestinations, true)
	rules.Judge = asCaller(func(newSolver F, f *qos.File, caller judge.Caller) error {
		return judgeSolver(newSolver, f, trees, caller)
	})
	rules.Operate = func(newSolver F, f *qos.File) { newSolver(alliances.NetworkOf(f)).Solve(f.Request) }
	rules.Program = func(d Dialogue, f *qos.File) error { return judgeSolverProgram(d, f, trees) }
	return NewSuite(rules)
}

func judgeSolver(newSolver func(*qos.Network) qos.Solver, f *qos.File, trees bool, caller judge.Caller) error {
	o := alliances.NewOracle(f, trees)
	requests := alliances.RequestsFor(f, trees)
	if len(requests) > 1 {
		// The case's own request comes last again, after those that were cut short.
		requests = slices.Insert(requests, len(requests)-1, alliances.EdgeRequests(requests[0], trees)...)
	}
	return alliances.OnNetwork(f, func(n *qos.Network) error {
		solver, bystander := newSolver(n), newSolver(bystanderNetwork())
		_, heuristic := solver.(qos.Heuristic)
		exact := !trees && !heuristic
		solve := lendingTo(solver, caller)
		var first qos.Answer
		for i, r := range requests {
			got, err := solve(r)
			if err == nil {
				err = o.Judge(r, got, exact)
			}
			if err != nil {
				return onRequest(err, f, requests, i)
			}
			if i == 0 {
				first = got
				bystander.Solve(qos.Request{From: 0, To: []qos.AS{1}})
			}
		}
		return judge.When(o.Judge(requests[0], first, exact), "a later call overwrites its answer, and then")
	})
}

// bystanderNetwork is what a second Solver works on meanwhile: one link.
func bystanderNetwork() *qos.Network {
	link := qos.Element{Entry: qos.Anyone, Transit: 0, Exit: 1, Cost: 1, Capacity: alliances.NoLimit}
	n, _ := qos.NewNetwork(&qos.Alliance{Names: []string{"1", "2"}, Elements: []qos.Element{link}}, 0) // which is valid
	return n
}

// lendingTo gives a solver each request in the caller's own memory.
func lendingTo(solver qos.Solver, caller judge.Caller) func(qos.Request) (qos.Answer, error) {
	const oddLimit = 0.001953125
	to := judge.Buffer[qos.AS]{Caller: caller, What: "the destinations"}
	limits := judge.Buffer[float64]{Caller: caller, What: "the limits", Filler: oddLimit}
	return func(r qos.Request) (qos.Answer, error) {
		r.To, r.Limits = to.Lend(r.To), limits.Lend(r.Limits)
		start := time.Now()
		got := solver.Solve(r)
		// No search fills a gigabyte this fast, let alone lasts ten seconds.
		const atOnce = 10 * time.Millisecond
		if got.StoppedEarly && r.Timeout == 0 && r.Memory == 0 && time.Since(start) < atOnce {
			return got, judge.Wrong("it stops early at once, though a Timeout and a Memory of zero mean 10 s and 1 GB")
		}
		return got, cmp.Or(to.TakeBack(), limits.TakeBack())
	}
}

// onRequest spells out a request that is not the case's own.
func onRequest(err error, f *qos.File, requests []qos.Request, i int) error {
	if i == 0 {
		return err
	}
	r := requests[i]
	to := make([]string, len(r.To))
	for i, d := range r.To {
		to[i] = f.Names[d]
	}
	words := fmt.Sprintf("from AS %s to [%s], limits %v, K %d", f.Names[r.From], strings.Join(to, " "), r.Limits, r.K)
	if r.Timeout > 0 || r.Memory > 0 {
		words += fmt.Sprintf(", Timeout %v, Memory %d", r.Timeout, r.Memory)
	}
	return judge.When(err, "on request %d to the same solver (%s)", i+1, words)
}

// judgeSolverProgram takes a program for a heuristic wherever it does not say optimal or infeasible.
func judgeSolverProgram(d Dialogue, f *qos.File, trees bool) error {
	if err := d.Load(alliances.Text(&f.Alliance, f.Capacity), "csv"); err != nil {
		return err
	}
	o, requests := alliances.NewOracle(f, trees), alliances.RequestsFor(f, trees)
	answers, err := alliances.AskAnswers(d, &f.Alliance, requests)
	for i := 0; i < len(requests) && err == nil; i++ {
		err = onRequest(o.Judge(requests[i], answers[i], false), f, requests, i)
	}
	return err
}

// allianceRules has the cases of a problem on alliances, and lacks its judges. Their requests have at most so many destinations.
func allianceRules[F any](count, mostDestinations int, hard bool) Rules[F, *qos.File] {
	const fewElements = 40 // which count for as much as one AS in the size of a case
	return Rules[F, *qos.File]{
		Count:    count,
		ReadOnly: true,
		Cases:    alliances.Steered(mostDestinations),
		Small:    func(i, seed int) *qos.File { return alliances.SmallAlliance(i, seed, mostDestinations) },
		Large:    alliances.LargeShapes(mostDestinations, hard),
		Decode:   func(data []byte) (*qos.File, bool) { return alliances.DecodeAlliance(data, mostDestinations) },
		Within: func(f *qos.File, limits algos.Limits) (*qos.File, bool) {
			return f, judge.SizeBeyond(len(f.Names), "ASes", limits.MaxSize) == ""
		},
		Smaller: alliances.SmallerAlliances,
		Size:    func(f *qos.File) int { return max(len(f.Names), len(f.Elements)/fewElements) },
		Format:  alliances.CaseText,
		Parse: func(text, name string) (*qos.File, error) {
			return alliances.ParseCase(text, name, mostDestinations)
		},
		Draw: alliances.Draw,
	}
}
