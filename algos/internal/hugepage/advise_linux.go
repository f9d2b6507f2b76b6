package hugepage

import "golang.org/x/sys/unix"

// advise is a hint, so errors do not matter. Recycled heap already has small
// pages; dropping them, which are all zero, lets the next touch fault in huge ones.
func advise(zeroed []byte) {
	if unix.Madvise(zeroed, unix.MADV_HUGEPAGE) == nil {
		_ = unix.Madvise(zeroed, unix.MADV_DONTNEED)
	}
}
