//go:build !amd64 || purego

package census

func vectorKernels() []*kernel { return nil }
