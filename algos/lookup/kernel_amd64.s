//go:build !purego

#include "textflag.h"

// kernel.go says what each function does, and does the same in Go.

// func descendAVX512(trie, reached, words []uint32, shift int)
TEXT ·descendAVX512(SB), NOSPLIT, $0-80
	MOVQ         trie_base+0(FP), AX
	MOVQ         reached_base+24(FP), DI
	MOVQ         reached_len+32(FP), CX
	MOVQ         words_base+48(FP), SI
	VMOVQ        shift+72(FP), X7
	MOVL         $1, DX
	VPBROADCASTD DX, Z5 // wideSlot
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

// func descendAVX2(trie, reached, words []uint32, shift int)
TEXT ·descendAVX2(SB), NOSPLIT, $0-80
	MOVQ     trie_base+0(FP), AX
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
	VPSLLD     $31, Y0, Y2 // wideSlot becomes the sign, which masks the gather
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

// evenCells picks the low halves of sixteen words.
DATA evenCells<>+0(SB)/8, $0x0e0c0a0806040200
DATA evenCells<>+8(SB)/8, $0x1e1c1a1816141210
GLOBL evenCells<>(SB), RODATA|NOPTR, $16

// A group's word must be read in one piece, so it takes two gathers of eight lanes.
//
// func descendPackedAVX512(trie, reached, words []uint32, shift int)
TEXT ·descendPackedAVX512(SB), NOSPLIT, $0-80
	MOVQ         trie_base+0(FP), AX
	MOVQ         reached_base+24(FP), DI
	MOVQ         reached_len+32(FP), CX
	MOVQ         words_base+48(FP), SI
	VMOVQ        shift+72(FP), X7
	MOVL         $2, DX
	VPBROADCASTD DX, Z8 // packedSlot
	MOVL         $14, DX
	VPBROADCASTD DX, Z9
	MOVL         $31, DX
	VPBROADCASTD DX, Z10
	VPMOVZXBD    evenCells<>(SB), Z11
	VPSRLD       $1, Z8, Z12
	VPADDD       Z11, Z12, Z12 // the high halves
	XORL         BX, BX
	JMP          more

vector:
	VMOVDQU32     (DI)(BX*4), Z0
	VPTESTMD      Z8, Z0, K1
	VMOVDQU32     (SI)(BX*4), Z1
	VPSRLD        X7, Z1, Z1
	VPSRLD        $4, Z1, Z2
	VPTERNLOGD    $0xe4, Z9, Z0, Z2 // twice the group's number, under the rest of the slot
	VEXTRACTI64X4 $1, Z2, Y3
	KMOVW         K1, K2
	KSHIFTRW      $8, K1, K3
	VPXOR         X4, X4, X4
	VPXOR         X5, X5, X5
	VPGATHERDQ    (AX)(Y2*4), K2, Z4
	VPGATHERDQ    (AX)(Y3*4), K3, Z5
	VMOVDQA32     Z4, Z6
	VPERMT2D      Z5, Z11, Z4       // the marks
	VPERMT2D      Z5, Z12, Z6       // the offsets
	VPANDND       Z10, Z1, Z1
	VPSLLVD       Z1, Z4, Z4
	VPOPCNTD      Z4, Z4
	VPADDD        Z4, Z6, Z6
	VPGATHERDD    (AX)(Z6*4), K1, Z0
	VMOVDQU32     Z0, (DI)(BX*4)
	ADDQ          $16, BX

more:
	CMPQ BX, CX
	JLT  vector
	VZEROUPPER
	RET

// nibbleOnes counts the bits of each number below 16.
DATA nibbleOnes<>+0(SB)/8, $0x0302020102010100
DATA nibbleOnes<>+8(SB)/8, $0x0403030203020201
GLOBL nibbleOnes<>(SB), RODATA|NOPTR, $16

// func descendPackedAVX2(trie, reached, words []uint32, shift int)
TEXT ·descendPackedAVX2(SB), NOSPLIT, $0-80
	MOVQ           trie_base+0(FP), AX
	MOVQ           reached_base+24(FP), DI
	MOVQ           reached_len+32(FP), CX
	MOVQ           words_base+48(FP), SI
	VMOVQ          shift+72(FP), X7
	VPCMPEQD       Y8, Y8, Y8
	VPSRLD         $27, Y8, Y10 // 31
	VPSRLD         $29, Y8, Y9
	VPSLLD         $1, Y9, Y9   // 14
	VPABSB         Y8, Y13      // ones, as bytes
	VPABSW         Y8, Y14      // and as halves
	VPSLLW         $4, Y13, Y11
	VPSUBB         Y13, Y11, Y11 // 15 in each byte
	VBROADCASTI128 nibbleOnes<>(SB), Y12
	XORL           BX, BX
	JMP            more

vector:
	VMOVDQU      (DI)(BX*4), Y0
	VPSLLD       $30, Y0, Y15
	VPSRAD       $31, Y15, Y15 // all ones for a packed node
	VMOVDQU      (SI)(BX*4), Y1
	VPSRLD       X7, Y1, Y1
	VPSRLD       $4, Y1, Y2
	VPAND        Y9, Y2, Y2
	VPANDN       Y0, Y9, Y3
	VPOR         Y3, Y2, Y2
	VPAND        Y15, Y2, Y2   // any other slot reads the page of zeros
	VPERMQ       $0xd8, Y2, Y2 // in the order that the shuffles below undo
	VEXTRACTI128 $1, Y2, X3
	VPXOR        Y4, Y4, Y4
	VPXOR        Y5, Y5, Y5
	VMOVDQA      Y8, Y6
	VPGATHERDQ   Y6, (AX)(X2*4), Y4
	VMOVDQA      Y8, Y6
	VPGATHERDQ   Y6, (AX)(X3*4), Y5
	VSHUFPS      $0x88, Y5, Y4, Y2 // the marks
	VSHUFPS      $0xdd, Y5, Y4, Y6 // the offsets
	VPANDN       Y10, Y1, Y1
	VPSLLVD      Y1, Y2, Y2
	VPSRLW       $4, Y2, Y3
	VPAND        Y11, Y2, Y2
	VPAND        Y11, Y3, Y3
	VPSHUFB      Y2, Y12, Y2
	VPSHUFB      Y3, Y12, Y3
	VPADDB       Y3, Y2, Y2
	VPMADDUBSW   Y13, Y2, Y2
	VPMADDWD     Y14, Y2, Y2
	VPADDD       Y2, Y6, Y6
	VPGATHERDD   Y15, (AX)(Y6*4), Y0
	VMOVDQU      Y0, (DI)(BX*4)
	ADDQ         $8, BX

more:
	CMPQ BX, CX
	JLT  vector
	VZEROUPPER
	RET

// func translateAVX512(hops, values []uint32, none uint32, others *laneSet)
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

// func translateAVX2(hops, values []uint32, none uint32, others *laneSet)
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
