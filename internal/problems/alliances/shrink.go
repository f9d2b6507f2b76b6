package alliances

import (
	"iter"
	"slices"

	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/internal/check/cases"
)

// SmallerAlliances drops ASes, elements and destinations, and then simplifies the request.
func SmallerAlliances(f *qos.File) iter.Seq[*qos.File] {
	return func(yield func(*qos.File) bool) {
		offer := func(change func(*qos.File)) bool {
			changed := *f
			change(&changed)
			candidate, ok := asRead(changed)
			return !ok || yield(candidate)
		}
		var others []qos.AS
		for v := range qos.AS(len(f.Names)) {
			if v != f.Request.From && v != f.Request.To[0] {
				others = append(others, v)
			}
		}
		for kept := range cases.Omissions(others) {
			if !offer(func(g *qos.File) { g.Elements = among(f, append(kept, f.Request.From, f.Request.To[0])) }) {
				return
			}
		}
		for kept := range cases.Omissions(f.Elements) {
			if !offer(func(g *qos.File) { g.Elements = kept }) {
				return
			}
		}
		for kept := range cases.Omissions(f.Request.To) {
			if !offer(func(g *qos.File) { g.Request.To = kept }) {
				return
			}
		}
		for m, limit := range f.Request.Limits {
			limits := slices.Clone(f.Request.Limits)
			limits[m] = NoLimit
			if limit != NoLimit && !offer(func(g *qos.File) { g.Request.Limits = limits }) {
				return
			}
		}
		if f.Capacity > 0 && !offer(func(g *qos.File) { g.Capacity = 0 }) {
			return
		}
		for _, k := range []int{f.Request.K / 2, f.Request.K - 1} {
			if k >= 1 && !offer(func(g *qos.File) { g.Request.K = k }) {
				return
			}
		}
	}
}

// among lists the elements that name only some ASes.
func among(f *qos.File, ases []qos.AS) []qos.Element {
	stays := map[qos.AS]bool{qos.Anyone: true}
	for _, v := range ases {
		stays[v] = true
	}
	return slices.DeleteFunc(slices.Clone(f.Elements), func(e qos.Element) bool {
		return !stays[e.Entry] || !stays[e.Transit] || !stays[e.Exit]
	})
}
