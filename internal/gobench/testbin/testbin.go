// Package testbin runs the benchmarks that a Go package already has, as "go test -bench" would, and
// reads their results from among whatever they print. The gate and "rank" both go through it.
package testbin
