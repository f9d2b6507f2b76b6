//go:build !amd64 || purego

package route

func vectorKernels() []*kernel { return nil }
