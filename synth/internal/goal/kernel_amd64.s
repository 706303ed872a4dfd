//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// A vector of zeros and a vector of ones, 32 bytes each.
DATA masks<>+32(SB)/8, $-1
DATA masks<>+40(SB)/8, $-1
DATA masks<>+48(SB)/8, $-1
DATA masks<>+56(SB)/8, $-1
GLOBL masks<>(SB), RODATA|NOPTR, $64

// ACCUMULATE joins input CX to Y0 and Y1 and goes on to the next. The low bit of
// an input, flipped by R13, chooses a mask; the rest indexes vectors.
#define ACCUMULATE(vectors) \
	MOVL    (R8)(CX*4), AX \
	MOVL    AX, DX \
	XORL    R13, DX \
	ANDL    $1, DX \
	SHLL    $5, DX \
	SHRL    $1, AX \
	SHLQ    $6, AX \
	VMOVDQU (R11)(DX*1), Y2 \
	VPXOR   (vectors)(AX*1), Y2, Y3 \
	VPXOR   32(vectors)(AX*1), Y2, Y4 \
	VPOR    Y3, Y0, Y0 \
	VPOR    Y4, Y1, Y1 \
	INCL    CX

// func evaluateAVX2(dst []Vector, gates []gate, inputs []int32, columns, values []Vector)
TEXT ·evaluateAVX2(SB), NOSPLIT, $0-120
	MOVQ dst_base+0(FP), DI
	MOVQ gates_base+24(FP), SI
	MOVQ gates_len+32(FP), BX
	MOVQ inputs_base+48(FP), R8
	MOVQ columns_base+72(FP), R9
	MOVQ values_base+96(FP), R10
	LEAQ masks<>(SB), R11
	JMP  nextGate

gate:
	MOVBLZX gate_conjunction(SI), R13
	MOVL    gate_literals(SI), CX
	MOVL    gate_gates(SI), R12
	VPXOR   Y0, Y0, Y0
	VPXOR   Y1, Y1, Y1
	JMP     nextLiteral

literal:
	ACCUMULATE(R9)

nextLiteral:
	CMPL CX, R12
	JLT  literal
	MOVL gate_end(SI), R12
	JMP  nextValue

value:
	ACCUMULATE(R10)

nextValue:
	CMPL    CX, R12
	JLT     value
	SHLL    $5, R13
	VPXOR   (R11)(R13*1), Y0, Y0
	VPXOR   (R11)(R13*1), Y1, Y1
	VMOVDQU Y0, (DI)
	VMOVDQU Y1, 32(DI)
	ADDQ    $64, DI
	ADDQ    $gate__size, SI

nextGate:
	DECQ BX
	JGE  gate
	VZEROUPPER
	RET

// func addUnmetAVX2(digits []Vector, met *Vector)
TEXT ·addUnmetAVX2(SB), NOSPLIT, $0-32
	MOVQ     digits_base+0(FP), DI
	MOVQ     digits_len+8(FP), BX
	MOVQ     met+24(FP), SI
	VPCMPEQB Y2, Y2, Y2
	VPXOR    (SI), Y2, Y0
	VPXOR    32(SI), Y2, Y1
	JMP      nextDigit

digit:
	VMOVDQU (DI), Y2
	VMOVDQU 32(DI), Y3
	VPXOR   Y0, Y2, Y4
	VPXOR   Y1, Y3, Y5
	VPAND   Y2, Y0, Y0
	VPAND   Y3, Y1, Y1
	VMOVDQU Y4, (DI)
	VMOVDQU Y5, 32(DI)
	ADDQ    $64, DI

nextDigit:
	DECQ BX
	JGE  digit
	VZEROUPPER
	RET
