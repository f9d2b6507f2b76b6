// Asm generates the AVX-512 and AVX2 kernels of package census. The kernel type
// there says what each function does, and kernel_portable.go does the same in Go.
package main

import (
	"strings"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("!purego")
	tables := shuffleTables()
	for _, s := range []isa{{"AVX512", 64}, {"AVX2", 32}} {
		s.announce()
		s.prefer()
		s.descend()
		s.shorten()
		s.tally(tables)
		s.spread(tables)
	}
	Generate()
}

// The tables are 16 bytes each. Table i < 4 maps 2i to a one in the low nibble and
// 2i+1 to a one in the high nibble. The last counts a nibble's bits.
const popcountTable = 4

func shuffleTables() Mem {
	tables := GLOBL("shuffleTables", RODATA|NOPTR)
	for i := range popcountTable {
		DATA(16*i, U64(uint64(0x1001)<<(16*i)))
		DATA(16*i+8, U64(0))
	}
	DATA(16*popcountTable, U64(0x0302020102010100))
	DATA(16*popcountTable+8, U64(0x0403030203020201))
	return tables
}

func (s isa) function(name, signature string) {
	aliases := strings.NewReplacer("]row", "][64]uint8", "sums", "[8]uint64")
	TEXT(name+s.name, NOSPLIT, aliases.Replace(signature))
	Pragma("noescape")
}

func (s isa) announce() {
	s.function("announce", "func(to, from []row, senders, starts, nodes []int32)")
	to, from, senders, starts, nodes := base("to"), base("from"), base("senders"), base("starts"), base("nodes")
	one := s.bytes(1)
	count("sender", length("senders"), func(i Register) {
		v := element(senders, i, 0)
		offer, sender := s.vector(), at(from, rowOffset(v))
		for p := range offer {
			VPADDUSB(s.part(sender, p), one, offer[p])
		}
		eachNeighbor(to, nodes, element(starts, v, 0), element(starts, v, 1), func(m Mem) {
			for p, least := range s.vector() {
				VPMINUB(s.part(m, p), offer[p], least)
				s.move(least, s.part(m, p))
			}
		}, nil)
	})
	finish()
}

func (s isa) prefer() {
	s.function("prefer", "func(held, best []row, cone []int32, customers *sums)")
	held, best, cone := base("held"), base("best"), base("cone")
	full, one, zero, total := s.bytes(0xff), s.bytes(1), s.zero(), s.zeros()
	count("node", length("cone"), func(i Register) {
		offset := rowOffset(element(cone, i, 0))
		for p := range total {
			customer, peer, other := s.register(), s.register(), s.register()
			s.move(s.part(at(best, offset), p), customer)
			s.move(s.part(at(held, offset), p), peer)
			VPMINUB(customer, peer, other)
			s.move(other, s.part(at(best, offset), p))
			s.xor(full, customer, other)
			VPMINUB(one, other, other)
			VPSADBW(zero, other, other)
			VPADDQ(other, total[p], total[p])
			s.fillEmpty(customer, peer, full, nil)
			s.move(customer, s.part(at(held, offset), p))
		}
	})
	customers := pointer("customers")
	for p := range total {
		s.addTo(s.part(customers, p), total[p])
	}
	finish()
}

// sweep emits the loop that descend and shorten share. For each row of chunk it
// calls finishPart with one more than the least of the row's providers in rows,
// and it returns the longest length among the results.
func (s isa) sweep(rows Register, full VecVirtual, finishPart func(offset Register, p int, offer VecVirtual) VecVirtual) {
	starts, nodes := base("starts"), base("nodes")
	one := s.bytes(1)
	longest := s.bytes(1) // plus one, which wraps noPath to zero
	next, offset := GP64(), GP64()
	MOVL(Mem{Base: starts}, next.As32())
	XORL(offset.As32(), offset.As32())
	count("row", length("chunk"), func(v Register) {
		least := s.vector()
		for p := range least {
			s.move(full, least[p])
		}
		loop("provider", next, element(starts, v, 1), 1, func() {
			provider := neighborRow(rows, nodes, next, 0)
			for p := range least {
				VPMINUB(s.part(provider, p), least[p], least[p])
			}
		})
		for p := range least {
			VPADDUSB(one, least[p], least[p])
			result := finishPart(offset, p, least[p])
			VPADDB(one, result, result)
			VPMAXUB(result, longest, longest)
		}
		ADDQ(U8(rowBytes), offset)
	})
	most := s.maxByte(longest)
	DECQ(most)
	Store(most, ReturnIndex(0))
}

func (s isa) descend() {
	s.function("descend", "func(elected, chunk, held []row, starts, nodes []int32, empty *sums) (longest int)")
	elected, chunk, full := base("elected"), base("chunk"), s.bytes(0xff)
	filled := s.zeros() // in bytes, as a chunk has fewer than 256 rows
	s.sweep(base("held"), full, func(offset Register, p int, offer VecVirtual) VecVirtual {
		own := s.register()
		s.move(s.part(at(chunk, offset), p), own)
		s.fillEmpty(own, offer, full, filled[p])
		s.move(own, s.part(at(elected, offset), p))
		return own
	})
	empty, zero := pointer("empty"), s.zero()
	for p := range filled {
		VPSADBW(zero, filled[p], filled[p])
		s.addTo(s.part(empty, p), filled[p])
	}
	finish()
}

