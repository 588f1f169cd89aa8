package codec

// AnyDelimiter returns an access unit delimiter of H.264 or HEVC that may precede
// any picture. The caller must not change it.
func AnyDelimiter(id ID) []byte {
	if id == HEVC {
		return hevcAnyDelimiter
	}
	return h264AnyDelimiter
}

// ClassifyNAL reports whether a NAL unit of H.264 or HEVC is an access unit
// delimiter, and whether it is the first slice of a picture.
func ClassifyNAL(id ID, unit []byte) (isDelimiter, isFirstSlice bool) {
	var syntax videoSyntax = (*h264Syntax)(nil)
	if id == HEVC {
		syntax = (*hevcSyntax)(nil)
	}
	r := syntax.role(unit)
	return r == delimiter, r == firstSlice
}

// AppendNAL appends a NAL unit with the long start code, which suits any.
func AppendNAL(dst, unit []byte) []byte {
	if len(unit) == 0 {
		return dst
	}
	return append(append(dst, LongStartCode...), unit...)
}
