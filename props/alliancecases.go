package props

import (
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/gen"
)

// mostToEnumerate bounds the ASes of a replayed case, since brute force must answer it.
const mostToEnumerate = 12

func allianceCases(count, maxDestinations int) cases[*qos.File] {
	return cases[*qos.File]{
		count: count,
		draw: func(i, seed int) *qos.File {
			return gen.SmallAlliance(min(3+i/6, 5+i%3), maxDestinations).Example(seed)
		},
		smaller: smallerAlliances,
		size:    func(f *qos.File) int { return len(named(f)) },
		text: func(f *qos.File) string {
			var b strings.Builder
			_ = f.Write(&b) // a Builder does not fail
			return b.String()
		},
		parse: func(r io.Reader, name string) (*qos.File, error) {
			f, err := qos.Read(r, name, qos.ReadOptions{})
			if err == nil && (f.Request.From == qos.Anyone || len(f.Request.To) == 0 || len(f.Request.To) > maxDestinations && maxDestinations == 1 || len(f.Names) > mostToEnumerate) {
				err = fmt.Errorf(`%s: a case has at most %d ASes, and lines such as "#! from 1" and "#! to 2"`, name, mostToEnumerate)
			}
			return f, err
		},
		sketch: sketchAlliance,
	}
}

// named is the set of ASes that some element names.
func named(f *qos.File) map[qos.AS]bool {
	ases := make(map[qos.AS]bool)
	for _, e := range f.Elements {
		ases[e.Entry], ases[e.Transit], ases[e.Exit] = true, true, true
	}
	delete(ases, qos.Anyone)
	return ases
}

// smallerAlliances drops ASes, elements and destinations, and then simplifies the request.
func smallerAlliances(f *qos.File) iter.Seq[*qos.File] {
	return func(yield func(*qos.File) bool) {
		offer := func(change func(*qos.File)) bool {
			g := *f
			change(&g)
			ases := named(&g)
			g.Request.To = slices.DeleteFunc(slices.Clone(g.Request.To), func(d qos.AS) bool { return !ases[d] })
			return !ases[g.Request.From] || len(g.Request.To) == 0 || yield(&g)
		}
		for v := range qos.AS(len(f.Names)) {
			kept := slices.DeleteFunc(slices.Clone(f.Elements), func(e qos.Element) bool { return e.Entry == v || e.Transit == v || e.Exit == v })
			if len(kept) < len(f.Elements) && !offer(func(g *qos.File) { g.Elements = kept }) {
				return
			}
		}
		for kept := range omissions(f.Elements) {
			if !offer(func(g *qos.File) { g.Elements = kept }) {
				return
			}
		}
		for kept := range omissions(f.Request.To) {
			if !offer(func(g *qos.File) { g.Request.To = kept }) {
				return
			}
		}
		for m, limit := range f.Request.Limits {
			limits := slices.Clone(f.Request.Limits)
			if limits[m] = math.Inf(1); limit != limits[m] && !offer(func(g *qos.File) { g.Request.Limits = limits }) {
				return
			}
		}
		_ = (f.Capacity == 0 || offer(func(g *qos.File) { g.Capacity = 0 })) && (f.Request.K <= 1 || offer(func(g *qos.File) { g.Request.K-- }))
	}
}

// sketchAlliance draws each link once, with the costs of the elements that use it.
func sketchAlliance(f *qos.File) (edges []Edge) {
	link := func(from, to qos.AS) *Edge {
		e := Edge{From: "AS" + f.Names[from], To: "AS" + f.Names[to]}
		i := slices.IndexFunc(edges, func(old Edge) bool { return old.From == e.From && old.To == e.To })
		if i < 0 {
			i, edges = len(edges), append(edges, e)
		}
		return &edges[i]
	}
	for _, e := range f.Elements {
		label := fmt.Sprint(e.Cost)
		if e.Entry != qos.Anyone {
			link(e.Entry, e.Transit)
			label += " from " + f.Names[e.Entry]
		}
		edge := link(e.Transit, e.Exit)
		edge.Label = strings.TrimPrefix(edge.Label+", "+label, ", ")
	}
	return edges
}
