package codec

import (
	"bytes"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func ffmpeg(t *testing.T, input []byte, args string) (stdout []byte, stderr string) {
	t.Helper()
	if _, err := exec.LookPath("ffmpeg"); err != nil {
		t.Skip("ffmpeg is not installed")
	}
	var log strings.Builder
	command := exec.CommandContext(t.Context(), "ffmpeg", strings.Fields("-hide_banner -nostats "+args)...)
	command.Stdin, command.Stderr = bytes.NewReader(input), &log
	out, err := command.Output()
	if err != nil {
		t.Fatalf("ffmpeg: %v\n%s", err, &log)
	}
	return out, log.String()
}

// checkSliceHeaders compares the length of each slice header in a byte stream with what
// ffmpeg reads, and checks that the stream has some fields at values other than zero.
func checkSliceHeaders(t *testing.T, id ID, stream []byte, fields string) {
	t.Helper()
	format := map[ID]string{H264: "h264", HEVC: "hevc"}[id]
	_, trace := ffmpeg(t, stream, "-f "+format+" -i - -c copy -copyinkf -bsf:v trace_headers -f null -")
	var want []int
	inSlice, seen := false, map[string]bool{}
	for line := range strings.Lines(trace) {
		words := strings.Fields(line)
		if len(words) < 4 || words[0] != "[trace_headers" {
			continue
		}
		position, err := strconv.Atoi(words[3])
		if err != nil {
			if inSlice = words[3] == "Slice"; inSlice {
				want = append(want, 0)
			}
			continue
		}
		name, _, _ := strings.Cut(words[4], "[")
		if seen[name] = seen[name] || words[len(words)-1] != "0"; inSlice {
			want[len(want)-1] = (position + len(words[5]) + 7) / 8
		}
	}
	for field := range strings.FieldsSeq(fields) {
		if !seen[field] {
			t.Errorf("the stream does not use %s", field)
		}
	}

	var got []int
	parser := NewSliceParser(&Config{Codec: id})
	yieldDelimited(stream, func(unit []byte) bool {
		header := unit[:parser.HeaderSize(unit)]
		if id == H264 && h264Type(unit) <= h264IDR || id == HEVC && hevcType(unit) <= hevcLastIRAP {
			got = append(got, len(header)-bytes.Count(header, []byte{0, 0, 3})) // which ffmpeg does not count
		}
		return true
	})
	if len(want) == 0 || !slices.Equal(got, want) {
		t.Errorf("the headers have %v bytes, and ffmpeg reads %v", got, want)
	}
}

func TestSliceHeadersEndWhereFFmpegSays(t *testing.T) {
	const input = "-v error -f lavfi -i testsrc2=size=256x192:duration=0.8,fade=in:0:20,noise=alls=20:allf=t -threads 1 "
	const x264 = "-f h264 -c:v libx264 -preset veryfast -x264-params b-adapt=0:ref=4:weightp=2:"
	const x265 = "-f hevc -c:v libx265 -preset ultrafast -x265-params log-level=none:ref=3:weightp=1:weightb=1:pools=2:"
	for name, c := range map[string]struct {
		id           ID
		args, fields string
	}{
		"CABAC with weights and a pyramid": {H264, x264 + "b-pyramid=strict", "cabac_alignment_one_bit luma_weight_l0_flag ref_pic_list_modification_flag_l0 memory_management_control_operation"},
		"CAVLC in slices":                  {H264, x264 + "cabac=0:slices=4:bframes=0:no-deblock=1", "first_mb_in_slice pic_order_cnt_type disable_deblocking_filter_idc"},
		"interlaced":                       {H264, x264 + "tff=1:slices=2:keyint=8:open-gop=1", "mb_adaptive_frame_field_flag delta_pic_order_cnt_bottom"},
		"4:4:4 with scaling lists":         {H264, x264 + "cqm=jvt -pix_fmt yuv444p", "pic_scaling_matrix_present_flag"},
		"monochrome":                       {H264, x264 + "keyint=10 -pix_fmt gray", "luma_weight_l0_flag"},
		"HEVC with wavefronts":             {HEVC, x265 + "wpp=1:sao=1", "num_entry_point_offsets luma_weight_l0_flag slice_sao_luma_flag"},
		"HEVC in slices":                   {HEVC, x265 + "wpp=1:slices=3:keyint=8:deblock=1,1", "slice_segment_address pps_beta_offset_div2"},
		"HEVC with sub-layers":             {HEVC, x265 + "wpp=0:temporal-layers=1:scaling-list=default:no-deblock=1", "sps_max_sub_layers_minus1 scaling_list_enabled_flag"},
		"HEVC in monochrome":               {HEVC, x265 + "tskip=1 -pix_fmt gray", "luma_weight_l0_flag"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			stream, _ := ffmpeg(t, nil, input+c.args+" -")
			checkSliceHeaders(t, c.id, stream, c.fields)
		})
	}
}

