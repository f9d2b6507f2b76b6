package testbin

import (
	"context"
	_ "embed"
	"errors"
	"path/filepath"

	"github.com/routebench/routebench/internal/base/proc"
)

// Where a function starts within a cache line can move its time by a tenth, and any edit moves all functions after
// it. The linker's -randlayout samples those places. But it gives two programs that differ by one function unrelated
// layouts, so that dozens are needed to see a change of 2 %.
//
// A patched linker lessens that variance in two standard ways. It draws each function's place from the seed and the
// function's own name, so two programs have the same layout wherever they have the same code: common random numbers.
// And the seeds 2k and 2k+1 are mirrors, in which every function lies half a line further on, so that what an edit
// does to a function's alignment cancels between them: antithetic variates. Each layout is still one that an
// ordinary build could have.

//go:embed placement.go.txt
var placementSource []byte

var placement = patch{folder: "cmd/link/internal/ld", file: "data.go", added: placementSource, edits: [][2]string{
	{"r.Shuffle(len(textp), func(i, j int) {", "gateOrder(ldr, textp); r.Shuffle(0, func(i, j int) {"},
	{"align = max(align, int32(Funcalign))", "align = max(align, int32(Funcalign)); va = gatePlace(s, va, uint64(align))"},
}}

// BuildLinker returns the path of a linker whose -randlayout works as described above.
// That takes some seconds the first time, and is then in Go's build cache.
func (t *Toolchain) BuildLinker(ctx context.Context, scratch string) (string, error) {
	overlay, err := placement.overlay(t.goroot, scratch)
	if err != nil {
		return "", err
	} else if overlay == "" {
		return "", errors.New("the source of this Go release's linker is missing, or has changed")
	}
	linker := filepath.Join(scratch, "link.exe")
	// The user's flags are for the user's code. A GOFLAGS that is empty would be read from "go env -w".
	env := []string{"GOROOT=" + t.goroot, "GOTOOLCHAIN=local", "GOFLAGS=-buildvcs=false", "GOWORK=off", "GOTMPDIR=" + scratch}
	_, err = proc.Output(ctx, filepath.Join(t.goroot, "src", "cmd"), env, filepath.Join(t.goroot, "bin", "go"),
		"build", overlay, "-ldflags=-s -w", "-o", linker, "cmd/link")
	return linker, err
}
