package results

import (
	"os"
	"strings"
)

// processorName does without package cpuid, which links in a read of the cycle counter. The gate takes that for a clock
// that it cannot observe, and would give only plain runs to every benchmark that imports routebench.
func processorName() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // the name is then empty
	for line := range strings.Lines(string(info)) {
		if key, name, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return name
		}
	}
	return ""
}
