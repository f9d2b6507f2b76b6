package testbin

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/routebench/routebench/internal/gobench/worktree"
	"github.com/routebench/routebench/internal/sys/proc"
)

const placesSource = `package places

import (
	"fmt"
	"runtime/debug"
	"testing"
)

var variable int

func BenchmarkNothing(*testing.B) {}

func TestPlaces(*testing.T) {
	info, _ := debug.ReadBuildInfo()
	fmt.Printf("%p %p %s\n", TestPlaces, &variable, info.Path)
}
`

// A placed program prints where its function and its variable lie. Its second binary has one more function than its first.
type placed struct {
	*testing.T
	binaries [2]*Binary
}

func newPlaced(t *testing.T) placed {
	if testing.Short() {
		t.Skip("this builds test binaries")
	}
	t.Parallel()
	p := placed{T: t}
	builder, err := NewBuilder(t.Context(), Options{Bench: "."}, t.TempDir())
	for side, more := range []string{"", "func init() { variable = len(fmt.Sprint(variable)) }\n"} {
		tree, treeErr := worktree.InPlace(t.TempDir())
		for name, text := range map[string]string{"go.mod": "module places\n\ngo 1.26\n", "places_test.go": placesSource + more} {
			err = errors.Join(err, treeErr, os.WriteFile(filepath.Join(tree.Dir, name), []byte(text), 0o600))
		}
		if err != nil {
			t.Fatal(err)
		}
		found, err := builder.Find(t.Context(), tree, ".", false)
		if err == nil {
			p.binaries[side], err = builder.Build(t.Context(), found.Packages[0])
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return p
}

// in gives places within a page, which the system does not randomise.
func (p placed) in(l Layout) (function, variable [2]uint64) {
	for side, bin := range p.binaries {
		linked, remove, err := bin.Link(p.Context(), l)
		if err != nil {
			p.Fatal(err)
		}
		printed, err := proc.Output(p.Context(), bin.Dir, nil, linked.path)
		remove()
		var path string
		if _, scanErr := fmt.Sscan(printed, &function[side], &variable[side], &path); errors.Join(err, scanErr) != nil || path != "places.test" {
			p.Fatalf("it printed %q: %v", printed, err)
		}
		function[side], variable[side] = function[side]%4096, variable[side]%4096
	}
	return function, variable
}

func TestLayoutsMoveCodeAndVariablesAndKeepTheBuildInformation(t *testing.T) {
	p := newPlaced(t)
	_, home := p.in(4)
	if _, moved := p.in(6); Layout(4).shift() == Layout(6).shift() || moved == home {
		t.Errorf("the variable stays at %x", home)
	}
	if _, variable := p.in(4); variable != home {
		t.Errorf("with the same shift the variable is at %x, not %x", variable, home)
	}
	functions := map[uint64]bool{}
	for _, l := range []Layout{4, 6, 8} {
		function, _ := p.in(l)
		functions[function[1]] = true
	}
	if len(functions) == 1 {
		t.Error("the function stays where it is")
	}
}

func TestTheSidesHaveOneAlignmentAndAMirrorTheOther(t *testing.T) {
	p := newPlaced(t)
	if loss := p.binaries[0].PrepareLayouts(t.Context()); loss != nil {
		t.Fatal(loss)
	}
	seen := map[uint64]bool{}
	for l := Layout(4); l < 14; l += 2 {
		function, _ := p.in(l)
		mirror, _ := p.in(l + 1)
		if function[0]%64 != function[1]%64 || (function[1]+32)%64 != mirror[1]%64 {
			t.Errorf("in layout %d it is at %x, and in its mirror at %x", l, function, mirror)
		}
		seen[function[1]] = true
	}
	if len(seen) < 3 {
		t.Errorf("it is only at %v", seen)
	}
}

func TestTheLinkerIsRecognisedOnEverySystem(t *testing.T) {
	for line, want := range map[string][2]string{
		`GOROOT='/go' /go/pkg/tool/link -o $WORK/b001/m.test`:                       {"/go/pkg/tool/link", "/w/b001/m.test"},
		`GOROOT='C:\Go' "C:\\Go\\pkg\\tool\\link.exe" -o "$WORK\\b001\\m.test.exe"`: {`C:\Go\pkg\tool\link.exe`, `/w\b001\m.test.exe`},
		`GOROOT='C:/Go' C:/Go/pkg/tool/link.exe -o $WORK/b001/m.test.exe`:           {"C:/Go/pkg/tool/link.exe", "/w/b001/m.test.exe"},
		`GOROOT="C:\\it's" "C:\\it's\\link.exe" -o $WORK/m.exe`:                     {`C:\it's\link.exe`, "/w/m.exe"},
	} {
		if got := linkCommandIn("WORK=/w\r\n" + line + " -importcfg c main.a\r\n"); len(got) != 6 || [2]string{got[0], got[2]} != want {
			t.Errorf("%s gives %q", line, got)
		}
	}
}
