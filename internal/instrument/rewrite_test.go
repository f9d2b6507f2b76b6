package instrument

import (
	"bytes"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/routebench/routebench/internal/instrument/probe"
)

func checked(t *testing.T, positions *token.FileSet, sources ...[]byte) (*types.Package, *types.Info, []*ast.File) {
	t.Helper()
	var files []*ast.File
	for _, source := range sources {
		file, err := parser.ParseFile(positions, "awkward.go", source, parser.ParseComments)
		if err != nil {
			t.Fatalf("%v\n%s", err, source)
		}
		files = append(files, file)
	}
	info := newInfo()
	pkg, err := (&types.Config{Importer: importer.Default()}).Check("awkward", positions, files, info)
	if err != nil {
		t.Fatalf("%v\n%s", err, sources[0])
	}
	return pkg, info, files
}

func TestRewrittenCodeCompilesAndKeepsItsLines(t *testing.T) {
	source, err := os.ReadFile("testdata/awkward.txt")
	if err != nil {
		t.Fatal(err)
	}
	w := &rewriter{files: token.NewFileSet()}
	_, info, files := checked(t, w.files, source)
	w.info = info
	rewritten := w.rewrite(files[0], source)
	pkg, _, _ := checked(t, token.NewFileSet(), rewritten, declarations("awkward", w.sites))
	if bytes.Count(rewritten, []byte("\n")) != 1+bytes.Count(source, []byte("\n")) {
		t.Errorf("lines have moved:\n%s", rewritten)
	}
	for text, want := range map[string]struct{ isShared, hasInner bool }{
		"b.n++": {true, true}, "b.n += n": {true, true}, "b.items = append(b.items, n)": {true, true}, "n--": {false, false},
		"for b.state.Load() == 0": {true, true}, "c <- 1": {true, false},
	} {
		i := slices.IndexFunc(w.sites, func(s site) bool { return s.text == text })
		hasInner := slices.ContainsFunc(w.sites, func(s site) bool { return s.text == text && s.isInner })
		if i < 0 || w.sites[i].isShared != want.isShared || hasInner != want.hasInner {
			t.Errorf("%s: got the site %d of %+v", text, i, w.sites)
		}
	}

	declared, ours := pkg.Scope().Lookup("_rbSite").Type().Underlying().(*types.Struct), reflect.TypeFor[probe.Site]()
	for i := range max(declared.NumFields(), ours.NumField()) {
		if a, b := declared.Field(i), ours.Field(i); !strings.EqualFold(a.Name(), b.Name) || a.Type().String() != b.Type.String() {
			t.Errorf("field %d is %v in a package, and %s in probe.Site", i, a, b.Name)
		}
	}
}

func TestOnlyTheUsersPackagesAndTheirLibrariesAreInstrumented(t *testing.T) {
	var got []string
	for _, p := range toInstrument([]listedPackage{
		{path: "plot", module: "plot"}, {path: "shared", module: "shared"},
		{path: ourModule, module: ourModule, imports: []string{"plot", "shared"}},
		{path: "library", module: "library", imports: []string{"shared"}},
		{path: "main", module: "mine", imports: []string{"library", ourModule, "fmt"}},
	}, false) {
		got = append(got, p.path)
	}
	if !slices.Equal(got, []string{"main", "library", "shared"}) {
		t.Errorf("got %v", got)
	}
}
