package cycle_test

import (
	"testing"

	"github.com/routebench/routebench/algos/cycle"
	"github.com/routebench/routebench/props"
)

// These are the first and smallest cases. The tests of package props go through them all.
func TestImplsBehaveAsDeclared(t *testing.T) {
	for _, impl := range cycle.Impls() {
		result, err := props.CycleSuite().Check(t.Context(), impl.New, props.Options{Cases: 40})
		if refuted := result.Failure != nil; err != nil || result.Cases == 0 || refuted != (impl.KnownWrong != "") {
			t.Errorf("%s: got %+v, with %v (%v)", impl.Name, result, result.Failure, err)
		}
	}
}
