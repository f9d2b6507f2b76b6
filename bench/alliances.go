package bench

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/problems/alliances"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props/model"
)

// A namedAlliance is ready for requests.
type namedAlliance struct {
	name    string
	network *qos.Network
	market  func() *model.Market
	plain   func() *alliances.Reference
	// text is the alliance as a program's input.
	text func() string
	// own is the request that its file carries, if any.
	own []qos.Request
}

func (a namedAlliance) size() int { return len(a.network.Alliance().Names) }

// onAlliance starts a workload on an alliance. It lacks its jobs, its reference and its script's queries.
func onAlliance[F any](a namedAlliance, suffix, op string) problem.Workload[F] {
	return problem.Workload[F]{
		Name: a.name + suffix, Op: op,
		Beyond: func(limits algos.Limits) string { return judge.SizeBeyond(a.size(), "ASes", limits.MaxSize) },
		Script: &problem.Script{Input: a.text},
	}
}

// with gives the alliance as a case with a request.
func (a namedAlliance) with(r qos.Request) func() string {
	return func() string {
		return alliances.CaseText(&qos.File{Alliance: *a.network.Alliance(), Request: r, Capacity: a.network.Capacity()})
	}
}

// loadAlliance reads the input's file, or else generates an alliance.
var allianceOptions = []problem.Option{
	where,
	{Name: "cost", Usage: "the amount of an edge list that is the cost, or none to count edges", NeedsFile: true},
}

func loadAlliance(in problem.Input, usualSize int) (a namedAlliance, err error) {
	f, label := new(qos.File), "alliance"
	switch {
	case in.Whole:
		err = errors.New("no command of ours reads this problem's form for programs, so there is none to time beside; use --runner")
	case in.Path != "":
		label = in.Label()
		f, err = problem.Read(in, func(r io.Reader, name string) (*qos.File, error) {
			return qos.Read(r, name, qos.ReadOptions{Format: in.Format, Cost: in.Options["cost"], Where: conditions(in), Warn: in.Warn})
		})
	case in.Size > gen.LargestAlliance:
		err = fmt.Errorf("a generated alliance has at most %d ASes", gen.LargestAlliance)
	default:
		f.Alliance = *gen.Alliance(cmp.Or(in.Size, usualSize), in.Seed)
	}
	if err != nil {
		return a, err
	}
	if len(f.Request.To) > 0 && f.Request.From != qos.Anyone {
		a.own = []qos.Request{f.Request}
	}
	a.name = in.Named(label, len(f.Names))
	a.market = sync.OnceValue(func() *model.Market { return model.NewMarket(&f.Alliance, f.Capacity) })
	a.plain = sync.OnceValue(func() *alliances.Reference { return alliances.NewReference(&f.Alliance, f.Capacity) })
	a.text = sync.OnceValue(func() string { return alliances.Text(&f.Alliance, f.Capacity) })
	a.network, err = qos.NewNetwork(&f.Alliance, f.Capacity)
	return a, err
}
