package bench_test

import (
	"testing"

	"github.com/routebench/routebench/bench"
	"github.com/routebench/routebench/props"
)

// The first release's Problems gave values of an internal type. This is what a program could do with them.
func TestProblemsServeAsReleased(t *testing.T) {
	p := bench.Problems()[0]
	traits, impl := p.Describe(), p.List()[0]
	if traits.Name != "cycle" || traits.About == "" || impl.Name != "kahn" || impl.About == "" || impl.KnownWrong != "" || p.Outside() == nil {
		t.Errorf("%+v, %+v", traits, impl)
	}
	if result, err := p.Check(t.Context(), 0, props.Options{Cases: 3}); err != nil || result.Cases != 3 {
		t.Errorf("%+v, %v", result, err)
	}
}
