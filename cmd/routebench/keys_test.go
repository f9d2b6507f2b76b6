package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/internal/base/textio"
	"github.com/routebench/routebench/internal/fortests/realdata"
)

func output(t *testing.T, stdin io.Reader, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "routebench", args...)
	cmd.Stdin, cmd.Stderr = stdin, &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s", args, err, &stderr)
	}
	return string(out)
}

func key(t *testing.T, name string) string {
	t.Helper()
	plain, err := textio.Decompress(realdata.Open(t, name))
	if err != nil {
		t.Fatal(err)
	}
	text, _ := io.ReadAll(plain)
	return strings.ReplaceAll(string(text), "\r", "")
}

func requireLines(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s (-want +got):\n%.2000s", what, cmp.Diff(strings.Split(want, "\n"), strings.Split(got, "\n")))
	}
}

// requireFields requires all of a key's fields. There may be more.
func requireFields(t *testing.T, what, got, want string) {
	t.Helper()
	var gotFields, wantFields map[string]any
	if err := errors.Join(json.Unmarshal([]byte(got), &gotFields), json.Unmarshal([]byte(want), &wantFields)); err != nil {
		t.Fatal(err)
	}
	for name, value := range wantFields {
		if diff := cmp.Diff(value, gotFields[name]); diff != "" {
			t.Errorf("%s, %s (-want +got):\n%s", what, name, diff)
		}
	}
}

var realGraphs = map[string]string{"19980101": "19980101.as-rel.txt", "20250901": "20250901.as-rel2.txt.bz2", "LargeNetwork": "LargeNetwork.txt", "bgpy-example": "bgpy-example.txt"}

func TestGraphKeys(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"19980101", "20250901", "LargeNetwork"} {
		path := realdata.Path(t, "as/"+realGraphs[name])
		requireFields(t, name, output(t, nil, "as", "inspect", path), key(t, "as/"+name+".inspect.json"))
		for _, impl := range census.Impls() {
			if strings.HasPrefix(impl.Name, "lanes-") || name == "19980101" {
				requireFields(t, name+" by "+impl.Name, output(t, nil, "as", "census", path, "--impl", impl.Name), key(t, "as/"+name+".census.json"))
			}
		}
	}
}

func TestRouteKeys(t *testing.T) {
	t.Parallel()
	for _, c := range [][3]string{{"19980101", "701", ".csv"}, {"20250901", "15169", ".csv.gz"}, {"bgpy-example", "777", ".csv"}} {
		for _, impl := range route.Impls() {
			if !strings.HasSuffix(impl.Name, "-early") {
				got := output(t, nil, "as", "routes", realdata.Path(t, "as/"+realGraphs[c[0]]), "--to", c[1], "--impl", impl.Name)
				requireLines(t, c[0]+" by "+impl.Name, got, key(t, "as/"+c[0]+".routes-to-"+c[1]+c[2]))
			}
		}
	}
}

func TestRepairOfRealGraphs(t *testing.T) {
	t.Parallel()
	for name, mostAdded := range map[string]int{"20250901": 485, "LargeNetwork": 0} {
		path := realdata.Path(t, "as/"+realGraphs[name])
		var changes struct{ Removed, Added []struct{} }
		if err := json.Unmarshal([]byte(output(t, nil, "as", "repair", path, "--format", "json")), &changes); err != nil || len(changes.Removed) > 0 || len(changes.Added) > mostAdded {
			t.Errorf("%s: %d removed, %d added (%v)", name, len(changes.Removed), len(changes.Added), err)
		}
		repaired := strings.NewReader(output(t, nil, "as", "repair", path))
		requireFields(t, name, output(t, repaired, "as", "inspect", "-"), `{"customer_cycle": null, "commercially_connected": true}`)
	}
}

func TestKeyAfterAMillionUpdates(t *testing.T) {
	t.Parallel()
	const name = "fib/ris-20260511"
	impls := [][]string{nil}
	for _, impl := range lookup.Impls() {
		impls = append(impls, []string{"--impl", impl.Name})
	}
	for _, impl := range impls {
		args := append([]string{"fib", "lookup", realdata.Path(t, name+".txt.gz"), "--updates", realdata.Path(t, name+".updates.gz")}, impl...)
		requireLines(t, fmt.Sprint(impl), output(t, realdata.Open(t, name+".addresses.txt"), args...), key(t, name+".lookup.csv"))
	}
}

func TestTableKeys(t *testing.T) {
	t.Parallel()
	for name, file := range map[string]string{"full-table": "full-table.txt.gz", "ipasn_20140513": "ipasn_20140513.dat.gz"} {
		for _, impl := range lookup.Impls() {
			got := output(t, realdata.Open(t, "fib/"+name+".addresses.txt"), "fib", "lookup", realdata.Path(t, "fib/"+file), "--impl", impl.Name)
			requireLines(t, name+" by "+impl.Name, got, key(t, "fib/"+name+".lookup.csv"))
		}
	}
	for _, file := range []string{"quagga_rib", "openbgpd_rib_table", "openbgpd_rib_table-v2", "rib.20140523.truncated.bz2"} {
		got := output(t, nil, "fib", "print", "--partial", realdata.Path(t, "fib/mrt/"+file))
		requireLines(t, file, got, key(t, "fib/mrt/"+strings.TrimSuffix(file, ".bz2")+".expected.txt"))
	}
}
