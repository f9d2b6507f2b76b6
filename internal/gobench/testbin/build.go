package testbin

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/internal/sys/proc"
)

// A Builder builds test binaries for one command. It is not safe for concurrent use.
type Builder struct {
	// Benchtime is the user's, from a flag or from GOFLAGS. It is zero if there is none.
	Benchtime Benchtime
	Selection Selection

	scratch               string
	goflags               goflags
	buildFlags, testFlags []string
	// nameSuffix is the GOMAXPROCS that is expected to end each name.
	nameSuffix string
	// severalThreadCounts means that each benchmark runs more than once, as with -cpu=1,2 in GOFLAGS.
	severalThreadCounts bool
	toolchains          map[string]*toolchain // by GOROOT
}

// NewBuilder makes one that writes into scratch.
func NewBuilder(ctx context.Context, o Options, scratch string) (_ *Builder, err error) {
	b := &Builder{Benchtime: o.Benchtime, scratch: scratch, toolchains: make(map[string]*toolchain)}
	if b.Selection, err = ParseSelection(o.Bench); err != nil {
		return nil, err
	}
	env, err := askGo(ctx, o.Dir, []string{"GOTOOLCHAIN=local"})
	if err != nil {
		return nil, err
	}
	if b.goflags = parseGoflags(env.GOFLAGS); o.Tags != "" {
		b.buildFlags = []string{"-tags=" + o.Tags}
	}

	// The go command hands these to a test binary. A flag of ours comes first.
	if text := b.goflags.last("benchtime"); b.Benchtime == (Benchtime{}) && text != "" {
		if err := b.Benchtime.Set(text); err != nil {
			return nil, fmt.Errorf("-benchtime in GOFLAGS: %w", err)
		}
	}
	cpu := b.goflags.last("cpu")
	if o.Threads > 0 {
		cpu = strconv.Itoa(o.Threads)
	}
	for name, value := range map[string]string{"cpu": cpu, "skip": cmp.Or(o.Skip, b.goflags.last("skip")), "short": b.goflags.last("short")} {
		if value != "" {
			b.testFlags = append(b.testFlags, "-test."+name+"="+value)
		}
	}
	b.severalThreadCounts = strings.Contains(cpu, ",")
	if threads := cmp.Or(cpu, strconv.Itoa(runtime.GOMAXPROCS(0))); threads != "1" && !b.severalThreadCounts {
		b.nameSuffix = "-" + threads
	}
	return b, nil
}

// A Binary is a package's test binary.
type Binary struct {
	Package
	// Functions are the benchmark functions that a run includes, in their order. At first they are all that --bench admits.
	Functions []string
	// Unobserved says why its benchmarks' behaviour is not known, if it is not.
	Unobserved error
	// HasHooks means that its results are Observed, and that it can take orders.
	HasHooks bool
	// Sources are the files that it is built from, but for the standard library's.
	Sources []string

	builder   *Builder
	toolchain *toolchain
	path      string
	// work is the go command's folder, which linkCommand needs.
	work        string
	linkCommand []string
}

// GoVersion is that of its toolchain.
func (b *Binary) GoVersion() string { return b.toolchain.GOVERSION }

// Digest is the same for two copies of the same code.
func (b *Binary) Digest() (string, error) { return b.Tree.Digest(b.path) }

// Remove deletes its files, to save room.
func (b *Binary) Remove() { _ = os.RemoveAll(b.work) } // the whole folder goes in the end

// Build compiles a package's tests. Its Functions are those that its files declare, until ListFunctions is called.
func (b *Builder) Build(ctx context.Context, p Package) (*Binary, error) {
	t, err := b.toolchainOf(ctx, p)
	if err != nil {
		return nil, err
	}
	bin := &Binary{Package: p, Functions: p.declared, Unobserved: t.noHooks, HasHooks: t.noHooks == nil, builder: b, toolchain: t}
	if bin.work, err = os.MkdirTemp(b.scratch, "bin"); err != nil {
		return nil, err
	}
	bin.path = filepath.Join(bin.work, filepath.Base(p.ImportPath)+".test")
	if runtime.GOOS == "windows" {
		bin.path += ".exe"
	}
	if bin.HasHooks && bin.compile(ctx, t.hooks) != nil { // if it builds without them, they were at fault
		bin.HasHooks, bin.Unobserved = false, errors.New("it does not build with the hooks")
	}
	if b.severalThreadCounts {
		bin.Unobserved = errors.New("GOFLAGS has several values of -cpu")
	}
	if !bin.HasHooks {
		if err := bin.compile(ctx); err != nil {
			return nil, cmp.Or(bin.explainFailure(ctx), err)
		}
	}
	return bin, bin.readSources(ctx)
}

// goTest gives the arguments that build it. Only the last -ldflags whose pattern matches counts, so each needs ours.
func (b *Binary) goTest(more ...string) []string {
	// "go test" leaves out the symbols too. The build ID would tell two copies of the same code apart.
	const ours = "-s -w -buildid="
	args := slices.Concat([]string{"test", "-c", "-vet=off", "-o", b.path, "-ldflags=" + ours}, b.builder.buildFlags, more)
	for _, theirs := range b.builder.goflags["ldflags"] {
		args = append(args, "-ldflags="+strings.TrimSpace(theirs+" "+ours))
	}
	return append(args, b.Dir)
}

func (b *Binary) compile(ctx context.Context, flags ...string) error {
	var trace bytes.Buffer
	cmd := proc.Command(ctx, b.toolchain.command(), b.goTest(append(flags, "-x", "-work")...)...)
	cmd.Dir, cmd.Stderr = b.askedIn, &trace
	cmd.Env = slices.Concat(cmd.Environ(), b.env, b.toolchain.buildEnv(), []string{"GOTMPDIR=" + b.work})
	err := proc.Run(cmd)
	b.linkCommand = linkCommandIn(trace.String())
	return err
}

// explainFailure builds once more, for the compiler's words without the trace.
func (b *Binary) explainFailure(ctx context.Context) error {
	_, err := proc.Output(ctx, b.askedIn, append(slices.Clip(b.env), "GOTMPDIR="+b.work), "go", b.goTest()...)
	return err
}
