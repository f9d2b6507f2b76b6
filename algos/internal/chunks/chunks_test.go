package chunks

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAListIsASliceAcrossTheEndsOfChunks(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var list List[int]
	var want []int
	for len(want) < 2*size+10 {
		x := r.Int()
		list.Append(x)
		want = append(want, x)
		if place := len(want) % size; place > 1 && place < size-1 {
			continue
		}
		list.Append(0)
		list.Drop()
		list.Sort(slices.SortFunc, cmp.Compare)
		slices.Sort(want)
		list.Set(0, -x)
		want[0] = -x
		last := len(want) - 1
		if list.Len() != len(want) || *list.Last() != want[last] || list.At(last) != want[last] || !slices.Equal(list.Slice(), want) {
			t.Fatalf("they differ at a length of %d", len(want))
		}
	}
}
