package alliances

import (
	"slices"
	"time"

	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/internal/check/cases"
)

// RequestsFor lists the case's own request, and then others that differ from it in one way, since
// one Solver must keep them all apart. Now and then a few hundred follow at random.
func RequestsFor(f *qos.File, trees bool) []qos.Request {
	const mostVaried, longLifeEvery, longLife = 12, 64, 300
	own := f.Request
	// A file leaves out a K of one and limits that are infinite, and must replay as the very same case.
	own.K = max(own.K, 1)
	own.Limits = slices.Concat(own.Limits, slices.Repeat([]float64{NoLimit}, len(f.Metrics)-len(own.Limits)))
	if trees {
		own.K = 0
	}
	requests := []qos.Request{own}
	if len(f.Names) > mostVaried || len(f.Elements) > MostOfModerate {
		return requests
	}
	r := cases.NewRand(len(f.Elements))
	vary := func(request qos.Request, way int) qos.Request {
		switch way {
		case 0: // limits that are missing, and a K of zero
			request.Limits = request.Limits[:r.IntN(max(len(request.Limits), 1))]
			request.K = 0
		case 1:
			request.From, request.To = request.To[0], slices.Concat([]qos.AS{request.From}, request.To[1:])
		case 2:
			request.Limits = slices.Clone(request.Limits)
			for m := range request.Limits {
				request.Limits[m] *= cases.Pick(r, 0.5, 1, 2)
			}
			if !trees {
				request.K += 1 + r.IntN(2)
			}
		default: // another source or destination
			other := r.Int32N(int32(len(f.Names)))
			if other != request.From && !slices.Contains(request.To, other) && r.IntN(2) == 0 {
				request.From = other
			} else if other != request.From && !slices.Contains(request.To, other) {
				request.To = slices.Concat(request.To[1:], []qos.AS{other})
			}
		}
		return request
	}
	const ways = 4
	first := r.IntN(ways)
	requests = append(requests, vary(own, first), vary(own, (first+1+r.IntN(ways-1))%ways))
	for i := 0; i < longLife && len(f.Elements)%longLifeEvery == mostVaried && len(f.Names) == 5; i++ {
		requests = append(requests, vary(vary(own, r.IntN(ways)), ways))
	}
	return append(requests, own)
}

// EdgeRequests are for a solver in Go. They ask it to stop almost at once, and a tree solver to reach no one.
func EdgeRequests(own qos.Request, trees bool) []qos.Request {
	hurried, cramped := own, own
	hurried.Timeout, cramped.Memory = time.Nanosecond, 1
	if trees {
		return []qos.Request{hurried, cramped, {From: own.From}}
	}
	return []qos.Request{hurried, cramped}
}
