//go:build !linux

package memory

import "math"

func left(_, _ int64) int64 { return math.MaxInt64 }
