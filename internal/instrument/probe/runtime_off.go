//go:build !routebench_instrumented

package probe

// IsOn reports whether this is an instrumented build.
const IsOn = false

func inBubble(func())     {}
func awaitIdle()          {}
func isInBubble() bool    { return false }
func goroutineID() uint64 { return 0 }
func adaptRuntime() error { return errNotInstrumented }
