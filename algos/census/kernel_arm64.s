//go:build !purego

#include "textflag.h"

// A row is four registers. The kernel type in kernel.go says what each function does.
#define ROW0 [V0.B16, V1.B16, V2.B16, V3.B16]
#define ROW4 [V4.B16, V5.B16, V6.B16, V7.B16]
#define ROW8 [V8.B16, V9.B16, V10.B16, V11.B16]
#define ROW12 [V12.B16, V13.B16, V14.B16, V15.B16]

#define ONE V30.B16
#define NO_PATH V31.B16
#define LONGEST V29.B16
#define SCRATCH V28.B16

// The cursor in a list of neighbours, its end, and the row of the current one.
#define CURSOR R10
#define END R11
#define NEIGHBOR R12

#define CONSTANTS \
	VMOVI $1, ONE; \
	VMOVI $127, NO_PATH

// ROW0 = op(ROW0, ROW4)
#define COMBINE(op) \
	op V4.B16, V0.B16, V0.B16; \
	op V5.B16, V1.B16, V1.B16; \
	op V6.B16, V2.B16, V2.B16; \
	op V7.B16, V3.B16, V3.B16

#define INCREMENT(v) \
	VADD  ONE, v, v; \
	VUMIN NO_PATH, v, v

#define INCREMENT_ROW0 \
	INCREMENT(V0.B16); \
	INCREMENT(V1.B16); \
	INCREMENT(V2.B16); \
	INCREMENT(V3.B16)

// NEIGHBORS starts on the list whose bounds are at the given address.
#define NEIGHBORS(bounds, nodes) \
	LDPW (bounds), (CURSOR, END); \
	ADD  CURSOR<<2, nodes, CURSOR; \
	ADD  END<<2, nodes, END

// NEXT loads the next neighbour's row into ROW4, or else jumps.
#define NEXT(rows, done) \
	CMP     END, CURSOR; \
	BHS     done; \
	MOVWU.P 4(CURSOR), NEIGHBOR; \
	ADD     NEIGHBOR<<6, rows, NEIGHBOR; \
	VLD1    (NEIGHBOR), ROW4

#define EMPTY_ROW0 \
	VMOV NO_PATH, V0.B16; \
	VMOV NO_PATH, V1.B16; \
	VMOV NO_PATH, V2.B16; \
	VMOV NO_PATH, V3.B16

// FILL puts the offer into the lanes of own that hold no path, and leaves their mask in vacant.
#define FILL(own, offer, vacant) \
	VCMEQ NO_PATH, own, vacant; \
	VBIT  vacant, offer, own; \
	VADD  ONE, own, SCRATCH; \
	VAND  NO_PATH, SCRATCH, SCRATCH; \
	VUMAX SCRATCH, LONGEST, LONGEST

#define FILL_ROW8 \
	FILL(V8.B16, V0.B16, V4.B16); \
	FILL(V9.B16, V1.B16, V5.B16); \
	FILL(V10.B16, V2.B16, V6.B16); \
	FILL(V11.B16, V3.B16, V7.B16)

TEXT ·announceNEON(SB), NOSPLIT, $0-120
	MOVD to_base+0(FP), R0
	MOVD from_base+24(FP), R1
	MOVD senders_base+48(FP), R2
	MOVD senders_len+56(FP), R3
	MOVD starts_base+72(FP), R4
	MOVD nodes_base+96(FP), R5
	CONSTANTS

sender:
	CBZ     R3, done
	SUB     $1, R3
	MOVWU.P 4(R2), R6
	ADD     R6<<6, R1, R7
	VLD1    (R7), ROW0
	INCREMENT_ROW0
	ADD     R6<<2, R4, R7
	NEIGHBORS(R7, R5)

receiver:
	NEXT(R0, sender)
	VUMIN V0.B16, V4.B16, V4.B16
	VUMIN V1.B16, V5.B16, V5.B16
	VUMIN V2.B16, V6.B16, V6.B16
	VUMIN V3.B16, V7.B16, V7.B16
	VST1  ROW4, (NEIGHBOR)
	B     receiver

