package gate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/routebench/routebench/internal/gobench/policyfile"
	"github.com/routebench/routebench/internal/gobench/sampler"
	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/gobench/worktree"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// A Session makes one comparison after another in a repository. All have runs of the same length, and their copies
// at the same paths, so that the go command's cache serves them all.
type Session struct {
	Options
	Repository worktree.Repository
	// PolicyFile is the working tree's. The Options include what it says.
	PolicyFile policyfile.File
	scratch    string
	builder    *testbin.Builder
	sampler    sampler.Sampler
	// binaries are those of the last comparison.
	binaries []*testbin.Binary
}

// Open begins a session. Close it after use.
func Open(ctx context.Context, o Options) (s *Session, err error) {
	s = &Session{Options: o}
	if s.Repository, err = worktree.Open(ctx, o.Dir); err != nil {
		return nil, err
	}
	if err := s.readPolicy(ctx); err != nil {
		return nil, err
	}
	if s.scratch, err = worktree.NewScratch(); err != nil {
		return nil, err
	}
	if s.builder, err = testbin.NewBuilder(ctx, o.Options, s.scratch); err != nil {
		s.Close()
		return nil, err
	}
	s.sampler = sampler.Sampler{Length: s.builder.Benchtime, Budget: o.Budget, Workers: o.Workers}
	return s, nil
}

// Close removes its files.
func (s *Session) Close() { _ = os.RemoveAll(s.scratch) }

// Length is that of a run. It is zero until the first comparison has chosen it, unless the user has.
func (s *Session) Length() testbin.Benchtime { return s.sampler.Length }

// UseLength sets the length of a run, unless the user has.
func (s *Session) UseLength(length testbin.Benchtime) {
	s.sampler.Length = cmp.Or(s.sampler.Length, length)
}

// The two sides.
const (
	base = iota
	head
	sides
)

// A Request says what to compare.
type Request struct {
	// Base and Head are commits. An empty Head is the working tree.
	Base, Head string
	// Only, if set, lists all that is of interest. The benchmarks that come before those are run too, unless Alone is set.
	Only  []verdict.Key
	Alone bool
	// Earlier, if set, is a third commit, and Binaries has the digests of its test binaries, by package. A package
	// that is as it was there is not sampled.
	Earlier  string
	Binaries map[string]string
	// Blame profiles what has regressed.
	Blame bool
}

// A headError is a fault of the head's own code.
type headError struct{ error }

func (e headError) Unwrap() error { return e.error }

// IsHeadsFault reports whether a comparison failed because its head does not build, or its benchmarks fail or are missing.
func IsHeadsFault(err error) bool {
	_, isOwn := errors.AsType[headError](err)
	_, hasFailed := errors.AsType[sampler.Failure](err) // the base's is only a warning
	return isOwn || hasFailed
}

// copySides gives both a folder of one letter, so that their paths are short and of the same length.
func (s *Session) copySides(ctx context.Context, r Request) (trees [sides]*worktree.Tree, err error) {
	s.Progress("copying both sides")
	copies := [sides]worktree.Copy{
		base: {Commit: r.Base, Folder: filepath.Join(s.scratch, "a"), Name: fmt.Sprintf("the base (%.10s)", r.Base)},
		head: {Commit: r.Head, Folder: filepath.Join(s.scratch, "b"), Name: fmt.Sprintf("commit %.10s", r.Head)},
	}
	if r.Head == "" {
		copies[head].Name = "the working tree"
	}
	for _, side := range []int{head, base} {
		copies[side].Writable = s.Before != ""
		if trees[side], err = s.Repository.Copy(ctx, copies[side]); err != nil {
			return trees, err
		}
		if s.Before == "" {
			continue
		}
		s.Progress(fmt.Sprintf("running %s in %s", s.Before, trees[side].Name))
		if err := trees[side].Run(ctx, s.Before); err != nil {
			if err = fmt.Errorf("--before failed in %s: %w", trees[side].Name, err); side == head {
				err = headError{err}
			}
			return trees, err
		}
	}
	return trees, nil
}
