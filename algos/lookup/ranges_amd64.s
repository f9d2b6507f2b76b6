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

// func searchPagesAVX512(trie, reached, keys []uint32)
TEXT ·searchPagesAVX512(SB), NOSPLIT, $0-72
	MOVQ trie_base+0(FP), AX
	MOVQ reached_base+24(FP), DI
	MOVQ reached_len+32(FP), R9
	MOVQ keys_base+48(FP), SI
	XORL R8, R8
	JMP  more

lane:
	MOVL         (DI)(R8*4), BX
	VPBROADCASTD (SI)(R8*4), Z16
	LINE_AVX512
	VALUE_AVX512
	MOVL         BX, (DI)(R8*4)
	INCQ         R8

more:
	CMPQ R8, R9
	JLT  lane
	RET

// func searchPagesAVX2(trie, reached, keys []uint32)
TEXT ·searchPagesAVX2(SB), NOSPLIT, $0-72
	MOVQ trie_base+0(FP), AX
	MOVQ reached_base+24(FP), DI
	MOVQ reached_len+32(FP), R9
	MOVQ keys_base+48(FP), SI
	XORL R8, R8
	JMP  more

lane:
	MOVL         (DI)(R8*4), BX
	VPBROADCASTD (SI)(R8*4), Y0
	LINE_AVX2
	VALUE_AVX2
	MOVL         BX, (DI)(R8*4)
	INCQ         R8

more:
	CMPQ R8, R9
	JLT  lane
	VZEROUPPER
	RET