done:
	RET

TEXT ·descendRows(SB), NOSPLIT, $0-128
	MOVD elected_base+0(FP), R0
	MOVD chunk_base+24(FP), R1
	MOVD chunk_len+32(FP), R2
	MOVD held_base+48(FP), R3
	MOVD starts_base+72(FP), R4
	MOVD nodes_base+96(FP), R5
	MOVD notes+120(FP), R6
	CONSTANTS
	VLD1.P 16(R6), [LONGEST]
	VLD1   (R6), ROW12

node:
	CBZ R2, done
	SUB $1, R2
	NEIGHBORS(R4, R5)
	ADD $4, R4
	EMPTY_ROW0

provider:
	NEXT(R3, elect)
	COMBINE(VUMIN)
	B provider

elect:
	INCREMENT_ROW0
	VLD1.P 64(R1), ROW8
	FILL_ROW8
	VST1.P ROW8, 64(R0)
	VSUB   V4.B16, V12.B16, V12.B16 // a mask is minus one
	VSUB   V5.B16, V13.B16, V13.B16
	VSUB   V6.B16, V14.B16, V14.B16
	VSUB   V7.B16, V15.B16, V15.B16
	B      node

done:
	VST1 ROW12, (R6)
	SUB  $16, R6
	VST1 [LONGEST], (R6)
	RET

TEXT ·shortenRows(SB), NOSPLIT, $0-176
	MOVD valleyFree_base+0(FP), R0
	MOVD sameType_base+24(FP), R7
	MOVD chunk_base+48(FP), R1
	MOVD chunk_len+56(FP), R2
	MOVD known_base+72(FP), R8
	MOVD best_base+96(FP), R3
	MOVD starts_base+120(FP), R4
	MOVD nodes_base+144(FP), R5
	MOVD notes+168(FP), R6
	CONSTANTS
	VLD1 (R6), [LONGEST]

node:
	CBZ R2, done
	SUB $1, R2
	NEIGHBORS(R4, R5)
	ADD $4, R4
	EMPTY_ROW0

provider:
	NEXT(R3, shorten)
	COMBINE(VUMIN)
	B provider

shorten:
	INCREMENT_ROW0
	VLD1.P 64(R8), ROW4
	COMBINE(VUMIN)
	VLD1   (R1), ROW4
	VLD1.P 64(R1), ROW8
	COMBINE(VUMIN)
	VST1.P ROW0, 64(R0)
	FILL_ROW8
	VST1.P ROW8, 64(R7)
	B      node

done:
	VST1 [LONGEST], (R6)
	RET

#define BIN(length, count) \
	VDUP R5, length; \
	ADD  $1, R5; \
	VEOR count, count, count

#define COUNT(length, count) \
	VCMEQ V24.B16, length, SCRATCH; \
	VSUB  SCRATCH, count, count

#define KEEP(count) \
	VST1 [count], (R5); \
	ADD  $64, R5

// tallyRows takes a quarter of each row at a time, with eight lengths in V0 to V7 and their counts in V8 to V15.
TEXT ·tallyRows(SB), NOSPLIT, $0-40
	MOVD rows_base+0(FP), R0
	MOVD rows_len+8(FP), R1
	MOVD first+24(FP), R2
	MOVD counts+32(FP), R3
	MOVD $4, R4

quarter:
	MOVD R2, R5
	BIN(V0.B16, V8.B16)
	BIN(V1.B16, V9.B16)
	BIN(V2.B16, V10.B16)
	BIN(V3.B16, V11.B16)
	BIN(V4.B16, V12.B16)
	BIN(V5.B16, V13.B16)
	BIN(V6.B16, V14.B16)
	BIN(V7.B16, V15.B16)
	MOVD R0, CURSOR
	ADD  R1<<6, R0, END

