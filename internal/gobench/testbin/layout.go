package testbin

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/routebench/routebench/internal/sys/proc"
)

// A Layout is where a binary's code and variables lie. It is the seed of the linker's -randlayout, and at least 2.
//
// Where a function starts within a cache line can move its time by a tenth, and any edit moves all functions after
// it. So a comparison of two builds measures luck as well, unless each pair of runs has a new layout. But
// -randlayout gives two programs that differ by one function unrelated layouts, which is very noisy.
//
// A patched linker lessens that variance in two standard ways. It draws each function's place from the seed and the
// function's own name, so two programs have the same layout wherever they have the same code: common random numbers.
// And the seeds 2k and 2k+1 are mirrors, in which each function starts in opposite halves of a cache line, so that
// both get their turn: antithetic variates. Each layout is still one that an ordinary build could have.
type Layout int

// FirstLayout is a random one, which its mirror follows.
func FirstLayout() Layout { return Layout(2 + 2*rand.IntN(1<<28)) }

var placement = []patch{{"cmd/link/internal/ld", []edit{
	{"data.go", `r\.Shuffle\(len\(textp\),`, "routebenchOrder(ldr, textp); r.Shuffle(0,"},
	{"data.go", `va = uint64\(Rnd\(int64\(va\), int64\(align\)\)\)`, "va = routebenchPlace(ldr, s, va, uint64(align)); $0"},
}}}

// PrepareLayouts builds the patched linker. That takes some seconds the first time, and is then in Go's build cache.
// It returns what is lost if that cannot be done.
func (b *Binary) PrepareLayouts(ctx context.Context) (loss error) {
	t := b.toolchain
	switch {
	case t.linker != "" || t.noLinker != nil:
	case t.isBefore(oldestWithLayouts):
		t.noLinker = fmt.Errorf("%s cannot vary the layout of code, so a verdict holds only for where these very builds have put it", t.GOVERSION)
	default:
		if err := t.buildLinker(ctx); err != nil {
			t.noLinker = fmt.Errorf("the linker of %s cannot match layouts between the sides, which is noisier: %s", t.GOVERSION, proc.Gist(err))
		}
	}
	if b.linkCommand == nil {
		return errors.New("the linker's command line could not be learnt, so a verdict holds only for the layout of these very builds")
	}
	return t.noLinker
}

func (t *toolchain) buildLinker(ctx context.Context) error {
	overlay, err := writeOverlay(placement, t.patchable, t.scratch)
	if err != nil {
		return err
	}
	linker := filepath.Join(t.scratch, "link.exe")
	// The user's flags are for the user's code. A GOFLAGS that is empty would be read from "go env -w".
	env := append(t.buildEnv(), "GOFLAGS=-buildvcs=false", "GOWORK=off", "GOARCH=", "CGO_ENABLED=0")
	if _, err := proc.Output(ctx, filepath.Join(t.patchable, "src", "cmd"), env, t.command(), "build", overlay, "-ldflags=-s -w", "-o", linker, "cmd/link"); err != nil {
		return err
	}
	t.linker = linker
	return nil
}

// shift is how many bytes further on the variables lie.
func (l Layout) shift() int {
	const page, sectionAlignment = 4096, 32
	return sectionAlignment * rand.New(rand.NewPCG(uint64(l), 0)).IntN(page/sectionAlignment)
}

var buildInfoStart = regexp.MustCompile(`(?m)^(modinfo ".*?)(?:\\n)*(path\\t)`)

// shiftVariables changes the linker's import configuration. No flag moves the variables, but they
// follow the build information, whose readers skip blank lines.
func (l Layout) shiftVariables(config []byte) []byte {
	return buildInfoStart.ReplaceAll(config, []byte("${1}"+strings.Repeat(`\n`, l.shift())+"${2}"))
}
