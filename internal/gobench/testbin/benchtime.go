package testbin

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// Benchtime is the length of a run, as "go test -benchtime" takes it. It is a flag's value.
type Benchtime struct {
	Length     time.Duration
	Iterations int
}

// DefaultBenchtime is that of "go test".
var DefaultBenchtime = Benchtime{Length: time.Second}

// Set reads a duration such as 2s, or a count such as 100x.
func (b *Benchtime) Set(text string) (err error) {
	*b = Benchtime{}
	if count, counted := strings.CutSuffix(text, "x"); counted {
		b.Iterations, err = strconv.Atoi(count)
	} else {
		b.Length, err = time.ParseDuration(text)
	}
	if err != nil || b.Iterations <= 0 && b.Length <= 0 {
		return fmt.Errorf("%q is neither a duration such as 2s nor a count such as 100x", text)
	}
	return nil
}

func (b Benchtime) String() string {
	switch {
	case b.Iterations > 0:
		return strconv.Itoa(b.Iterations) + "x"
	case b.Length > 0:
		return b.Length.String()
	}
	return ""
}

// Type names the value in a command's help.
func (Benchtime) Type() string { return "time" }
