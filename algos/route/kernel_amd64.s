//go:build !purego

#include "textflag.h"

// kernel.go says what each function does, and does the same in Go.

// The arguments of descend. AX is the offers, DI what is offered, and BX the offset of a block in each.
#define DESCEND_ARGUMENTS \
	MOVQ words_base+0(FP), AX;      \
	MOVQ fixed_base+24(FP), R8;     \
	MOVQ nodes_base+48(FP), R9;     \
	MOVQ nodes_len+56(FP), CX;      \
	MOVQ providers_base+72(FP), SI; \
	MOVQ widths_base+96(FP), R10;   \
	SHLQ $2, CX;                    \
	LEAQ (AX)(CX*1), DI;            \
	MOVL $64, BX

// The arguments of unpack. CX is the end of the sources.
#define UNPACK_ARGUMENTS \
	MOVQ routes_base+0(FP), DI;   \
	MOVQ words_base+24(FP), AX;   \
	MOVQ sources_base+48(FP), SI; \
	MOVQ sources_len+56(FP), CX;  \
	MOVQ u+72(FP), R8;            \
	LEAQ (SI)(CX*4), CX

// func descendAVX512(words, fixed, nodes []uint32, providers, widths []int32, hopMask uint32)
TEXT ·descendAVX512(SB), NOSPLIT, $0-124
	DESCEND_ARGUMENTS
	MOVL         hopMask+120(FP), DX
	VPBROADCASTD DX, Z5
	VPTERNLOGD   $0xff, Z6, Z6, Z6 // -1
	VPSLLD       $31, Z6, Z7       // noRoute
	JMP          moreBlocks

block:
	VMOVDQA32 Z7, Z0
	MOVL      (R10), DX
	ADDQ      $4, R10
	JMP       moreProviders

provider:
	VMOVDQU32  (SI), Z1
	KXNORW     K0, K0, K1
	VPXOR      X2, X2, X2
	VPGATHERDD (AX)(Z1*4), K1, Z2
	VPMINUD    Z2, Z0, Z0
	ADDQ       $64, SI

moreProviders:
	DECL      DX
	JGE       provider
	VMOVDQU32 Z0, (DI)(BX*1)
	VPORD     Z5, Z0, Z0
	VPSUBD    Z6, Z0, Z0
	VPORD     (R9)(BX*1), Z0, Z0
	VMOVDQU32 (R8)(BX*1), Z1
	VPCMPEQD  Z7, Z1, K1
	VPMINUD   Z7, Z0, K1, Z1
	VMOVDQU32 Z1, (AX)(BX*1)
	ADDQ      $64, BX

moreBlocks:
	CMPQ BX, CX
	JLT  block
	VZEROUPPER
	RET

// These take half a block, which starts so many bytes into it.
#define LOWER(half, least) \
	VMOVDQU    half(SI), Y1;       \
	VMOVDQA    Y6, Y3;             \
	VPXOR      X2, X2, X2;         \
	VPGATHERDD Y3, (AX)(Y1*4), Y2; \
	VPMINUD    Y2, least, least

#define PASS_ON(half, least) \
	VMOVDQU   least, half(DI)(BX*1);        \
	VPOR      Y5, least, least;             \
	VPSUBD    Y6, least, least;             \
	VPOR      half(R9)(BX*1), least, least; \
	VPMINUD   Y7, least, least;             \
	VMOVDQU   half(R8)(BX*1), Y1;           \
	VBLENDVPS Y1, least, Y1, Y1;            \
	VMOVDQU   Y1, half(AX)(BX*1)

// func descendAVX2(words, fixed, nodes []uint32, providers, widths []int32, hopMask uint32)
TEXT ·descendAVX2(SB), NOSPLIT, $0-124
	DESCEND_ARGUMENTS
	MOVL         hopMask+120(FP), DX
	VMOVD        DX, X5
	VPBROADCASTD X5, Y5
	VPCMPEQD     Y6, Y6, Y6  // -1
	VPSLLD       $31, Y6, Y7 // noRoute
	JMP          moreBlocks

block:
	VMOVDQA Y7, Y0
	VMOVDQA Y7, Y4
	MOVL    (R10), DX
	ADDQ    $4, R10
	JMP     moreProviders

provider:
	LOWER(0, Y0)
	LOWER(32, Y4)
	ADDQ $64, SI

moreProviders:
	DECL DX
	JGE  provider
	PASS_ON(0, Y0)
	PASS_ON(32, Y4)
	ADDQ $64, BX

moreBlocks:
	CMPQ BX, CX
	JLT  block
	VZEROUPPER
	RET

// The offsets of an unpacking's fields.
#define LANE 0
#define SHIFT 192
#define MASK 384

#define THIRD_AVX512(offset) \
	VMOVDQU32 (LANE+offset)(R8), Z1;      \
	VPERMD    Z0, Z1, Z1;                 \
	VPSRLVD   (SHIFT+offset)(R8), Z1, Z1; \
	VPANDD    (MASK+offset)(R8), Z1, Z1;  \
	VMOVDQU32 Z1, offset(DI)

// func unpackAVX512(routes []Route, words []uint32, sources []int32, u *unpacking)
TEXT ·unpackAVX512(SB), NOSPLIT, $0-80
	UNPACK_ARGUMENTS
	VPTERNLOGD $0xff, Z7, Z7, Z7
	VPSLLD     $31, Z7, Z7
	JMP        more

vector:
	VMOVDQU32  (SI), Z1
	KXNORW     K0, K0, K1
	VPXOR      X0, X0, X0
	VPGATHERDD (AX)(Z1*4), K1, Z0
	VPXORD     Z7, Z0, Z0
	THIRD_AVX512(0)
	THIRD_AVX512(64)
	THIRD_AVX512(128)
	ADDQ       $64, SI
	ADDQ       $192, DI

more:
	CMPQ SI, CX
	JCS  vector
	VZEROUPPER
	RET

#define THIRD_AVX2(offset) \
	VMOVDQU (LANE+offset)(R8), Y1;      \
	VPERMD  Y0, Y1, Y1;                 \
	VPSRLVD (SHIFT+offset)(R8), Y1, Y1; \
	VPAND   (MASK+offset)(R8), Y1, Y1;  \
	VMOVDQU Y1, offset(DI)

// func unpackAVX2(routes []Route, words []uint32, sources []int32, u *unpacking)
TEXT ·unpackAVX2(SB), NOSPLIT, $0-80
	UNPACK_ARGUMENTS
	VPCMPEQD Y6, Y6, Y6
	VPSLLD   $31, Y6, Y7
	JMP      more

vector:
	VMOVDQU    (SI), Y1
	VMOVDQA    Y6, Y3
	VPXOR      X0, X0, X0
	VPGATHERDD Y3, (AX)(Y1*4), Y0
	VPXOR      Y7, Y0, Y0
	THIRD_AVX2(0)
	THIRD_AVX2(32)
	THIRD_AVX2(64)
	ADDQ       $32, SI
	ADDQ       $96, DI

more:
	CMPQ SI, CX
	JCS  vector
	VZEROUPPER
	RET
