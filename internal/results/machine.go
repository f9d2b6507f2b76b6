package results

import (
	"cmp"
	"fmt"
	"runtime"
	"strings"
	"time"
)

// NewHeader describes a document made here and now.
func NewHeader(kind string, seed uint64) Header {
	cpu := cmp.Or(strings.TrimSpace(processorName()), runtime.GOARCH)
	return Header{
		Format: Version, Kind: kind, Date: time.Now().UTC().Format(time.RFC3339), Seed: seed,
		Machine: Machine{CPU: cpu, Cores: runtime.GOMAXPROCS(0), OS: runtime.GOOS, Arch: runtime.GOARCH, Go: runtime.Version()},
	}
}

func (m Machine) String() string {
	return fmt.Sprintf("%s, %d cores, %s/%s, %s", m.CPU, m.Cores, m.OS, m.Arch, m.Go)
}
