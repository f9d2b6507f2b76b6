package worktree

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
)

// A Repository is the user's, which is only read.
type Repository struct {
	root string
	// Prefix is the user's folder within it.
	Prefix string
}

// Open finds the repository that holds dir.
func Open(ctx context.Context, dir string) (r Repository, err error) {
	if r.root, err = git(ctx, dir, "rev-parse", "--show-toplevel"); err != nil {
		return r, fmt.Errorf("this works in a git repository: %w", err)
	}
	r.Prefix, err = git(ctx, dir, "rev-parse", "--show-prefix")
	return r, err
}

func (r Repository) isShallow(ctx context.Context) bool {
	shallow, _ := git(ctx, r.root, "rev-parse", "--is-shallow-repository") // an old git has no answer
	return shallow == "true"
}

// Resolve finds the commit of a ref that was given to the named flag.
func (r Repository) Resolve(ctx context.Context, flag, ref string) (string, error) {
	commit, err := git(ctx, r.root, "rev-parse", "--verify", "--quiet", "--end-of-options", ref+"^{commit}")
	if err == nil || ctx.Err() != nil {
		return commit, err
	}
	if r.isShallow(ctx) {
		fetch := "git fetch --unshallow"
		if branch := strings.TrimPrefix(ref, "origin/"); !strings.ContainsAny(ref, "~^@") {
			fetch = fmt.Sprintf("git fetch --depth=1 origin %s, then use %s FETCH_HEAD", branch, flag)
		}
		return "", fmt.Errorf("this shallow clone lacks %q; fetch it with: %s (in GitHub Actions, set fetch-depth: 0)", ref, fetch)
	}
	return "", fmt.Errorf("%s %q is no commit, branch or tag in this repository; git fetch may bring it", flag, ref)
}

// Base resolves --base. "A...B" is where B forked from A, and either may be left out.
// The warning is for a base with commits that HEAD lacks.
func (r Repository) Base(ctx context.Context, ref string) (commit, warning string, err error) {
	if ref == "" {
		if ref, err = r.defaultBranch(ctx); err != nil {
			return "", "", err
		}
		ref += "..."
	}
	from, to, isFork := strings.Cut(ref, "...")
	if commit, err = r.Resolve(ctx, "--base", cmp.Or(from, "HEAD")); err != nil {
		return "", "", err
	}
	if !isFork {
		if ahead, err := git(ctx, r.root, "rev-list", "--count", "HEAD.."+commit); err == nil && ahead != "0" && !r.isShallow(ctx) {
			warning = fmt.Sprintf("%s is ahead of the fork point (commits that HEAD lacks: %s), so what changed there counts against the working tree; --base %[1]s... compares with the fork point",
				ref, ahead)
		}
		return commit, warning, nil
	}
	tip, err := r.Resolve(ctx, "--base", cmp.Or(to, "HEAD"))
	if err != nil {
		return "", "", err
	}
	if commit, err = git(ctx, r.root, "merge-base", commit, tip); err == nil || ctx.Err() != nil {
		return commit, "", err
	}
	if r.isShallow(ctx) {
		return "", "", fmt.Errorf("this shallow clone lacks the fork point %s; fetch it with: git fetch --unshallow (in GitHub Actions, set fetch-depth: 0)",
			ref)
	}
	return "", "", fmt.Errorf("--base %s: the two have no commit in common", ref)
}

// defaultBranch is the remote's, if git knows it, or else one of the usual names.
func (r Repository) defaultBranch(ctx context.Context) (string, error) {
	remote, _ := git(ctx, r.root, "symbolic-ref", "--quiet", "--short", "refs/remotes/origin/HEAD") // each of these may be unset
	configured, _ := git(ctx, r.root, "config", "init.defaultBranch")
	for _, name := range []string{remote, "origin/main", "origin/master", "main", "master", "trunk", configured} {
		if _, err := r.Resolve(ctx, "--base", name); name != "" && err == nil {
			return name, nil
		}
	}
	return "", errors.New("found no default branch; name what to compare with, as in: gate --base develop")
}
