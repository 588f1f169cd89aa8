#include "textflag.h"

// MARK sets each pair of r to ones if that pair at offset is 00 00 or 00 01.
#define MARK(offset, r) \
	MOVOU   offset(SI)(AX*1), r; \
	PAND    X4, r;               \
	PCMPEQW X5, r

// func skipPlain(b []byte) int
TEXT ·skipPlain(SB), NOSPLIT, $0-32
	MOVQ       b_base+0(FP), SI
	MOVQ       b_len+8(FP), CX
	ANDQ       $-64, CX
	XORQ       AX, AX
	MOVQ       $0xFEFFFEFFFEFFFEFF, DX
	MOVQ       DX, X4
	PUNPCKLQDQ X4, X4
	PXOR       X5, X5

loop:
	CMPQ AX, CX
	JEQ  done
	MARK(0, X0)
	MARK(16, X1)
	MARK(32, X2)
	MARK(48, X3)
	POR      X1, X0
	POR      X3, X2
	POR      X2, X0
	PMOVMSKB X0, DX
	TESTL    DX, DX
	JNE      done
	ADDQ     $64, AX
	JMP      loop

done:
	MOVQ AX, ret+24(FP)
	RET