row:
	CMP  END, CURSOR
	BHS  keep
	VLD1 (CURSOR), [V24.B16]
	ADD  $64, CURSOR
	COUNT(V0.B16, V8.B16)
	COUNT(V1.B16, V9.B16)
	COUNT(V2.B16, V10.B16)
	COUNT(V3.B16, V11.B16)
	COUNT(V4.B16, V12.B16)
	COUNT(V5.B16, V13.B16)
	COUNT(V6.B16, V14.B16)
	COUNT(V7.B16, V15.B16)
	B    row

keep:
	MOVD R3, R5
	KEEP(V8.B16)
	KEEP(V9.B16)
	KEEP(V10.B16)
	KEEP(V11.B16)
	KEEP(V12.B16)
	KEEP(V13.B16)
	KEEP(V14.B16)
	KEEP(V15.B16)
	ADD  $16, R0
	ADD  $16, R3
	SUB  $1, R4
	CBNZ R4, quarter
	RET

// IF_FULL jumps if every bit of ROW0 is set.
#define IF_FULL(label) \
	VAND V0.B16, V1.B16, V4.B16; \
	VAND V2.B16, V3.B16, V5.B16; \
	VAND V4.B16, V5.B16, V4.B16; \
	VMOV V4.D[0], R13; \
	VMOV V4.D[1], R14; \
	AND  R13, R14; \
	CMN  $1, R14; \
	BEQ  label

// ADD_GROUP adds the bytes of R13, times the weight in R14, to a sum. R15 has a one in each byte.
#define ADD_GROUP(sum) \
	MUL  R15, R13; \
	LSR  $56, R13; \
	MADD R13, sum, R14, sum

#define ADD_NEW_BITS(before, after, first, second) \
	VEOR before, after, SCRATCH; \
	VCNT SCRATCH, SCRATCH; \
	VMOV V28.D[0], R13; \
	ADD_GROUP(first); \
	VMOV V28.D[1], R13; \
	ADD_GROUP(second)

TEXT ·spreadNEON(SB), NOSPLIT, $0-160
	MOVD next_base+0(FP), R0
	MOVD seen_base+24(FP), R1
	MOVD active_base+48(FP), R2
	MOVD active_len+56(FP), R3
	MOVD starts_base+72(FP), R4
	MOVD nodes_base+96(FP), R5
	MOVD weights_base+120(FP), R6
	MOVD found+144(FP), R7
	MOVD R2, R8                   // where the next node that is kept goes
	MOVD $0x0101010101010101, R15
	LDP  0(R7), (R19, R20)
	LDP  16(R7), (R21, R22)
	LDP  32(R7), (R23, R24)
	LDP  48(R7), (R25, R26)

node:
	CBZ     R3, done
	SUB     $1, R3
	MOVWU.P 4(R2), R9
	ADD     R9<<6, R1, R13
	VLD1    (R13), ROW0
	VLD1    (R13), ROW8
	IF_FULL(store)
	MOVW.P  R9, 4(R8)
	ADD     R9<<2, R4, R13
	NEIGHBORS(R13, R5)

neighbors: // four at a time, since the test costs as much as one of them
	NEXT(R1, store)
	COMBINE(VORR)
	NEXT(R1, store)
	COMBINE(VORR)
	NEXT(R1, store)
	COMBINE(VORR)
	NEXT(R1, store)
	COMBINE(VORR)
	IF_FULL(store)
	B neighbors

store:
	ADD   R9<<6, R0, R13
	VST1  ROW0, (R13)
	MOVWU (R6)(R9<<2), R14
	ADD_NEW_BITS(V8.B16, V0.B16, R19, R20)
	ADD_NEW_BITS(V9.B16, V1.B16, R21, R22)
	ADD_NEW_BITS(V10.B16, V2.B16, R23, R24)
	ADD_NEW_BITS(V11.B16, V3.B16, R25, R26)
	B     node

done:
	STP  (R19, R20), 0(R7)
	STP  (R21, R22), 16(R7)
	STP  (R23, R24), 32(R7)
	STP  (R25, R26), 48(R7)
	MOVD active_base+48(FP), R2
	SUB  R2, R8
	LSR  $2, R8
	MOVD R8, kept+152(FP)
	RET
