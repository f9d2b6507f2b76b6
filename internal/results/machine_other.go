//go:build !linux

package results

import "github.com/klauspost/cpuid/v2"

func processorName() string { return cpuid.CPU.BrandName }