func (s isa) shorten() {
	s.function("shorten", "func(valleyFree, sameType, chunk, known, best []row, starts, nodes []int32) (longest int)")
	valleyFree, sameType, chunk, known := base("valleyFree"), base("sameType"), base("chunk"), base("known")
	full := s.bytes(0xff)
	s.sweep(base("best"), full, func(offset Register, p int, offer VecVirtual) VecVirtual {
		own := s.register()
		s.move(s.part(at(chunk, offset), p), own)
		VPMINUB(own, offer, offer)
		VPMINUB(s.part(at(known, offset), p), offer, offer)
		s.move(offer, s.part(at(valleyFree, offset), p))
		s.fillEmpty(own, offer, full, nil)
		s.move(own, s.part(at(sameType, offset), p))
		return own
	})
	finish()
}

// tally counts two lengths with each shuffle and add, in the two nibbles of a
// byte. Nibbles hold 15, so the counts are moved out every 15 rows.
func (s isa) tally(tables Mem) {
	s.function("tally", "func(rows []row, first int, weight uint64, bins *[8]sums)")
	row, end, bins := base("rows"), length("rows"), pointer("bins")
	SHLQ(U8(rowShift), end)
	ADDQ(row, end)
	first, weight := s.broadcast(Load(Param("first"), GP64())), s.broadcast(Load(Param("weight"), GP64()))
	VPBROADCASTB(first.AsX(), first)
	beyond, nibble, zero := s.bytes(0x70), s.bytes(0x0f), s.zero()
	var pairs [popcountTable]VecVirtual
	for i := range pairs {
		pairs[i] = s.table(tables.Offset(16 * i))
	}

	stop, cursor := GP64(), GP64()
	Label("run")
	CMPQ(row, end)
	JGE(LabelRef("done"))
	LEAQ(Mem{Base: row, Disp: 15 * rowBytes}, stop)
	CMPQ(stop, end)
	CMOVQGT(end, stop)
	for p := range rowBytes / s.width {
		var counts [len(pairs)]VecVirtual
		for i := range counts {
			counts[i] = s.zero()
		}
		index, scratch := s.register(), s.register()
		MOVQ(row, cursor)
		loop("part"+string(rune('0'+p)), cursor, stop, rowBytes, func() {
			s.move(s.part(Mem{Base: cursor}, p), index)
			VPSUBB(first, index, index)
			VPADDUSB(beyond, index, index) // sets the high bit past 15, which shuffles to zero
			for i := range counts {
				VPSHUFB(index, pairs[i], scratch)
				VPADDB(scratch, counts[i], counts[i])
			}
		})
		for bin := range 2 * len(counts) {
			if bin%2 == 1 {
				VPSRLW(U8(4), counts[bin/2], counts[bin/2])
			}
			s.and(nibble, counts[bin/2], scratch)
			VPSADBW(zero, scratch, scratch)
			VPMULUDQ(weight, scratch, scratch)
			s.addTo(s.part(bins.Offset(bin*rowBytes), p), scratch)
		}
	}
	MOVQ(stop, row)
	JMP(LabelRef("run"))
	Label("done")
	finish()
}

func (s isa) spread(tables Mem) {
	s.function("spread", "func(next, seen []row, active, starts, nodes []int32, weights []uint32, found *sums) (kept int)")
	next, seen, active, starts, nodes, weights := base("next"), base("seen"), base("active"), base("starts"), base("nodes"), base("weights")
	full, nibble, zero, popcount := s.bytes(0xff), s.bytes(0x0f), s.zero(), s.table(tables.Offset(16*popcountTable))
	total, kept := s.zeros(), GP64()
	XORL(kept.As32(), kept.As32())
	count("node", length("active"), func(i Register) {
		v := element(active, i, 0)
		before, after, weight := s.vector(), s.vector(), s.register()
		VPBROADCASTD(Mem{Base: weights, Index: v, Scale: 4}, weight)
		own := at(seen, rowOffset(v))
		for p := range before {
			s.move(s.part(own, p), before[p])
			s.move(before[p], after[p])
		}
		s.testFull(before, full)
		JCS(LabelRef("store"))
		MOVL(v.As32(), Mem{Base: active, Index: kept, Scale: 4})
		INCQ(kept)
		eachNeighbor(seen, nodes, element(starts, v, 0), element(starts, v, 1), func(m Mem) {
			for p := range after {
				s.or(s.part(m, p), after[p], after[p])
			}
		}, func() {
			s.testFull(after, full)
			JCS(LabelRef("store"))
		})
		Label("store")
		SHLQ(U8(rowShift), v)
		for p := range after {
			s.move(after[p], s.part(at(next, v), p))
			low, high := before[p], after[p]
			s.xor(low, high, low)
			VPSRLW(U8(4), low, high)
			for _, half := range []VecVirtual{low, high} {
				s.and(nibble, half, half)
				VPSHUFB(half, popcount, half)
			}
			VPADDB(low, high, low)
			VPSADBW(zero, low, low)
			VPMULUDQ(weight, low, low)
			VPADDQ(low, total[p], total[p])
		}
	})
	found := pointer("found")
	for p := range total {
		s.addTo(s.part(found, p), total[p])
	}
	Store(kept, ReturnIndex(0))
	finish()
}
