package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const (
	rowBytes = 64
	rowShift = 6
)

// isa is an instruction set. A row fills one AVX-512 register, or two of AVX2.
type isa struct {
	name  string
	width int
}

// A vector is a row in registers.
type vector []VecVirtual

func (s isa) wide() bool { return s.width == rowBytes }

func (s isa) register() VecVirtual {
	if s.wide() {
		return ZMM()
	}
	return YMM()
}

func (s isa) vector() vector {
	v := make(vector, rowBytes/s.width)
	for i := range v {
		v[i] = s.register()
	}
	return v
}

// part addresses what register i holds of the row at m.
func (s isa) part(m Mem, i int) Mem { return m.Offset(i * s.width) }

// byWidth emits whichever of two spellings of an instruction this set has.
func (s isa) byWidth(wide, narrow func(...Op), operands ...Op) {
	if s.wide() {
		wide(operands...)
	} else {
		narrow(operands...)
	}
}

func three(instruction func(a, b, c Op)) func(...Op) {
	return func(o ...Op) { instruction(o[0], o[1], o[2]) }
}

func (s isa) move(from, to Op) {
	s.byWidth(VMOVDQU64, func(o ...Op) { VMOVDQU(o[0], o[1]) }, from, to)
}

func (s isa) and(a, b, to Op) { s.byWidth(VPANDQ, three(VPAND), a, b, to) }
func (s isa) or(a, b, to Op)  { s.byWidth(VPORQ, three(VPOR), a, b, to) }
func (s isa) xor(a, b, to Op) { s.byWidth(VPXORQ, three(VPXOR), a, b, to) }

func (s isa) zero() VecVirtual {
	r := s.register()
	s.xor(r, r, r)
	return r
}

func (s isa) zeros() vector {
	v := s.vector()
	for i := range v {
		v[i] = s.zero()
	}
	return v
}

// broadcast repeats a 64-bit register.
func (s isa) broadcast(from Register) VecVirtual {
	r := s.register()
	VMOVQ(from, r.AsX())
	VPBROADCASTQ(r.AsX(), r)
	return r
}

// bytes repeats a constant.
func (s isa) bytes(b uint8) VecVirtual {
	word := GP64()
	MOVQ(U64(uint64(b)*0x0101010101010101), word)
	return s.broadcast(word)
}

// table loads a 16-byte shuffle table into every 128-bit lane.
func (s isa) table(m Mem) VecVirtual {
	r := s.register()
	s.byWidth(VBROADCASTI32X4, func(o ...Op) { VBROADCASTI128(o[0], o[1]) }, m, r)
	return r
}

// fillEmpty replaces the bytes of r that equal full by those of offer. If count
// is not nil, each replacement adds one to the same byte of it.
func (s isa) fillEmpty(r, offer, full VecVirtual, count Op) {
	if s.wide() {
		empty := K()
		VPCMPEQB(full, r, empty)
		VMOVDQU8(offer, empty, r)
		if count != nil {
			VPSUBB(full, count, empty, count)
		}
		return
	}
	empty := YMM()
	VPCMPEQB(full, r, empty)
	VPBLENDVB(empty, offer, r, r)
	if count != nil {
		VPSUBB(empty, count, count)
	}
}

// testFull sets the carry flag if all bits of v are set.
func (s isa) testFull(v vector, full VecVirtual) {
	if s.wide() {
		equal := K()
		VPCMPEQD(full, v[0], equal)
		KORTESTW(equal, equal)
		return
	}
	both := YMM()
	VPAND(v[0], v[1], both)
	VPTEST(full, both)
}

// maxByte reduces r to its greatest byte.
func (s isa) maxByte(r VecVirtual) Register {
	other, most := YMM(), GP64()
	if s.wide() {
		VEXTRACTI64X4(U8(1), r, other)
		VPMAXUB(other, r.AsY(), r.AsY())
	}
	VEXTRACTI128(U8(1), r.AsY(), other.AsX())
	VPMAXUB(other.AsX(), r.AsX(), r.AsX())
	for shift := uint8(8); shift > 0; shift /= 2 {
		VPSRLDQ(U8(shift), r.AsX(), other.AsX())
		VPMAXUB(other.AsX(), r.AsX(), r.AsX())
	}
	VMOVQ(r.AsX(), most)
	MOVBQZX(most.As8(), most)
	return most
}

// addTo adds the 64-bit words of r to those at m.
func (s isa) addTo(m Mem, r VecVirtual) {
	VPADDQ(m, r, r)
	s.move(r, m)
}
