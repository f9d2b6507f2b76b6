//go:build !amd64 || purego

package lookup

func vectorKernels() []*kernel { return nil }
