package ranges

import (
	"testing"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/base/slow"
	"github.com/routebench/routebench/props"
)

func TestRanges(t *testing.T) {
	o := props.Options{Cases: slow.Or(0, 100)} // a hundred leave out the largest
	result, err := props.LookupSuite().Check(t.Context(), lookup.BuiltOnce(Build), o)
	if err != nil || result.Failure != nil || result.Cases == 0 {
		t.Errorf("after %d cases: %v (error: %v)", result.Cases, result.Failure, err)
	}
}
