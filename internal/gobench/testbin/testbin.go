// Package testbin builds a package's test binary as "go test" would, and runs its benchmarks.
//
// A Builder finds packages (packages.go) and builds each with the toolchain that its own go.mod asks for
// (toolchain.go, build.go). A Binary can be linked again with its code in other places (layout.go). On Linux it has
// hooks, which observe what each benchmark does and can hold it until it is told to go on (hooks.go). A Process is a
// Binary at work (process.go), and its Transcript has the results.
package testbin

// Options are the flags of "go test" that a command takes too.
type Options struct {
	// Dir is the folder that Packages are relative to.
	Dir       string
	Packages  []string
	Bench     string
	Skip      string
	Tags      string
	Benchtime Benchtime
	// Threads is -cpu. Zero leaves it alone.
	Threads int
}
