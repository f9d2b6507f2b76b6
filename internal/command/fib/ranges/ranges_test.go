package ranges

import (
	"testing"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/base/slow"
	"github.com/routebench/routebench/props"
)

func TestRanges(t *testing.T) {
	o := props.Options{Cases: 100} // which leaves out the largest
	if slow.Wanted() {
		o.Cases = 0
	}
	result, err := props.LookupSuite().Check(t.Context(), lookup.BuiltOnce(Build), o)
	if err != nil || result.Failure != nil || result.Cases == 0 {
		t.Errorf("after %d cases: %v (error: %v)", result.Cases, result.Failure, err)
	}
}
