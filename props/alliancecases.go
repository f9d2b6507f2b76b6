package props

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/internal/verify/casefile"
	"github.com/routebench/routebench/internal/verify/judge"
)

var noLimit = math.Inf(1)

// anyNumber is more destinations than any request has.
const anyNumber = math.MaxInt32

// allianceRules has the cases of a problem on alliances, and lacks its judges. Their requests have at most so many destinations.
func allianceRules[F any](count, mostDestinations int, hard bool) Rules[F, *qos.File] {
	return Rules[F, *qos.File]{
		Count:    count,
		ReadOnly: true,
		Small:    func(i, seed int) *qos.File { return smallAlliance(i, seed, mostDestinations) },
		Large:    allianceLadders(mostDestinations, hard),
		Decode:   func(data []byte) (*qos.File, bool) { return decodeAlliance(data, mostDestinations) },
		Within: func(f *qos.File, limits algos.Limits) (*qos.File, bool) {
			return f, judge.SizeBeyond(len(f.Names), "ASes", limits) == ""
		},
		Smaller: smallerAlliances,
		Size:    func(f *qos.File) int { return max(len(f.Names), len(f.Elements)/fewElements) },
		Format:  casefile.AllianceText,
		Parse: func(text, name string) (*qos.File, error) {
			return casefile.ParseAlliance(text, name, mostDestinations)
		},
		Draw: sketchAlliance,
	}
}

// fewElements count for as much as one AS in the size of a case.
const fewElements = 40

// asRead numbers the ASes as a reader of the case's file would, in the order of their first mention,
// so that the file is the very case. It reports whether the source and some destination are left.
func asRead(f qos.File) (*qos.File, bool) {
	indexes := map[qos.AS]qos.AS{qos.Anyone: qos.Anyone}
	var names []string
	index := func(v qos.AS) qos.AS {
		if _, known := indexes[v]; !known {
			indexes[v] = qos.AS(len(names))
			names = append(names, f.Names[v])
		}
		return indexes[v]
	}
	f.Elements = slices.Clone(f.Elements)
	for i, e := range f.Elements {
		f.Elements[i].Entry = index(e.Entry)
		f.Elements[i].Transit = index(e.Transit)
		f.Elements[i].Exit = index(e.Exit)
	}
	var to []qos.AS
	for _, d := range f.Request.To {
		if v, ok := indexes[d]; ok {
			to = append(to, v)
		}
	}
	from, ok := indexes[f.Request.From]
	f.Names, f.Request.From, f.Request.To = names, from, to
	return &f, ok && len(to) > 0
}

// decodeAlliance takes three bytes for the request and five for each element, among eight ASes.
func decodeAlliance(data []byte, mostDestinations int) (*qos.File, bool) {
	const ases, requestSize, elementSize, mostElements = 8, 3, 5, 24
	if len(data) < requestSize {
		return nil, false
	}
	f := qos.File{Alliance: qos.Alliance{Metrics: []string{"delay"}}}
	f.Request = qos.Request{Limits: []float64{float64(data[1])}, K: 1 + int(data[2]%4)}
	for v := range qos.AS(ases) {
		f.Names = append(f.Names, strconv.Itoa(int(v)+1))
		if v > 0 && data[0]>>v&1 != 0 && len(f.Request.To) < mostDestinations {
			f.Request.To = append(f.Request.To, v)
		}
	}
	for data = data[requestSize:]; len(data) >= elementSize && len(f.Elements) < mostElements; data = data[elementSize:] {
		e := qos.Element{Entry: qos.AS(data[0]%(ases+1)) - 1, Transit: qos.AS(data[1] % ases), Exit: qos.AS(data[2] % ases)}
		e.Cost, e.Capacity, e.Metrics = float64(data[3]), noLimit, []float64{float64(data[4] / 4)}
		if e.Transit != e.Entry && e.Transit != e.Exit {
			f.Elements = append(f.Elements, e)
		}
	}
	return asRead(f)
}

// smallerAlliances drops ASes, elements and destinations, and then simplifies the request.
func smallerAlliances(f *qos.File) iter.Seq[*qos.File] {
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
		for kept := range omissions(others) {
			if !offer(func(g *qos.File) { g.Elements = among(f, append(kept, f.Request.From, f.Request.To[0])) }) {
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
			limits[m] = noLimit
			if limit != noLimit && !offer(func(g *qos.File) { g.Request.Limits = limits }) {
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
	return slices.DeleteFunc(slices.Clone(f.Elements), func(e qos.Element) bool { return !stays[e.Entry] || !stays[e.Transit] || !stays[e.Exit] })
}

// sketchAlliance draws each link once, with the costs of the elements that use it.
func sketchAlliance(f *qos.File) (edges []Edge) {
	link := func(from, to qos.AS) *Edge {
		e := Edge{From: "AS" + f.Names[from], To: "AS" + f.Names[to]}
		i := slices.IndexFunc(edges, func(old Edge) bool { return old.From == e.From && old.To == e.To })
		if i < 0 {
			i = len(edges)
			edges = append(edges, e)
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
