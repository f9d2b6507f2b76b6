package alliances

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/internal/check"
)

// NoLimit is a limit, or a capacity, that never binds.
var NoLimit = math.Inf(1)

// AnyNumber is more destinations than any request has.
const AnyNumber = math.MaxInt32

// MostOfModerate bounds the size of the cases that also get the slower checks, such as further requests.
const MostOfModerate = 1000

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

// DecodeAlliance takes three bytes for the request and five for each element, among eight ASes.
func DecodeAlliance(data []byte, mostDestinations int) (*qos.File, bool) {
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
		e.Cost, e.Capacity, e.Metrics = float64(data[3]), NoLimit, []float64{float64(data[4] / 4)}
		if e.Transit != e.Entry && e.Transit != e.Exit {
			f.Elements = append(f.Elements, e)
		}
	}
	return asRead(f)
}

// Draw draws each link once, with the costs of the elements that use it.
func Draw(f *qos.File) (edges []check.Edge) {
	link := func(from, to qos.AS) *check.Edge {
		e := check.Edge{From: "AS" + f.Names[from], To: "AS" + f.Names[to]}
		i := slices.IndexFunc(edges, func(old check.Edge) bool { return old.From == e.From && old.To == e.To })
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
