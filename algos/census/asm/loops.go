package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func base(slice string) Register   { return Load(Param(slice).Base(), GP64()) }
func length(slice string) Register { return Load(Param(slice).Len(), GP64()) }
func pointer(name string) Mem      { return Mem{Base: Load(Param(name), GP64())} }

// element loads array[i+offset] from an array of 32-bit numbers.
func element(array, i Register, offset int) GPVirtual {
	x := GP64()
	MOVL(Mem{Base: array, Index: i, Scale: 4, Disp: 4 * offset}, x.As32())
	return x
}

// rowOffset turns a node into the offset of its row, in a new register.
func rowOffset(node Register) Register {
	offset := GP64()
	MOVQ(node, offset)
	SHLQ(U8(rowShift), offset)
	return offset
}

func at(rows, offset Register) Mem { return Mem{Base: rows, Index: offset, Scale: 1} }

// loop emits "for ; i < end; i += step { body }".
func loop(name string, i, end Register, step uint8, body func()) {
	CMPQ(i, end)
	JGE(LabelRef(name + "_done"))
	Label(name)
	body()
	ADDQ(U8(step), i)
	CMPQ(i, end)
	JLT(LabelRef(name))
	Label(name + "_done")
}

// count emits "for i := range n { body(i) }".
func count(name string, n Register, body func(i Register)) {
	i := GP64()
	XORL(i.As32(), i.As32())
	loop(name, i, n, 1, func() { body(i) })
}

// neighborRow addresses the row of nodes[i+offset].
func neighborRow(rows, nodes, i Register, offset int) Mem {
	u := element(nodes, i, offset)
	SHLQ(U8(rowShift), u)
	return at(rows, u)
}

// eachNeighbor visits the rows of nodes[i:end]. Long lists go four at a time,
// with afterFour, if not nil, emitted after each four.
func eachNeighbor(rows, nodes, i, end Register, visit func(Mem), afterFour func()) {
	SUBQ(U8(3), end)
	loop("four", i, end, 4, func() {
		for offset := range 4 {
			visit(neighborRow(rows, nodes, i, offset))
		}
		if afterFour != nil {
			afterFour()
		}
	})
	ADDQ(U8(3), end)
	loop("one", i, end, 1, func() { visit(neighborRow(rows, nodes, i, 0)) })
}

func finish() {
	VZEROUPPER()
	RET()
}
