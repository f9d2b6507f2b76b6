package gate

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/kballard/go-shellquote"

	"github.com/routebench/routebench/internal/base/proc"
)

// link builds a package's test binaries in a new random layout. Both sides get
// the same one, and so, if they have the same functions, the same luck.
func (w *workspace) link(ctx context.Context, p *testPackage) error {
	l := randomLayout()
	var errs [sides]error
	var builds sync.WaitGroup
	for side := range sides {
		if p.present[side] {
			p.binaries[side] = filepath.Join(w.scratch, "bin", sideNames[side], p.dir, "bench.test.exe")
			builds.Go(func() { errs[side] = w.linkSide(ctx, p, side, l) })
		}
	}
	builds.Wait()
	p.links++
	return cmp.Or(errs[head], errs[base])
}

// linkSide learns from the go command how it calls the linker, and from then on calls
// that itself, in half the time. If this fails it goes back to the go command, which shifts no variables.
func (w *workspace) linkSide(ctx context.Context, p *testPackage, side int, l layout) error {
	dir := filepath.Join(w.trees[side], p.dir)
	if linker := p.linkers[side]; linker != nil && l.shiftVariables(linker[slices.Index(linker, "-importcfg")+1]) == nil {
		linker[slices.Index(linker, "-o")+1] = p.binaries[side]
		linker[slices.IndexFunc(linker, isOrderFlag)] = l.flag()
		if _, err := output(ctx, dir, w.env(), linker[0], linker[1:]...); err == nil {
			return nil
		}
	}
	build := []string{"test", "-c", "-vet=off", "-buildvcs=false", "-ldflags=-s -w " + w.alignment + l.flag(), "-o", p.binaries[side]}
	if p.links == 1 { // the first build has shown any error, uncluttered
		var trace bytes.Buffer
		cmd := proc.Command(ctx, "go", append(build, "-x", "-work")...)
		cmd.Dir = dir
		cmd.Env, cmd.Stderr = append(cmd.Environ(), w.env()...), &trace
		if proc.Run(cmd) == nil {
			p.linkers[side] = linkerIn(trace.String())
			return nil
		}
	}
	if _, err := output(ctx, dir, w.env(), "go", build...); err != nil {
		return fmt.Errorf("the build of %s failed in %s: %w", p.importPath, w.describe(side), err)
	}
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
