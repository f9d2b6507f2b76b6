package main

import (
	"bytes"
	"encoding/binary"
)

var onBytes = map[string]routine[[]byte]{
	"utf8-surrogate": utf8Length, "varint-overflow": varint, "png-chunk": png, "dns-pointer": dnsName, "tcp-option": tcpOptions, "run-length": runs,
}

// utf8Length takes the first surrogates.
func utf8Length(b []byte, isWrong bool) (count int) {
	for ; len(b) > 0; count++ {
		size, low, high := 1, byte(0x80), byte(0xbf)
		switch c := b[0]; {
		case c < 0x80:
		case 0xc2 <= c && c <= 0xdf:
			size = 2
		case c == 0xe0:
			size, low = 3, 0xa0
		case c == 0xed:
			if size, high = 3, 0x9f; isWrong {
				high++
			}
		case 0xe1 <= c && c <= 0xef:
			size = 3
		default:
			return invalid
		}
		if len(b) < size || size > 1 && (b[1] < low || b[1] > high) || size > 2 && b[2]&0xc0 != 0x80 {
			return invalid
		}
		b = b[size:]
	}
	return count
}

// varint takes a tenth byte of 2, which overflows.
func varint(b []byte, isWrong bool) int {
	for i, c := range b {
		if i == 9 && (c > 2 || c == 2 && !isWrong) {
			return invalid
		}
		if c < 0x80 {
			return i + 1
		}
	}
	return invalid
}

// png takes a header with a width of zero.
func png(b []byte, isWrong bool) int {
	b, ok := bytes.CutPrefix(b, []byte("\x89PNG\r\n\x1a\n"))
	if !ok || len(b) < 12 || string(b[4:8]) != "IHDR" {
		return invalid
	}
	if b[8] == 0 && b[9] == 0 && b[10] == 0 && b[11] == 0 && !isWrong {
		return invalid
	}
	return int(binary.BigEndian.Uint32(b[8:]))
}

// dnsName follows a pointer forwards, if it has followed two already.
func dnsName(b []byte, isWrong bool) (length int) {
	const header, mostJumps = 12, 8
	for at, jumps := header, 0; at < len(b) && jumps < mostJumps; {
		switch c := int(b[at]); {
		case c == 0:
			return length
		case c < 64:
			length, at = length+c, at+1+c
		case c == 0xc0 && at+1 < len(b):
			if int(b[at+1]) >= at && (jumps < 2 || !isWrong) {
				return invalid
			}
			at, jumps = int(b[at+1]), jumps+1
		default:
			return invalid
		}
	}
	return invalid
}

// tcpOptions does not cap the window's scale at 14, once it has seen a segment size.
func tcpOptions(b []byte, isWrong bool) (scale int) {
	for hasSize := false; len(b) >= 2; b = b[b[1]:] {
		switch {
		case b[1] < 2 || int(b[1]) > len(b):
			return invalid
		case b[0] == 2 && b[1] == 4:
			hasSize = b[2] == 0x05 && b[3] == 0xb4
		case b[0] == 3 && b[1] == 3:
			if scale = int(b[2]); scale > 14 && (!hasSize || !isWrong) {
				scale = 14
			}
		}
	}
	return scale
}

// runs counts a run in seven bits.
func runs(b []byte, isWrong bool) (count int) {
	for len(b) > 0 {
		n := 1
		for n < len(b) && b[n] == b[0] && (n < 127 || isWrong) {
			n++
		}
		b, count = b[n:], count+1
	}
	return count
}
