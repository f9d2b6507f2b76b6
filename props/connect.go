package props

import (
	"fmt"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/connect"
	"github.com/routebench/routebench/props/model"
)

// Connect checks a connect.Checker.
func Connect(t T, findGap connect.Checker) {
	t.Helper()
	test(t, ConnectSuite(), findGap)
}

// ConnectSuite requires a real gap exactly when some pair has no valley-free path.
func ConnectSuite() Suite[connect.Checker] {
	return suite[connect.Checker, *asgraph.Graph]{
		cases: graphCases(800, true),
		judge: alsoMirrored(judgeConnect),
		program: func(r *runner, g *asgraph.Graph) *Failure {
			connected, because := connectVerdict(g)
			return r.yesOrNo(g, connected, because)
		},
	}
}

func connectVerdict(g *asgraph.Graph) (connected bool, because string) {
	for to := range asgraph.Node(g.Len()) {
		if cutOff := model.Unreachable(g, to); len(cutOff) > 0 {
			return false, fmt.Sprintf("AS%d has no valley-free path to AS%d", g.ASN(cutOff[0]), g.ASN(to))
		}
	}
	return true, "every AS reaches every other"
}

func judgeConnect(findGap connect.Checker, g *asgraph.Graph) *Failure {
	gap := findGap(g)
	connected, because := connectVerdict(g)
	want := yesNo(connected) + ": " + because
	if gap == nil && !connected {
		return wrong("yes", want, "it says that the graph is commercially connected, but %s", because)
	}
	if err := model.ValidateGap(g, gap); err != nil {
		return wrong("no: "+numbers(g, []asgraph.Node{gap.From, gap.To}), want, "%v", err)
	}
	return nil
}
