//go:build !purego

#include "textflag.h"

// kernel.go says what each function does, and does the same in Go.

// func descendAVX512(slots []slot, reached, words []uint32, shift int)
TEXT ·descendAVX512(SB), NOSPLIT, $0-80
	MOVQ         slots_base+0(FP), AX
	MOVQ         reached_base+24(FP), DI
	MOVQ         reached_len+32(FP), CX
	MOVQ         words_base+48(FP), SI
	VMOVQ        shift+72(FP), X7
	MOVL         $1, DX
	VPBROADCASTD DX, Z5 // nodeSlot
	MOVL         $255, DX
	VPBROADCASTD DX, Z6
	XORL         BX, BX
	JMP          more

vector:
	VMOVDQU32  (DI)(BX*4), Z0
	VPTESTMD   Z5, Z0, K1
	VMOVDQU32  (SI)(BX*4), Z1
	VPSRLD     X7, Z1, Z1
	VPTERNLOGD $0xe4, Z6, Z0, Z1 // the word's low byte, under the rest of the slot
	VPGATHERDD (AX)(Z1*4), K1, Z0
	VMOVDQU32  Z0, (DI)(BX*4)
	ADDQ       $16, BX

more:
	CMPQ BX, CX
	JLT  vector
	VZEROUPPER
	RET

// func descendAVX2(slots []slot, reached, words []uint32, shift int)
TEXT ·descendAVX2(SB), NOSPLIT, $0-80
	MOVQ     slots_base+0(FP), AX
	MOVQ     reached_base+24(FP), DI
	MOVQ     reached_len+32(FP), CX
	MOVQ     words_base+48(FP), SI
	VMOVQ    shift+72(FP), X7
	VPCMPEQD Y6, Y6, Y6
	VPSRLD   $24, Y6, Y6 // 255
	XORL     BX, BX
	JMP      more

vector:
	VMOVDQU    (DI)(BX*4), Y0
	VPSLLD     $31, Y0, Y2 // nodeSlot becomes the sign, which masks the gather
	VMOVDQU    (SI)(BX*4), Y1
	VPSRLD     X7, Y1, Y1
	VPBLENDVB  Y6, Y1, Y0, Y1
	VPGATHERDD Y2, (AX)(Y1*4), Y0
	VMOVDQU    Y0, (DI)(BX*4)
	ADDQ       $8, BX

more:
	CMPQ BX, CX
	JLT  vector
	VZEROUPPER
	RET

// func translateAVX512(hops, values []uint32, none uint32, others *[4]uint64)
TEXT ·translateAVX512(SB), NOSPLIT, $0-64
	MOVQ         hops_base+0(FP), DI
	MOVQ         hops_len+8(FP), CX
	MOVQ         values_base+24(FP), AX
	MOVQ         values_len+32(FP), DX
	MOVL         none+48(FP), R8
	MOVQ         others+56(FP), SI
	VPBROADCASTD DX, Z5
	VPBROADCASTD R8, Z6
	LEAQ         (DI)(CX*4), CX
	CMPQ         DX, $32
	JGT          moreInMemory

	// Two registers hold all the hops, with none in the place of code 0.
	MOVL      $1, R8
	KMOVW     R8, K1
	VMOVDQU32 (AX), Z3
	VMOVDQU32 64(AX), Z4
	VMOVDQA32 Z6, K1, Z3
	JMP       moreInRegisters

inRegisters:
	VMOVDQU32 (DI), Z0
	VPCMPUD   $1, Z5, Z0, K1 // below len(values)
	VPERMI2D  Z4, Z3, K1, Z0
	VMOVDQU32 Z0, (DI)
	KNOTW     K1, K1
	KMOVW     K1, (SI)
	ADDQ      $64, DI
	ADDQ      $2, SI

moreInRegisters:
	CMPQ DI, CX
	JCS  inRegisters
	VZEROUPPER
	RET

inMemory:
	VMOVDQU32  (DI), Z0
	VPCMPUD    $1, Z5, Z0, K1
	VPTESTNMD  Z0, Z0, K2
	KNOTW      K1, K3
	KMOVW      K3, (SI)
	VMOVDQA32  Z0, Z1
	VPGATHERDD (AX)(Z1*4), K1, Z0
	VMOVDQA32  Z6, K2, Z0
	VMOVDQU32  Z0, (DI)
	ADDQ       $64, DI
	ADDQ       $2, SI

moreInMemory:
	CMPQ DI, CX
	JCS  inMemory
	VZEROUPPER
	RET

// func translateAVX2(hops, values []uint32, none uint32, others *[4]uint64)
TEXT ·translateAVX2(SB), NOSPLIT, $0-64
	MOVQ         hops_base+0(FP), DI
	MOVQ         hops_len+8(FP), CX
	MOVQ         values_base+24(FP), AX
	MOVQ         values_len+32(FP), DX
	MOVL         none+48(FP), R8
	MOVQ         others+56(FP), SI
	DECQ         DX
	VMOVD        DX, X5
	VPBROADCASTD X5, Y5 // the greatest code
	VMOVD        R8, X6
	VPBROADCASTD X6, Y6
	VPXOR        Y7, Y7, Y7
	LEAQ         (DI)(CX*4), CX
	CMPQ         DX, $32
	JGE          moreInMemory

	// Four registers hold all the hops, with none in the place of code 0.
	VPBLENDD $0xfe, (AX), Y6, Y8
	VMOVDQU  32(AX), Y9
	VMOVDQU  64(AX), Y10
	VMOVDQU  96(AX), Y11
	JMP      moreInRegisters

inRegisters:
	VMOVDQU   (DI), Y0
	VPERMD    Y8, Y0, Y1
	VPERMD    Y9, Y0, Y2
	VPERMD    Y10, Y0, Y3
	VPERMD    Y11, Y0, Y4
	VPSLLD    $28, Y0, Y12 // bits 3 and 4 of a code choose among them
	VBLENDVPS Y12, Y2, Y1, Y1
	VBLENDVPS Y12, Y4, Y3, Y3
	VPSLLD    $27, Y0, Y12
	VBLENDVPS Y12, Y3, Y1, Y1
	VPMINUD   Y5, Y0, Y2
	VPCMPEQD  Y0, Y2, Y2   // below len(values)
	VBLENDVPS Y2, Y1, Y0, Y0
	VMOVDQU   Y0, (DI)
	VMOVMSKPS Y2, DX
	NOTL      DX
	MOVB      DX, (SI)
	ADDQ      $32, DI
	INCQ      SI

moreInRegisters:
	CMPQ DI, CX
	JCS  inRegisters
	VZEROUPPER
	RET

inMemory:
	VMOVDQU    (DI), Y0
	VPMINUD    Y5, Y0, Y1
	VPCMPEQD   Y0, Y1, Y2
	VPCMPEQD   Y7, Y0, Y3
	VMOVMSKPS  Y2, DX
	NOTL       DX
	MOVB       DX, (SI)
	VPGATHERDD Y2, (AX)(Y1*4), Y0
	VBLENDVPS  Y3, Y6, Y0, Y0
	VMOVDQU    Y0, (DI)
	ADDQ       $32, DI
	INCQ       SI

moreInMemory:
	CMPQ DI, CX
	JCS  inMemory
	VZEROUPPER
	RET
