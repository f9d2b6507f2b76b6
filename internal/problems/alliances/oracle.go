package alliances

import (
	"math"
	"slices"

	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/props/model"
)

// An Oracle knows the best answers on one alliance.
type Oracle struct {
	market *model.Market
	plain  *Reference
	trees  bool
	// enumerable is set if brute force can go through all routes.
	enumerable bool
}

// NewOracle decides whether brute force is affordable on a case: it is if the alliance is tiny, or if there are few
// routes to each destination.
func NewOracle(f *qos.File, trees bool) *Oracle {
	// A replayed case may be a real file, and the large shapes have few routes.
	const mostASes, fewChoices, fewASes = 12, 300, 3
	o := &Oracle{market: model.NewMarket(&f.Alliance, f.Capacity), plain: NewReference(&f.Alliance, f.Capacity), trees: trees}
	o.enumerable = len(f.Names) <= mostASes && len(f.Elements) <= fewChoices || len(f.Names) <= fewASes
	for i := 0; i < len(f.Request.To) && !o.enumerable && trees; i++ {
		routes, complete := o.plain.Paths(qos.Request{From: f.Request.From}, f.Request.To[i], fewChoices)
		if !complete || len(routes) == fewChoices {
			break
		}
		o.enumerable = i == len(f.Request.To)-1
	}
	return o
}

func (o *Oracle) best(r qos.Request) Best {
	switch {
	case o.trees && o.enumerable:
		if cheapest := o.market.CheapestTree(r); !math.IsInf(cheapest.Cost, 1) {
			return Best{Trees: []qos.Tree{cheapest}}
		}
		return Best{}
	case o.trees && len(r.To) != 1:
		return Best{Partial: true}
	case o.enumerable:
		routes := o.market.Routes(r, r.To[0])
		return Best{Trees: routes[:min(len(routes), max(r.K, 1))]}
	}
	routes, complete := o.plain.Paths(r, r.To[0], max(r.K, 1))
	return Best{Trees: routes, Partial: !complete}
}

// Judge requires a valid answer that claims no more than is true. With exact it must be the best too.
func (o *Oracle) Judge(r qos.Request, got qos.Answer, exact bool) error {
	best := o.best(r)
	if err := CompareAnswer(o.market, r, got, best, exact && !got.StoppedEarly); err != nil {
		return err
	}
	if len(got.Trees) == 0 && !got.StoppedEarly && len(best.Trees) > 0 {
		if why := o.whyPlain(r); why != "" {
			return judge.Wrong("it finds nothing, though %s", why)
		}
	}
	return nil
}

// whyPlain says why even a heuristic must serve a request that can be served, or returns "".
func (o *Oracle) whyPlain(r qos.Request) string {
	const usualMaxHops = 8
	unlimited := !slices.ContainsFunc(r.Limits, func(limit float64) bool { return limit != NoLimit })
	ordinary := !slices.ContainsFunc(o.market.Elements, func(e qos.Element) bool { return e.Entry != qos.Anyone })
	if unlimited && ordinary && len(o.market.Names) <= usualMaxHops+1 {
		return "there is no limit, and in this ordinary graph any way to the destinations will do"
	}
	for _, d := range r.To {
		routes, complete := o.plain.Paths(qos.Request{From: r.From}, d, 2)
		if !complete || len(routes) != 1 || len(routes[0].Links) > usualMaxHops {
			return ""
		}
		// A cheaper or faster walk that visits some AS twice could mislead it.
		if !model.Close(routes[0].Cost, o.plain.Bounds(d)[r.From]) {
			return ""
		}
	}
	return "there is only one route to each destination, and together they meet the request"
}
