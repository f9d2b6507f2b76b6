package graphs

import (
	"strings"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/check/outside"
)

// Decision is the right answer to a question about a whole graph, with its reason.
type Decision struct {
	Yes     bool
	Because string
}

// Agrees judges a bare yes or no.
func (d Decision) Agrees(yes bool) error {
	if yes != d.Yes {
		return judge.Differs(yesOrNo(yes), yesOrNo(d.Yes), "it says %s, but %s", yesOrNo(yes), d.Because)
	}
	return nil
}

func yesOrNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}

// JudgeDecision is the judge of a problem whose implementations are functions of a graph. It asks
// about the case and its mirror image. The first answer is the caller's, and so must outlast the second.
func JudgeDecision[A any](c Case, answer func(*asgraph.Graph) A, decide func(*asgraph.Graph) Decision,
	check func(*asgraph.Graph, A, Decision) error,
) error {
	var first A
	right := decide(c.Graph)
	err := Guarded(c.Graph, func() error {
		first = answer(c.Graph)
		return check(c.Graph, first, right)
	})
	if err != nil || c.Len() > MostMirrored {
		return err
	}
	other := Mirrored(c).Graph
	otherRight := decide(other)
	if err := Guarded(other, func() error { return check(other, answer(other), otherRight) }); err != nil {
		return judge.When(err, OnceMirrored)
	}
	return judge.When(check(c.Graph, first, right), "a later call overwrites its answer, and then")
}

// JudgeDecisionProgram is the judge of a program that decides something about a graph.
func JudgeDecisionProgram(decide func(*asgraph.Graph) Decision) func(check.Program, check.Dialogue, Case) error {
	return func(_ check.Program, d check.Dialogue, c Case) error {
		yes, err := AskYesOrNo(d)
		if err != nil {
			return err
		}
		return decide(c.Graph).Agrees(yes)
	}
}

// AskYesOrNo asks for the decision on the loaded graph.
func AskYesOrNo(p outside.Dialogue) (yes bool, err error) {
	const wanted = "yes or no"
	answer, err := outside.Ask(p, nil, 1)
	if err != nil {
		return false, err
	}
	line, _ := answer.NextFilled()
	yes = strings.EqualFold(line, "yes")
	if !yes && !strings.EqualFold(line, "no") {
		return false, answer.Want(wanted + ", and nothing else")
	}
	return yes, answer.Finish(wanted)
}

// These read what the routebench command prints, where that is not a program's form, so
// that it is verified like the program that it is timed beside.

// AskProperty reads one value from the CSV of "as inspect".
func AskProperty(p outside.Dialogue, name string) (value string, err error) {
	answer, err := outside.Ask(p, nil, 1)
	if err != nil {
		return "", err
	}
	for line, more := answer.NextFilled(); more; line, more = answer.NextFilled() {
		if value, found := strings.CutPrefix(line, name+","); found {
			return value, nil
		}
	}
	return "", answer.Want(name)
}
