package gate

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/gobench/testbin"
)

// runIfUnchanged passes over a package whose binary is the same as before, if it reads none of the files that have
// changed. One full run shows which it reads, from the start of the process on. It then stands for both sides. Any
// other package is OnBoth.
func (c *Comparison) runIfUnchanged(ctx context.Context, p *testPackage) (_ Presence, err error) {

	if len(p.functions(head)) == 0 {
		return OnBoth, nil
	}
	changedSince := make(map[Presence][]string)
	if p.digests[head] == p.digests[base] {
		changedSince[AsBase] = c.changed
	}
	if p.digests[head] == c.request.Binaries[p.importPath] && c.session.Before == "" { // git does not know what that writes
		if changedSince[AsEarlier], err = c.session.Repository.ChangedBetween(ctx, c.request.Earlier, c.request.Head); err != nil {
			return "", err
		}
	}
	if len(changedSince) == 0 {
		return OnBoth, nil
	}
	c.session.Progress("checking that " + p.importPath + " is unchanged")
	s := c.session.sampler
	run, err := p.binaries[head].Finish(ctx, testbin.Run{Benchtime: s.Length, TimeLimit: s.TimeLimit(0), ListFiles: true})
	if err != nil {
		return "", err
	} else if run.Err != nil {
		return "", headError{run.Err}
	}
	for _, presence := range []Presence{AsEarlier, AsBase} {
		if changed, isSameBinary := changedSince[presence]; isSameBinary && !mayHaveRead(p.binaries[head], run, changed) {
			p.first = [sides]*testbin.Process{run, run}
			return presence, nil
		}
	}
	return OnBoth, nil
}

// mayHaveRead reports whether a run may depend on one of some files, which are given from the root.
func mayHaveRead(bin *testbin.Binary, run *testbin.Process, files []string) bool {
	// Another program or a library in C can read anything, and after a change of folder the paths are not known.
	reachesOutside := func(r testbin.Result) bool { return r.Behaviour&testbin.ReachesOutside != 0 }
	if !bin.HasHooks || len(run.Results) == 0 || slices.ContainsFunc(run.Results, reachesOutside) {
		return len(files) > 0
	}
	for path, wasOpened := range run.Files {
		if !filepath.IsAbs(path) {
			path = bin.Dir + string(filepath.Separator) + path
		}
		if !wasOpened && filepath.Clean(path) == bin.Dir { // as os.Getwd does
			continue
		}
		resolved, _ := filepath.EvalSymlinks(path) // it may not exist on this side
		for _, name := range []string{path, resolved} {
			inside, isInside := bin.Tree.Inside(name)
			if isInside && slices.ContainsFunc(files, func(file string) bool { return holds(inside, file) || holds(file, inside) || holds(".git", inside) }) {
				return true
			}
		}
	}
	return false
}

// holds reports whether a path is a folder or lies below it.
func holds(folder, path string) bool { return folder == "." || strings.HasPrefix(path+"/", folder+"/") }
