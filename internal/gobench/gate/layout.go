package gate

import (
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"strings"
)

// A layout is where a binary's code and variables lie. Either can move a benchmark by several percent,
// and a change to anything else in the program moves both. The verdict is on the mean over layouts.
//
// It is the linker's seed. 2k and 2k+1 are mirrors of each other, as testbin.BuildLinker explains.
type layout int

// defaultLayout is the layout of "go test".
const defaultLayout layout = 0

// firstLayout is where a package's layouts start, which then follow each other.
func firstLayout() layout { return layout(2 + 2*rand.IntN(1<<28)) }

func (l layout) mirror() layout { return l ^ 1 }

const orderFlag = "-randlayout="

func (l layout) flag() string { return fmt.Sprint(orderFlag, int(l)) }

func isOrderFlag(word string) bool { return strings.HasPrefix(word, orderFlag) }

// shift is how many bytes further on the variables lie.
func (l layout) shift() int {
	const page, sectionAlignment = 4096, 32
	return sectionAlignment * rand.New(rand.NewPCG(uint64(l/2), 0)).IntN(page/sectionAlignment)
}

var buildInfoStart = regexp.MustCompile(`(?m)^(modinfo ".*?)(?:\\n)*(path\\t)`)

// shiftVariables copies the linker's import configuration. No flag moves the variables, but they
// follow the build information, whose readers skip blank lines.
func shiftVariables(from, to string, bytes int) error {
	config, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	return os.WriteFile(to, buildInfoStart.ReplaceAll(config, []byte("${1}"+strings.Repeat(`\n`, bytes)+"${2}")), 0o600)
}

// linkFlags adds the gate's linker flags to the user's. The go command takes only the last
// -ldflags whose pattern matches, so each needs them.
func (w *workspace) linkFlags(l layout) []string {
	ours := "-s -w -buildid= " + l.flag()
	flags := []string{"-ldflags=" + ours}
	for _, theirs := range w.Ldflags {
		flags = append(flags, "-ldflags="+strings.TrimSpace(theirs+" "+ours))
	}
	return flags
}
