//go:build !linux

package memory

import "math"

func left(_, _ int64) int64 { return math.MaxInt64 }

// Supervise does nothing here.
func Supervise() (code int, done bool, _ error) { return 0, false, nil }