// syntax returns a NAL unit after its start code. Its fields are bits, or Exp-Golomb codes
// after "e". A "|" is byte_alignment, which also ends the unit.
func syntax(fields string) []byte {
	var digits string
	for field := range strings.FieldsSeq(fields + " |") {
		if field == "|" {
			digits += "1" + strings.Repeat("0", 7-len(digits)%8)
		} else if n, err := strconv.Atoi(field[1:]); field[0] == 'e' && err == nil {
			code := strconv.FormatInt(int64(n+1), 2)
			digits += strings.Repeat("0", len(code)-1) + code
		} else {
			digits += field
		}
	}
	unit := []byte(LongStartCode)
	for _, b := range []byte(packBits(digits)) {
		if b <= 3 && bytes.HasSuffix(unit, []byte{0, 0}) {
			unit = append(unit, 3)
		}
		unit = append(unit, b)
	}
	return unit
}

// rareHEVC has what x265 never writes: tiles, dependent slices, predicted and long-term
// reference sets, modified lists and header extensions.
func rareHEVC() []byte {
	const data = " | 10101010 10101010 10101010"
	level := " 00 0 00001 0110" + strings.Repeat("0", 28) + " 1001" + strings.Repeat("0", 44) + " 01011010 "
	return slices.Concat(
		syntax("01000000 00000001 0000 11 000000 000 1 1111111111111111"+level+"1 e8 e2 e0 000000 e0 0 0"),
		syntax("01000010 00000001 0000 000 1"+level+"e0 e1 e128 e128 0 e0 e0 e4 1 e8 e2 e0 e0 e1 e0 e2 e1 e1 0 0 1 0"+
			" e2  e2 e1 e0 1 e1 0 e1 1  1 1 e0 1 01 00 1  1 e2 00000001 1 00000010 0  1 0 0 0"),
		syntax("01000100 00000001 e0 e0 1 1 010 0 1 e1 e0 e0 0 0 0 e0 e0 1 0 0 0 1 0 e1 e1 0 e2 e2 1 1 1 1 0 e0 e0 0 1 e0 1 0"),
		syntax("00100110 00000001 1 0 e0 00 e2 1 1 1 e0 e1 e2 1 0 e1 e1 1 e1 e7 00000001 e2 10101010 01010101"+data),
		syntax("00100110 00000001 0 0 e0 1 100000 e0 e0"+data),
		syntax("00000010 00000001 1 e0 00 e1 1 00000100 1 1 e1 e1 0 1 e1 00000011 1 0 1 0 0 0 1 01 10 0 e1 e0 e0 e0 e0 0 1 e0 e0"+data),
		syntax("00000010 00000001 1 e0 00 e0 1 00000101 0 1 e0 0 e2 1 1 00 1 e0 e0 1 0 0 1 e0 e2 1 01 1 00 01 10 0 0 0 e2 e0 e0 e0 e0 1 1 e0 e0"+data),
	)
}

// rareH264 has what x264 never writes: field pictures, the second type of picture order,
// evolving slice groups, weights in B slices, SP slices and long-term references.
func rareH264() []byte {
	const data = " 10101010 10101010 10101010"
	return slices.Concat(
		syntax("01100111 01011000 00000000 00011110 e0 e0 e1 0 e0 e0 e1 e2 e4 0 e7 e3 0 0 1 0 0"),
		syntax("01101000 e1 e0 0 0 e0 e0 e0 0 00 e0 e0 e0 0 0 0"), // ffmpeg must decode a picture to learn its size
		syntax("01100101 e0 e7 e1 0000 0 e1 e0 0 0 e0"+data),
		syntax("01101000 e0 e0 0 1 e1 e4 0 e2 e1 e0 0 01 e0 e0 e0 1 0 1"),
		syntax("01100101 e0 e7 e0 0000 1 0 e0 e0 e0 0 1 e0 e1 0011"+data),
		syntax("01000001 e0 e3 e0 0001 0 e3 e1 e0 0 1 e2 e0 e3 1 e4 e2 e3 e0 e1 e6 e0 e0 e0 1 e2 e0 e1 e1 0011"+data),
		syntax("00000001 e0 e1 e0 0010 1 1 e3 e0 1 0 0 0 e5 e5 1 e9 e4 0 0 1 e9 e4 e9 e4 0 0 e0 e1 0011"+data),
	)
}

func TestRareSliceHeadersEndWhereFFmpegSays(t *testing.T) {
	t.Parallel()
	checkSliceHeaders(t, H264, rareH264(), "bottom_field_flag delta_pic_order_cnt slice_group_change_cycle chroma_weight_l0_flag sp_for_switch_flag long_term_frame_idx")
	checkSliceHeaders(t, HEVC, rareHEVC(), "tiles_enabled_flag dependent_slice_segment_flag inter_ref_pic_set_prediction_flag num_long_term_pics list_entry_l1 slice_segment_header_extension_length")
}

func FuzzSliceParser(f *testing.F) {
	f.Add(false, rareH264())
	f.Add(true, rareHEVC())
	f.Fuzz(func(t *testing.T, hevc bool, stream []byte) {
		parser := NewSliceParser(&Config{Codec: map[bool]ID{false: H264, true: HEVC}[hevc], Record: string(stream)})
		for unit := range bytes.SplitSeq(stream, []byte(LongStartCode)) {
			if n := parser.HeaderSize(unit); n < min(len(unit), 1) || n > len(unit) {
				t.Fatalf("a unit of %d bytes has a header of %d", len(unit), n)
			}
		}
	})
}
