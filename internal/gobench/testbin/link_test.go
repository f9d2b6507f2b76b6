package testbin

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/routebench/routebench/internal/base/proc"
	"github.com/routebench/routebench/internal/base/slow"
	"github.com/routebench/routebench/internal/gobench/testbin"
)

const placesSource = `package places

import (
	"fmt"
	"runtime/debug"
	"testing"
)

var variable int

func TestPlaces(*testing.T) {
	info, _ := debug.ReadBuildInfo()
	fmt.Printf("%p %p %s\n", TestPlaces, &variable, info.Path)
}
`

// A placed program prints where its function and its variable lie.
type placed struct {
	*testing.T
	*workspace
	pkg *testPackage
}

// newPlaced has the head hold one more function than the base.
func newPlaced(t *testing.T) placed {
	if testing.Short() {
		t.Skip("this builds test binaries")
	}
	p := placed{t, &workspace{scratch: t.TempDir()}, &testPackage{present: [sides]bool{true, true}}}
	for side, more := range [sides]string{head: "func init() { variable = len(fmt.Sprint(variable)) }\n"} {
		p.trees[side] = t.TempDir()
		err := os.Mkdir(p.temp(side), 0o700)
		for name, text := range map[string]string{"go.mod": "module places\n\ngo 1.26\n", "places_test.go": placesSource + more} {
			err = errors.Join(err, os.WriteFile(filepath.Join(p.trees[side], name), []byte(text), 0o600))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	var err error
	if p.Toolchain, err = testbin.NewToolchain(t.Context(), testbin.Options{Dir: p.trees[head]}, p.scratch); err != nil {
		t.Fatal(err)
	}
	p.in(defaultLayout) // after which the linker's command line is known
	return p
}

// in gives places within a page, which the system does not randomise.
func (p placed) in(l layout) (function, variable [sides]uint64) {
	binaries, errs := p.link(p.Context(), p.pkg, l)
	for side, binary := range binaries {
		printed, err := proc.Output(p.Context(), p.trees[side], nil, binary)
		var path string
		if _, scanErr := fmt.Sscan(printed, &function[side], &variable[side], &path); errors.Join(errs[side], err, scanErr) != nil || path != "places.test" {
			p.Fatalf("it printed %q: %v", printed, errors.Join(errs[side], err))
		}
		function[side], variable[side] = function[side]%4096, variable[side]%4096
	}
	return function, variable
}

func TestLayoutsMoveCodeAndVariablesAndKeepTheBuildInformation(t *testing.T) {
	t.Parallel()
	p := newPlaced(t)
	_, home := p.in(4)
	if _, moved := p.in(6); layout(4).shift() == layout(6).shift() || moved == home {
		t.Errorf("the variable stays at %x", home)
	}
	if _, variable := p.in(5); variable != home {
		t.Errorf("with the same shift the variable is at %x, not %x", variable, home)
	}
	functions := map[uint64]bool{}
	for _, l := range []layout{4, 6, 8} {
		function, _ := p.in(l)
		functions[function[head]] = true
	}
	if len(functions) == 1 {
		t.Error("the function stays where it is")
	}
}

func TestTheSidesHaveOneAlignmentAndAMirrorTheOther(t *testing.T) {
	slow.Because(t, "it builds many test binaries")
	t.Parallel()
	p := newPlaced(t)
	var err error
	if p.linker, err = p.BuildLinker(t.Context(), p.scratch); err != nil {
		t.Fatal(err)
	}
	seen := map[uint64]bool{}
	for l := layout(4); l < 14; l += 2 {
		function, _ := p.in(l)
		mirror, _ := p.in(l.mirror())
		if function[base]%64 != function[head]%64 || (function[head]+32)%64 != mirror[head]%64 {
			t.Errorf("in layout %d it is at %x, and in its mirror at %x", l, function, mirror)
		}
		seen[function[head]] = true
	}
	if len(seen) < 3 {
		t.Errorf("it is only at %v", seen)
	}
}
