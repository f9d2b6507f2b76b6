//go:build !(amd64 || arm64) || purego

package census

func vectorKernels() []*kernel { return nil }
