#include "textflag.h"

// func skipPlainAVX2(b []byte) int
TEXT ·skipPlainAVX2(SB), NOSPLIT, $0-32
	MOVQ         b_base+0(FP), SI
	MOVQ         b_len+8(FP), CX
	ANDQ         $-64, CX
	XORQ         AX, AX
	MOVQ         $0xFEFFFEFFFEFFFEFF, DX
	VMOVQ        DX, X4
	VPBROADCASTQ X4, Y4
	VPXOR        Y5, Y5, Y5

	// The mask turns a pair that is 00 00 or 00 01, and no other, into zero.
loop:
	CMPQ      AX, CX
	JEQ       done
	VPAND     (SI), Y4, Y0
	VPAND     32(SI), Y4, Y1
	VPMINUW   Y0, Y1, Y0
	VPCMPEQW  Y0, Y5, Y0
	VPMOVMSKB Y0, DX
	TESTL     DX, DX
	JNE       done
	ADDQ      $64, AX
	ADDQ      $64, SI
	JMP       loop

done:
	VZEROUPPER
	MOVQ AX, ret+24(FP)
	RET
