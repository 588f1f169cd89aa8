package mkv

// Element IDs (5.1), each group within the element that heads it.
const (
	idEBML    = 0x1A45DFA3
	idDocType = 0x4282

	idSegment     = 0x18538067
	idSeekHead    = 0x114D9B74
	idCues        = 0x1C53BB6B
	idChapters    = 0x1043A770
	idTags        = 0x1254C367
	idAttachments = 0x1941A469
	idVoid        = 0xEC
	idCRC         = 0xBF

	idInfo           = 0x1549A966
	idTimestampScale = 0x2AD7B1

	idCluster       = 0x1F43B675
	idTimestamp     = 0xE7
	idPosition      = 0xA7
	idPrevSize      = 0xAB
	idSilentTracks  = 0x5854
	idSimpleBlock   = 0xA3
	idBlockGroup    = 0xA0
	idBlock         = 0xA1
	idBlockDuration = 0x9B
	idReference     = 0xFB

	idTracks              = 0x1654AE6B
	idTrackEntry          = 0xAE
	idTrackNumber         = 0xD7
	idTrackType           = 0x83
	idFlagDefault         = 0x88
	idFlagForced          = 0x55AA
	idFlagHearingImpaired = 0x55AB
	idFlagVisualImpaired  = 0x55AC
	idFlagCommentary      = 0x55AF
	idDefaultDuration     = 0x23E383
	idName                = 0x536E
	idLanguage            = 0x22B59C
	idLanguageBCP47       = 0x22B59D
	idCodecID             = 0x86
	idCodecPrivate        = 0x63A2
	idCodecDelay          = 0x56AA

	idVideo         = 0xE0
	idPixelWidth    = 0xB0
	idPixelHeight   = 0xBA
	idCropBottom    = 0x54AA
	idCropTop       = 0x54BB
	idCropLeft      = 0x54CC
	idCropRight     = 0x54DD
	idDisplayWidth  = 0x54B0
	idDisplayHeight = 0x54BA

	idProjection     = 0x7670
	idProjectionType = 0x7671
	idPoseYaw        = 0x7673
	idPosePitch      = 0x7674
	idPoseRoll       = 0x7675

	idColour                  = 0x55B0
	idMatrixCoefficients      = 0x55B1
	idRange                   = 0x55B9
	idTransferCharacteristics = 0x55BA
	idPrimaries               = 0x55BB
	idMaxCLL                  = 0x55BC
	idMaxFALL                 = 0x55BD

	idMasteringMetadata = 0x55D0
	idRedX              = 0x55D1
	idRedY              = 0x55D2
	idGreenX            = 0x55D3
	idGreenY            = 0x55D4
	idBlueX             = 0x55D5
	idBlueY             = 0x55D6
	idWhiteX            = 0x55D7
	idWhiteY            = 0x55D8
	idLuminanceMax      = 0x55D9
	idLuminanceMin      = 0x55DA

	idBlockAdditionMapping = 0x41E4
	idBlockAddIDType       = 0x41E7
	idBlockAddIDExtraData  = 0x41ED

	idAudio             = 0xE1
	idSamplingFrequency = 0xB5
	idChannels          = 0x9F

	idEditionEntry       = 0x45B9
	idEditionFlagDefault = 0x45DB
	idChapterAtom        = 0xB6
	idChapterTimeStart   = 0x91
	idChapterTimeEnd     = 0x92
	idChapterFlagHidden  = 0x98
	idChapterFlagEnabled = 0x4598
	idChapterSegmentUUID = 0x6E67
	idChapterDisplay     = 0x80
	idChapString         = 0x85

	idContentEncodings    = 0x6D80
	idContentEncoding     = 0x6240
	idContentCompression  = 0x5034
	idContentCompAlgo     = 0x4254
	idContentCompSettings = 0x4255
	idContentEncryption   = 0x5035
)
