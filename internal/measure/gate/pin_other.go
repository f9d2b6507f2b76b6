//go:build !linux

package gate

import "os"

// Without a way to pin a process, the two sides run one after the other.
const canPin = false

type cores struct{}

func allCores() cores        { return cores{} }
func freeCore() cores        { return cores{} }
func freeShare() float64     { return 1 }
func pin(*os.Process, cores) {}
