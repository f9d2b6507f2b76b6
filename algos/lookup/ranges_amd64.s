//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// ranges.go says what each function does, and does the same in Go. AX is the trie, and BX the page, line or value that has been reached.

#define HEADER 240 // what a page's offset differs by from its header's

// These take a page to the line for the key, and a line to the value. Z16 or Y0 has the key in each lane.
#define LINE_AVX512 \
	MOVL     BX, DX              \
	XORL     $HEADER, DX         \
	VPCMPGTD (AX)(DX*4), Z16, K1 \
	KMOVW    K1, CX              \
	POPCNTL  CX, CX              \
	SHLL     $4, CX              \
	XORL     CX, BX

#define VALUE_AVX512 \
	VPCMPGTD (AX)(BX*4), Y16, K1 \
	LEAQ     (AX)(BX*4), BX      \
	KMOVW    K1, CX              \
	POPCNTL  CX, CX              \
	MOVL     32(BX)(CX*4), BX

#define LINE_AVX2 \
	MOVL      BX, DX               \
	XORL      $HEADER, DX          \
	VPCMPGTD  (AX)(DX*4), Y0, Y1   \
	VPCMPGTD  32(AX)(DX*4), Y0, Y2 \
	VPACKSSDW Y2, Y1, Y1           \
	VPMOVMSKB Y1, CX               \
	POPCNTL   CX, CX               \
	SHLL      $3, CX               \
	XORL      CX, BX

#define VALUE_AVX2 \
	VPCMPGTD  (AX)(BX*4), Y0, Y1 \
	LEAQ      (AX)(BX*4), BX     \
	VMOVMSKPS Y1, CX             \
	POPCNTL   CX, CX             \
	MOVL      32(BX)(CX*4), BX

// A top page seldom has more than one line, so a branch spares the search of its header.
//
// func searchTree(k kernel, trie *uint32, top, key uint32) (code uint32)
TEXT ·searchTree(SB), NOSPLIT, $0-28
	MOVQ trie+8(FP), AX
	MOVL top+16(FP), BX
	MOVL key+20(FP), SI
	MOVL BX, DX
	XORL $HEADER, DX
	CMPB k+0(FP), $const_avx512
	JNE  narrower

	VPBROADCASTD SI, Z16
	CMPL         SI, (AX)(DX*4)
	JGT          laterLineAVX512

topLineAVX512:
	VALUE_AVX512
	LINE_AVX512
	VALUE_AVX512
	LINE_AVX512
	VALUE_AVX512
	MOVL BX, code+24(FP)
	RET

laterLineAVX512:
	LINE_AVX512
	JMP topLineAVX512

narrower:
	CMPB k+0(FP), $const_avx2
	JEQ  withAVX2
	JMP  ·searchTreePlainly(SB)

withAVX2:
	VMOVD        SI, X0
	VPBROADCASTD X0, Y0
	CMPL         SI, (AX)(DX*4)
	JGT          laterLineAVX2

topLineAVX2:
	VALUE_AVX2
	LINE_AVX2
	VALUE_AVX2
	LINE_AVX2
	VALUE_AVX2
	MOVL BX, code+24(FP)
	VZEROUPPER
	RET

laterLineAVX2:
	LINE_AVX2
	JMP topLineAVX2

#define NEXT_LANE(label) \
	MOVL BX, (DI)(R8*4) \
	INCQ R8             \
	CMPQ R8, R9         \
	JLT  label          \
	XORL R8, R8

// A batch takes each step for all its lanes before the next. R8 counts them up to R9, which is not zero. R11 has the
// addresses, and R12 the roots. While it searches headers, it asks for the lines, and for the next squad's addresses.
#define SEARCH_TREES(KEY, LINE, VALUE) \
	XORL         R8, R8           \
top:                              \
	MOVL         2(R11), CX       \
	MOVWLZX      6(R11), BX       \
	ADDQ         $16, R11         \
	XORL         $0x80000000, CX  \
	MOVL         CX, (SI)(R8*4)   \
	VPBROADCASTD (SI)(R8*4), KEY  \
	MOVL         (R12)(BX*4), BX  \
	MOVL         BX, DX           \
	XORL         $HEADER, DX      \
	CMPL         CX, (AX)(DX*4)   \
	JGT          laterLine        \
topLine:                          \
	VALUE                         \
	NEXT_LANE(top)                \
	MOVL         $2, R10          \
header:                           \
	MOVL         (DI)(R8*4), BX   \
	VPBROADCASTD (SI)(R8*4), KEY  \
	LINE                          \
	PREFETCHT0   (AX)(BX*4)       \
	PREFETCHT0   (R11)            \
	ADDQ         $8, R11          \
	NEXT_LANE(header)             \
line:                             \
	MOVL         (DI)(R8*4), BX   \
	VPBROADCASTD (SI)(R8*4), KEY  \
	VALUE                         \
	NEXT_LANE(line)               \
	DECL         R10              \
	JNE          header           \
	VZEROUPPER                    \
	RET                           \
laterLine:                        \
	LINE                          \
	JMP          topLine

// func searchTreesAVX512(trie, roots []uint32, addresses [][2]uint64, codes []uint32, keys *squad)
TEXT ·searchTreesAVX512(SB), NOSPLIT, $0-104
	MOVQ trie_base+0(FP), AX
	MOVQ roots_base+24(FP), R12
	MOVQ addresses_base+48(FP), R11
	MOVQ addresses_len+56(FP), R9
	MOVQ codes_base+72(FP), DI
	MOVQ keys+96(FP), SI
	SEARCH_TREES(Z16, LINE_AVX512, VALUE_AVX512)

// func searchTreesAVX2(trie, roots []uint32, addresses [][2]uint64, codes []uint32, keys *squad)
TEXT ·searchTreesAVX2(SB), NOSPLIT, $0-104
	MOVQ trie_base+0(FP), AX
	MOVQ roots_base+24(FP), R12
	MOVQ addresses_base+48(FP), R11
	MOVQ addresses_len+56(FP), R9
	MOVQ codes_base+72(FP), DI
	MOVQ keys+96(FP), SI
	SEARCH_TREES(Y0, LINE_AVX2, VALUE_AVX2)
