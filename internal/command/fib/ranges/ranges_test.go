package ranges

import (
	"testing"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/props"
)

func TestRanges(t *testing.T) { props.Lookup(t, lookup.BuiltOnce(Build)) }
