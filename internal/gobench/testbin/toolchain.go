package testbin

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/version"
	"os"
	"path/filepath"
	"strings"

	"github.com/routebench/routebench/internal/sys/proc"
)

// goEnv is what "go env" says in some folder. The go command has by then switched to the toolchain that go.mod asks for.
type goEnv struct{ GOROOT, GOVERSION, GOOS, GOARCH, GOFLAGS, GOMODCACHE string }

func askGo(ctx context.Context, dir string, env []string) (e goEnv, _ error) {
	printed, err := proc.Output(ctx, dir, env, "go", "env", "-json", "GOROOT", "GOVERSION", "GOOS", "GOARCH", "GOFLAGS", "GOMODCACHE")
	if err == nil {
		err = json.Unmarshal([]byte(printed), &e)
	}
	if err != nil {
		return e, fmt.Errorf("go env: %w", err)
	}
	return e, nil
}

// A toolchain is one release of Go.
type toolchain struct {
	goEnv
	scratch string
	// patchable is a name of GOROOT under which it can be overlaid.
	patchable string
	// hooks is the build flag that puts them in. noHooks says why there is none.
	hooks   string
	noHooks error
	// linker is the path of the one that matches layouts, once it is built. noLinker says why there is none.
	linker   string
	noLinker error
}

// The oldest releases that are supported, and whose linker has -randlayout.
const oldestGo, oldestWithLayouts = "go1.22", "go1.23"

// toolchainOf finds the one that "go test" would use for a package.
func (b *Builder) toolchainOf(ctx context.Context, p Package) (*toolchain, error) {
	env, err := askGo(ctx, p.askedIn, p.env)
	if err != nil || b.toolchains[env.GOROOT] != nil {
		return b.toolchains[env.GOROOT], err
	}
	env.GOVERSION, _, _ = strings.Cut(env.GOVERSION, " ")
	t := &toolchain{goEnv: env, patchable: env.GOROOT}
	if t.isBefore(oldestGo) {
		return nil, fmt.Errorf("it would be built with %s, and the oldest that is supported is %s", env.GOVERSION, oldestGo)
	}
	if t.scratch, err = os.MkdirTemp(b.scratch, "go"); err != nil {
		return nil, err
	}
	// The go command refuses to overlay a toolchain that it has downloaded, unless under another name.
	inside, err := filepath.Rel(env.GOMODCACHE, env.GOROOT)
	if alias := filepath.Join(b.scratch, env.GOVERSION); err == nil && filepath.IsLocal(inside) && os.Symlink(env.GOROOT, alias) == nil {
		t.patchable = alias
	}
	switch {
	case !hasHooksFor(env.GOOS, env.GOARCH):
		t.noHooks = fmt.Errorf("that is not possible on %s/%s", env.GOOS, env.GOARCH)
	case b.goflags.last("overlay") != "":
		t.noHooks = errors.New("GOFLAGS has an -overlay")
	default:
		t.hooks, t.noHooks = writeOverlay(hooks, t.patchable, t.scratch)
	}
	b.toolchains[env.GOROOT] = t
	return t, nil
}

// isBefore is false for a development version.
func (t *toolchain) isBefore(release string) bool {
	return version.IsValid(t.GOVERSION) && version.Compare(t.GOVERSION, release) < 0
}

func (t *toolchain) command() string { return filepath.Join(t.GOROOT, "bin", "go") }

func (t *toolchain) buildEnv() []string {
	return []string{"GOROOT=" + t.patchable, "GOTOOLCHAIN=local", "GOTMPDIR=" + t.scratch}
}
