package main

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/routebench/routebench/bench/lab/internal/product"
)

// A runner around a right implementation is checked, verified and ranked, in every problem.
func TestRunnersOfEveryProblem(t *testing.T) {
	t.Parallel()
	routebench, wrapped := product.Command(t), filepath.Join(t.TempDir(), "wrapped.exe")
	if printed, err := exec.Command("go", "build", "-o", wrapped, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, printed)
	}
	for _, subject := range []string{"cycle kahn", "connect tier1", "route fifo", "census lanes", "hijack sweep", "lookup poptrie", "bounds dijkstra", "path labels", "tree ip2p"} {
		name, _, _ := strings.Cut(subject, " ")
		printed := routebench("run", name, "--impl", "r", "--runner", "r='"+wrapped+"' "+subject, "--size", "60", "--cases", "60", "--time", "1ms", "--format", "csv")
		if rows := strings.Count(printed, "\n") - 1; rows == 0 || len(regexp.MustCompile(`,r,ok,`).FindAllString(printed, -1)) != rows {
			t.Errorf("%s:\n%s", subject, printed)
		}
		if name == "lookup" && (!strings.Contains(printed, "op=update") || !strings.Contains(printed, "op=build")) {
			t.Errorf("updates or building were left out:\n%s", printed)
		}
	}
}
