package worktree

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/sys/proc"
)

// A Commit is one of a line of first parents.
type Commit struct{ Hash, Subject, Date string }

// Head is the commit that is checked out. It is empty on a branch that has none yet.
func (r Repository) Head(ctx context.Context) string {
	tip, _ := git(ctx, r.root, "rev-parse", "--verify", "--quiet", "HEAD")
	return tip
}

// A State is what the working tree holds: a commit, with or without edits.
type State struct {
	Commit   string
	Parents  []string
	IsEdited bool
}

// State is zero on a branch that has no commit yet.
func (r Repository) State(ctx context.Context) (s State) {
	raw, err := git(ctx, r.root, "cat-file", "commit", "HEAD") // since a shallow clone hides the parents from all else
	if err != nil {
		return s
	}
	header, _, _ := strings.Cut(raw, "\n\n")
	for line := range strings.SplitSeq(header, "\n") {
		if parent, ok := strings.CutPrefix(line, "parent "); ok {
			s.Parents = append(s.Parents, parent)
		}
	}
	edits, err := git(ctx, r.root, "status", "--porcelain", "--untracked-files=normal")
	s.Commit, s.IsEdited = r.Head(ctx), edits != "" || err != nil
	return s
}

// Line lists the commit first, and then each first-parent commit from there to last.
func (r Repository) Line(ctx context.Context, first, last string) (line []Commit, _ error) {
	for _, which := range [][]string{{"-1", first}, {"--first-parent", "--reverse", first + ".." + last}} {
		listed, err := git(ctx, r.root, slices.Concat([]string{"log", "-z", "--no-show-signature", "--format=%H %cI %s"}, which, []string{"--"})...)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries(listed) {
			var c Commit
			c.Hash, entry, _ = strings.Cut(entry, " ")
			c.Date, c.Subject, _ = strings.Cut(entry, " ")
			line = append(line, c)
		}
	}
	return line, nil
}

// LineSince is the Line from a ref that was given to the named flag. That must be an ancestor of last.
func (r Repository) LineSince(ctx context.Context, flag, ref, last string) ([]Commit, error) {
	first, err := r.Resolve(ctx, flag, ref)
	if err != nil {
		return nil, err
	}
	if _, err := git(ctx, r.root, "merge-base", "--is-ancestor", first, last); err != nil && r.isShallow(ctx) {
		return nil, fmt.Errorf("this shallow clone lacks the commits from %s to %s; fetch them with: git fetch --unshallow (in GitHub Actions, set fetch-depth: 0)",
			ref, last)
	} else if err != nil {
		return nil, fmt.Errorf("%s %s is not an ancestor of %s; git merge-base %[2]s %[3]s names one", flag, ref, last)
	}
	return r.Line(ctx, first, last)
}

// A Branch is the commits after Fork, up to Tip.
type Branch struct{ Fork, Tip string }

// Merged lists the branches that a commit merges.
func (r Repository) Merged(ctx context.Context, commit string) (branches []Branch, _ error) {
	listed, err := git(ctx, r.root, "rev-parse", commit+"^@")
	parents := strings.Fields(listed)
	for i := 1; i < len(parents); i++ {
		if fork, err := git(ctx, r.root, "merge-base", parents[0], parents[i]); err == nil && fork != parents[i] {
			branches = append(branches, Branch{fork, parents[i]})
		}
	}
	return branches, err
}

// ChangedBetween lists the files that differ between two commits.
func (r Repository) ChangedBetween(ctx context.Context, a, b string) ([]string, error) {
	listed, err := git(ctx, r.root, "diff-tree", "-r", "-z", "--name-only", a, b)
	return entries(listed), err
}

// Editing lists those first-parent commits after first, and up to last, that change one of some files.
func (r Repository) Editing(ctx context.Context, first, last string, paths []string) ([]string, error) {
	listed, err := git(ctx, r.root, slices.Concat([]string{"--literal-pathspecs", "rev-list", "--first-parent", first + ".." + last, "--"}, paths)...)
	return strings.Fields(listed), err
}

// ReadFile gives a file of a commit, or of the working tree if that is empty. The path is from the root.
func (r Repository) ReadFile(ctx context.Context, commit, path string) (text string, exists bool, err error) {
	if commit != "" {
		if r.ObjectAt(ctx, commit, path) == "" {
			return "", false, ctx.Err()
		}
		text, err = proc.Output(ctx, r.root, nil, "git", "cat-file", "blob", commit+":"+path)
		return text, err == nil, err
	}
	switch info, err := os.Lstat(filepath.Join(r.root, path)); {
	case errors.Is(err, fs.ErrNotExist):
		return "", false, nil
	case err == nil && !info.Mode().IsRegular(): // of which a commit would give something else
		return "", false, fmt.Errorf("%s is a link or a folder, and no plain file", path)
	}
	data, err := os.ReadFile(filepath.Join(r.root, path))
	return string(data), err == nil, err
}

// ObjectAt is the hash of a file or folder in a commit. It is empty if there is none.
func (r Repository) ObjectAt(ctx context.Context, commit, path string) string {
	hash, _ := git(ctx, r.root, "rev-parse", "--verify", "--quiet", commit+":"+path)
	return hash
}
