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

	"github.com/routebench/routebench/internal/proc"
)

const layoutFlag = "-randlayout="

// link builds a package's test binaries with their functions in a seeded random order.
// Both sides get the same seed, and so, if they have the same functions, the same luck.
func (w *workspace) link(ctx context.Context, p *testPackage, layout int) error {
	if p.layout == layout {
		return nil
	}
	p.layout = layout
	var errs [sides]error
	var builds sync.WaitGroup
	for side := range sides {
		if p.present[side] {
			p.binaries[side] = filepath.Join(w.scratch, "bin", sideNames[side], p.dir, "bench.test.exe")
			builds.Go(func() { errs[side] = w.linkSide(ctx, p, side, layout) })
		}
	}
	builds.Wait()
	return cmp.Or(errs[head], errs[base])
}

// linkSide learns from the go command how it calls the linker, and from then on calls
// that itself, in half the time. If this fails it goes back to the go command.
func (w *workspace) linkSide(ctx context.Context, p *testPackage, side, layout int) error {
	dir, order := filepath.Join(w.trees[side], p.dir), fmt.Sprint(layoutFlag, layout)
	if linker := p.linkers[side]; linker != nil {
		linker[slices.Index(linker, "-o")+1] = p.binaries[side]
		linker[slices.IndexFunc(linker, isLayoutFlag)] = order
		if _, err := output(ctx, dir, w.env(), linker[0], linker[1:]...); err == nil {
			return nil
		}
	}
	build := []string{"test", "-c", "-vet=off", "-buildvcs=false", "-ldflags=-s -w " + w.alignment + order, "-o", p.binaries[side]}
	if layout == 2 { // the first build has shown any error, uncluttered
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

// alignmentFlag starts every function on a cache line, which halves the effect of layout.
// It is empty for a linker that has no such flag.
func alignmentFlag(ctx context.Context, dir string) string {
	var usage bytes.Buffer
	cmd := proc.Command(ctx, "go", "tool", "link", "-help")
	cmd.Dir, cmd.Stderr = dir, &usage
	if _ = proc.Run(cmd); !strings.Contains(usage.String(), "-funcalign") { // the usage comes with an error
		return ""
	}
	return "-funcalign=64 "
}

func isLayoutFlag(word string) bool { return strings.HasPrefix(word, layoutFlag) }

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
	if err != nil || !slices.ContainsFunc(words, isLayoutFlag) {
		return nil
	}
	for i, word := range words {
		words[i] = strings.ReplaceAll(word, "$WORK", work[1])
	}
	return words
}
