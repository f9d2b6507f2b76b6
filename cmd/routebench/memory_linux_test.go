package main

import (
	"bytes"
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/routebench/routebench/internal/fortests/exitcode"
	"github.com/routebench/routebench/internal/fortests/slow"
)

// underCap runs routebench with 2 GB of address space.
func underCap(t *testing.T, stdin []byte, args ...string) (code int, stdout, stderr string) {
	cmd := exec.CommandContext(t.Context(), "sh", append([]string{"-c", `ulimit -v 2000000 && exec routebench "$@"`, "sh"}, args...)...)
	var out, errs strings.Builder
	cmd.Stdin, cmd.Stdout, cmd.Stderr = bytes.NewReader(stdin), &out, &errs
	return exitcode.Of(cmd.Run()), out.String(), errs.String()
}

func TestACapOnMemoryChangesNothingThatFits(t *testing.T) {
	if code, out, errs := underCap(t, []byte("10.1.0.0/8 a\n"), "fib", "print", "-"); code != 0 || out != "10.0.0.0/8 a\n" || !strings.Contains(errs, "host bits") {
		t.Errorf("got %d, %q and %q", code, out, errs)
	}
	if code, _, errs := underCap(t, []byte("1|2|-1\n3|4|-1\n"), "as", "routes", "-", "--from", "1", "--to", "4"); code != 1 {
		t.Errorf("got %d and %q", code, errs)
	}
}

func TestWhatDoesNotFitUnderACapIsRefusedByName(t *testing.T) {
	slow.Because(t, "it fills 2 GB")
	var table []byte
	for i := range 6_000_000 {
		table = fmt.Appendf(table, "%d.%d.%d.0/24 %d\n", 1+i>>16, i>>8&255, i&255, i%200)
	}
	for _, args := range []string{"fib lookup - 8.8.8.8", "fib compress -", "gen table --size 20000000"} {
		code, out, errs := underCap(t, table, strings.Fields(args)...)
		if refused := code == 2 && strings.HasPrefix(errs, "routebench: ") && strings.Contains(errs, "needs more memory"); !refused && (code != 0 || out == "") {
			t.Errorf("%s: got %d and %.300q", args, code, errs)
		}
	}
}
