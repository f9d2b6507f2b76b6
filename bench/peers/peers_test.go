package main

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/routebench/routebench/bench"
	"github.com/routebench/routebench/props"
)

func TestPeers(t *testing.T) {
	for _, peer := range peers {
		t.Run(peer.Name, func(t *testing.T) {
			t.Parallel()
			if peer.KnownWrong == "" {
				props.Test(t, props.LookupSuite(), peer)
			} else if result, err := props.LookupSuite().Check(t.Context(), peer.New, props.Options{Assume: peer.Assumes}); result.Failure == nil {
				t.Errorf("it is declared wrong, and passed (%v)", err)
			}
		})
	}
}

func passes(t *testing.T, command ...string) {
	t.Helper()
	const cases = 150
	result, err := props.LookupSuite().CheckProgram(t.Context(), props.Program{Command: command, Runner: true}, props.Options{Cases: cases})
	if err != nil || result.Failure != nil || result.Cases < cases/2 {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestDPDK(t *testing.T) {
	t.Parallel()
	if exec.Command("pkg-config", "libdpdk >= 22.11", "libdpdk < 24.11").Run() != nil {
		t.Skip("install libdpdk-dev to run this")
	}
	runner := filepath.Join(t.TempDir(), "dpdk")
	if printed, err := exec.Command("dpdk/build", runner).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, printed)
	}
	passes(t, runner)
}

func TestPyRadix(t *testing.T) {
	t.Parallel()
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.Command(python, "-c", "import radix").Run() == nil {
			passes(t, python, "../../examples/lookup.py")
			return
		}
	}
	t.Skip("install python3-radix to run this")
}

func BenchmarkBartFast(b *testing.B) { bench.Lookup(b, newBartFast) }
