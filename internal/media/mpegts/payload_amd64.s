#include "textflag.h"

// func copyPayloadsAVX2(dst *byte, dstStride int, src *byte, srcStride, n int)
TEXT ·copyPayloadsAVX2(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ dstStride+8(FP), AX
	MOVQ src+16(FP), SI
	MOVQ srcStride+24(FP), BX
	MOVQ n+32(FP), CX

	// The last two moves overlap, to end at byte 184.
loop:
	VMOVDQU 0(SI), Y0
	VMOVDQU 32(SI), Y1
	VMOVDQU 64(SI), Y2
	VMOVDQU 96(SI), Y3
	VMOVDQU 128(SI), Y4
	VMOVDQU 152(SI), Y5
	VMOVDQU Y0, 0(DI)
	VMOVDQU Y1, 32(DI)
	VMOVDQU Y2, 64(DI)
	VMOVDQU Y3, 96(DI)
	VMOVDQU Y4, 128(DI)
	VMOVDQU Y5, 152(DI)
	ADDQ    AX, DI
	ADDQ    BX, SI
	DECQ    CX
	JNE     loop
	VZEROUPPER
	RET
