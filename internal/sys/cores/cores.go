// Package cores steers threads to the processor's cores, so that rivals can meet the same one.
// Only Linux allows that. Elsewhere its functions do nothing, and Handicap says so.
package cores

// A Core is the number of one.
type Core int

// Handicap says what this system lacks for precise timing, or returns "".
func Handicap() string {
	if err := lacking(); err != nil {
		return err.Error() + ", so rivals take their turns on any core, and intervals are wider"
	}
	return ""
}
