package main

import (
	"testing"

	"github.com/routebench/routebench/bench"
	"github.com/routebench/routebench/props"
)

func TestPeers(t *testing.T) {
	for _, peer := range peers {
		t.Run(peer.Name, func(t *testing.T) {
			t.Parallel()
			props.Lookup(t, peer.New)
		})
	}
}

func BenchmarkBartFast(b *testing.B) { bench.Lookup(b, newBartFast) }
