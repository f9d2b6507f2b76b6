package app

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"
)

// No value of a flag is lost: it is used, or else it is refused.

// An Accumulator is a flag's value that keeps all that it is given, as a pflag.SliceValue does.
type Accumulator interface{ GetSlice() []string }

// refuseRepeats goes through the command line again, since pflag keeps only a flag's last value.
func refuseRepeats(flags *pflag.FlagSet, args []string) error {
	again, first := pflag.NewFlagSet("", pflag.ContinueOnError), make(map[string]string)
	again.AddFlagSet(flags)
	var repeat error
	_ = again.ParseAll(args, func(f *pflag.Flag, value string) error { // they have been parsed without an error
		earlier, seen := first[f.Name]
		if _, addsUp := f.Value.(Accumulator); seen && !addsUp && earlier != value {
			repeat = fmt.Errorf("--%s is given twice, as %q and as %q; it takes one value", f.Name, earlier, value)
		}
		first[f.Name] = value
		return nil
	})
	return repeat
}

// RefuseRepeatedKeys is for a flag whose values are KEY=VALUE, or a VALUE for all keys.
func RefuseRepeatedKeys(flag string, values []string) error {
	first := make(map[string]string)
	for _, value := range values {
		key := strings.TrimSpace(value[:max(strings.LastIndex(value, "="), 0)])
		if earlier, seen := first[key]; seen && earlier != value {
			return fmt.Errorf("--%s is given twice for the same thing, as %q and as %q", flag, earlier, value)
		}
		first[key] = value
	}
	return nil
}

// Given reports whether a flag is on the command line.
func (a *App) Given(flag string) bool { return a.flags != nil && a.flags.Changed(flag) }

// OnlyIf refuses those of some flags that are given, unless they apply. The reason follows the flag's name.
func (a *App) OnlyIf(applies bool, reason string, flags ...string) error {
	for _, flag := range flags {
		if !applies && a.Given(flag) {
			return fmt.Errorf("--%s %s", flag, reason)
		}
	}
	return nil
}

// refuseNegatives holds for every number that any command takes, and no duration may be zero.
func refuseNegatives(flags *pflag.FlagSet) (err error) {
	flags.Visit(func(f *pflag.Flag) {
		switch value := f.Value.String(); f.Value.Type() {
		case "int", "float64":
			if x, _ := strconv.ParseFloat(value, 64); x < 0 || math.IsNaN(x) {
				err = fmt.Errorf("--%s must not be negative", f.Name)
			}
		case "duration":
			if d, _ := time.ParseDuration(value); d <= 0 {
				err = fmt.Errorf("--%s must be more than zero", f.Name)
			}
		}
	})
	return err
}
