package census_test

import (
	"reflect"
	"testing"

	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/gen"
)

func TestThreadsChangeNothing(t *testing.T) {
	g := gen.Graph(1200, 1)
	want := census.Lanes(g, census.Options{Workers: 1})
	for _, impl := range census.Impls() {
		if got := impl.New(g, census.Options{Workers: 5}); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, want %v", impl.Name, got, want)
		}
	}
}
