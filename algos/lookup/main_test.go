package lookup

import (
	"flag"
	"testing"

	"github.com/routebench/routebench/internal/fortests/slow"
)

// TestMain seeds rapid, unless the command line does.
func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	_ = flag.Set("rapid.nofailfile", "true")
	slow.CollectSeldom()
	m.Run()
}
