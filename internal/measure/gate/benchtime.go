package gate

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// Benchtime is the length of a run, as "go test -benchtime" takes it. It is a flag's value.
type Benchtime struct {
	length     time.Duration
	iterations int
}

var (
	defaultBenchtime = Benchtime{length: time.Second}
	// briefRun is enough to learn a benchmark's name and units.
	briefRun = Benchtime{length: 10 * time.Millisecond}
)

// Set reads a duration such as 2s, or a count such as 100x.
func (b *Benchtime) Set(text string) (err error) {
	*b = Benchtime{}
	if count, counted := strings.CutSuffix(text, "x"); counted {
		b.iterations, err = strconv.Atoi(count)
	} else {
		b.length, err = time.ParseDuration(text)
	}
	if err != nil || b.iterations <= 0 && b.length <= 0 {
		return fmt.Errorf("%q is neither a duration such as 2s nor a count such as 100x", text)
	}
	return nil
}

func (b Benchtime) String() string {
	switch {
	case b.iterations > 0:
		return strconv.Itoa(b.iterations) + "x"
	case b.length > 0:
		return b.length.String()
	}
	return ""
}

// Type names the value in a command's help.
func (Benchtime) Type() string { return "time" }

// A short run has 1/shortShare of the full length, but at least shortestRun.
const (
	shortShare  = 12
	shortestRun = 25 * time.Millisecond
)

// short is the length of the runs that narrow an interval. There are none if they would save little.
func (b Benchtime) short() (_ Benchtime, worthwhile bool) {
	length := max(shortestRun, b.length/shortShare)
	return Benchtime{length: length}, 2*length < b.length
}
