package hijack

import (
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
)

func TestALongChainIsStillSwept(t *testing.T) {
	var links []asgraph.Link
	for asn := range asgraph.ASN(2000) {
		links = append(links, asgraph.Link{A: asn + 1, B: asn + 2})
	}
	g, _ := asgraph.New(links)
	if _, isSwept := NewSweep(g).(*sweep); !isSwept {
		t.Error("it falls back on the plain simulator, which takes quadratic time there")
	}
}
