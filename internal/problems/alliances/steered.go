package alliances

import (
	"slices"
	"strconv"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/algos/qos"
)

// Steered is for the searches that change a generator's numbers: a list of elements with two metrics, and a request from
// the first AS. One dear element leads to its first destination, so that there is always a case.
func Steered(mostDestinations int) *rapid.Generator[*qos.File] {
	const ases, dear, mostFurther = 1 << 8, 1 << 30, 7
	as, amounts := rapid.Uint8(), rapid.Uint16()
	amount := func(t *rapid.T) float64 { return float64(amounts.Draw(t, "amount")) }
	element := rapid.Custom(func(t *rapid.T) qos.Element {
		return qos.Element{
			Entry: qos.AS(as.Draw(t, "entry")) - 1, Transit: qos.AS(as.Draw(t, "transit")), Exit: qos.AS(as.Draw(t, "exit")),
			Cost: amount(t), Capacity: NoLimit, Metrics: []float64{amount(t), amount(t)},
		}
	})
	elements, further, names := rapid.SliceOf(element), rapid.SliceOfN(as, 0, min(mostDestinations-1, mostFurther)), make([]string, ases)
	for v := range names {
		names[v] = strconv.Itoa(v + 1)
	}
	return rapid.Custom(func(t *rapid.T) *qos.File {
		f := qos.File{Alliance: qos.Alliance{Names: names, Metrics: []string{"delay", "jitter"}}}
		f.Request = qos.Request{To: []qos.AS{1}, Limits: []float64{amount(t), amount(t)}, K: 1}
		for _, v := range further.Draw(t, "destinations") {
			if v > 0 && !slices.Contains(f.Request.To, qos.AS(v)) {
				f.Request.To = append(f.Request.To, qos.AS(v))
			}
		}
		f.Elements = slices.DeleteFunc(elements.Draw(t, "elements"), func(e qos.Element) bool { return e.Transit == e.Entry || e.Transit == e.Exit })
		f.Elements = append(f.Elements, qos.Element{Entry: qos.Anyone, Exit: 1, Cost: dear, Capacity: NoLimit, Metrics: []float64{0, 0}})
		read, _ := asRead(f)
		return read
	})
}
