package mpegts

// Stream types, from Table 2-34, and ATSC A/53 Part 3.
const (
	TypeMPEG1Video = 0x01
	TypeMPEG2Video = 0x02
	TypeMPEG1Audio = 0x03
	TypeMPEG2Audio = 0x04
	TypePrivate    = 0x06
	TypeADTS       = 0x0F
	TypeLATM       = 0x11
	TypeMetadata   = 0x15
	TypeH264       = 0x1B
	TypeHEVC       = 0x24
	TypeAC3        = 0x81
	TypeEAC3       = 0x87
)
