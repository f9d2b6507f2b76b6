package gate

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/kballard/go-shellquote"

	"github.com/routebench/routebench/internal/base/proc"
)

// link makes a package's binaries in a layout. Both sides get the same one, so code that they share lies alike in
// both, and its effect on the time cancels in their ratio.
func (w *workspace) link(ctx context.Context, p *testPackage, l layout) (binaries [sides]string, errs [sides]error) {
	var links sync.WaitGroup
	for side := range sides {
		if p.present[side] {
			binaries[side] = filepath.Join(w.scratch, "bin", sideNames[side], p.dir, fmt.Sprintf("%010d.test.exe", l))
			links.Go(func() {
				if w.relink(ctx, p, side, l, binaries[side]) != nil {
					errs[side] = w.compile(ctx, p, side, l, binaries[side])
				}
			})
		}
	}
	links.Wait()
	return binaries, errs
}

// relink calls the linker as the go command did for the default layout, which takes half the time.
func (w *workspace) relink(ctx context.Context, p *testPackage, side int, l layout, binary string) error {
	command := slices.Clone(p.linkers[side])
	if command == nil {
		return errors.ErrUnsupported
	}
	config := &command[slices.Index(command, "-importcfg")+1]
	if err := shiftVariables(*config, binary+".cfg", l.shift()); err != nil {
		return err
	}
	*config = binary + ".cfg"
	defer os.Remove(*config)
	command[slices.Index(command, "-o")+1] = binary
	command[slices.IndexFunc(command, isOrderFlag)] = l.flag()
	_, err := proc.Output(ctx, filepath.Join(w.trees[side], p.dir), w.buildEnv(p, side), cmp.Or(w.linker, command[0]), command[1:]...)
	return err
}

func (w *workspace) buildEnv(p *testPackage, side int) []string {
	return append(w.packageEnv(p, side), w.BuildEnv...)
}

// compile builds with the go command, which shifts no variables and has no mirrors. For the default layout it learns
// how that calls the linker.
func (w *workspace) compile(ctx context.Context, p *testPackage, side int, l layout, binary string) error {
	dir := filepath.Join(w.trees[side], p.dir)
	plain := slices.Concat([]string{"test", "-c", "-vet=off", "-buildvcs=false", "-o", binary}, w.BuildFlags, w.linkFlags(l))
	build := slices.Clone(plain)
	if w.canRunInStep() {
		build = append(build, w.Overlay)
	}
	if l == defaultLayout {
		build = append(build, "-x", "-work")
	}
	var trace bytes.Buffer
	cmd := proc.Command(ctx, w.GoCommand, build...)
	cmd.Dir = dir
	cmd.Env, cmd.Stderr = append(cmd.Environ(), w.buildEnv(p, side)...), &trace
	if proc.Run(cmd) == nil {
		if l == defaultLayout {
			p.linkers[side] = linkerIn(trace.String())
		}
		return nil
	}
	// This shows the error uncluttered. If the gate's hooks were at fault, the binary does without.
	if _, err := proc.Output(ctx, dir, w.packageEnv(p, side), "go", plain...); err != nil {
		return fmt.Errorf("the build of %s failed in %s: %w", p.importPath, w.describe(side), err)
	}
	w.hooksFailed.Store(true)
	return nil
}

var (
	workLine = regexp.MustCompile(`(?m)^WORK=(.+)$`)
	linkLine = regexp.MustCompile(`(?m)^(?:GOROOT='[^']*' )?(\S*link -o .*)$`)
)

// linkerIn picks the linker's command line out of what "go test -x -work" printed, or returns nil.
func linkerIn(trace string) []string {
	work, link := workLine.FindStringSubmatch(trace), linkLine.FindStringSubmatch(trace)
	if work == nil || link == nil {
		return nil
	}
	words, err := shellquote.Split(link[1])
	if err != nil || !slices.ContainsFunc(words, isOrderFlag) || !slices.Contains(words, "-importcfg") {
		return nil
	}
	for i, word := range words {
		words[i] = strings.ReplaceAll(word, "$WORK", work[1])
	}
	return words
}

// prepareLinker builds the one that makes mirrors, if anything is timed. That is not charged to the budget.
func (t *comparison) prepareLinker(ctx context.Context) (err error) {
	isTimed := false
	for _, f := range t.functions {
		for s := range f.series() {
			isTimed = isTimed || s.sampled && slices.Contains(timerUnits, s.Unit)
		}
	}
	if !isTimed {
		return nil
	}
	t.Progress("building a linker that varies the layout")
	start := time.Now()
	if t.linker, err = t.BuildLinker(ctx, t.scratch); err != nil && ctx.Err() == nil {
		t.linker = ""
		t.warn("layouts cannot be matched between the sides, which is noisier: %s", proc.Gist(err))
	}
	t.began = t.began.Add(time.Since(start))
	t.Progress(fmt.Sprintf("sampling for up to about %s", roundedUp(time.Until(t.deadline()))))
	return ctx.Err()
}
