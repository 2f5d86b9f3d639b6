#include "presentation.h"

#include <libavutil/display.h>
#include <libavutil/stereo3d.h>
#include <libavutil/timecode.h>
#include <math.h>
#include <string.h>

#include "ffmpeg.h"
#include "versions/metadata.h"

enum { kWholeTurn = 65536 };
enum { kSideBySide = 3, kTopAndBottom = 4, kAlternate = 5 };
enum { kLeftFirst = 1, kRightFirst = 2 };

typedef int32_t DisplayMatrix[9];
/// A count, and the codes in the bits of SMPTE ST 12-1.
typedef uint32_t PackedTimeCodes[1 + kMaxTimeCodes];

int ff_tesela_export_orientation(const TeselaOrientation* orientation, AVFrame* frame) {
  const bool horizontal = orientation->horizontal_flip;
  const bool vertical = orientation->vertical_flip;
  if (!horizontal && !vertical && orientation->rotation == 0) return 0;
  AVFrameSideData* target =
      av_frame_new_side_data(frame, AV_FRAME_DATA_DISPLAYMATRIX, sizeof(DisplayMatrix));
  if (!target) return AVERROR(ENOMEM);
  // FFmpeg turns clockwise and flips afterwards; behind a mirror, a turn goes the other way.
  const double degrees = 360.0 * orientation->rotation / kWholeTurn;
  av_display_rotation_set((int32_t*)target->data, horizontal == vertical ? -degrees : degrees);
  av_display_matrix_flip((int32_t*)target->data, horizontal, vertical);
  return 0;
}

bool ff_tesela_import_orientation(const AVFrameSideData* source, TeselaOrientation* orientation) {
  DisplayMatrix matrix;
  if (source->size < sizeof(matrix)) return false;
  memcpy(matrix, source->data, sizeof(matrix));
  const bool is_mirrored = (int64_t)matrix[0] * matrix[4] < (int64_t)matrix[1] * matrix[3];
  av_display_matrix_flip(matrix, is_mirrored, 0);
  const double degrees = av_display_rotation_get(matrix);
  if (isnan(degrees)) return false;
  const long steps = lrint((is_mirrored ? -degrees : degrees) * kWholeTurn / 360);
  *orientation = (TeselaOrientation){.horizontal_flip = is_mirrored, .rotation = (uint16_t)steps};
  return is_mirrored || orientation->rotation != 0;
}

int ff_tesela_export_frame_packing(const TeselaFramePacking* packing, AVFrame* frame) {
  if (packing->arrangement < kSideBySide || packing->arrangement > kAlternate ||
      (packing->content != kLeftFirst && packing->content != kRightFirst)) {
    return 0;
  }
  AVStereo3D* stereo = av_stereo3d_create_side_data(frame);
  if (!stereo) return AVERROR(ENOMEM);
  if (packing->content == kRightFirst) stereo->flags = AV_STEREO3D_FLAG_INVERT;
  if (packing->arrangement == kSideBySide) {
    stereo->type = packing->quincunx ? AV_STEREO3D_SIDEBYSIDE_QUINCUNX : AV_STEREO3D_SIDEBYSIDE;
  } else if (packing->arrangement == kTopAndBottom) {
    stereo->type = AV_STEREO3D_TOPBOTTOM;
  } else {
    stereo->type = AV_STEREO3D_FRAMESEQUENCE;
    stereo->view = packing->is_first_view ? AV_STEREO3D_VIEW_LEFT : AV_STEREO3D_VIEW_RIGHT;
  }
  return 0;
}

bool ff_tesela_import_frame_packing(const AVFrameSideData* source, const AVFrame* frame,
                                    TeselaFramePacking* packing) {
  const AVStereo3D* stereo = (const void*)source->data;
  *packing = (TeselaFramePacking){
      .content = stereo->flags & AV_STEREO3D_FLAG_INVERT ? kRightFirst : kLeftFirst,
      .quincunx = stereo->type == AV_STEREO3D_SIDEBYSIDE_QUINCUNX};
  switch (stereo->type) {
    case AV_STEREO3D_SIDEBYSIDE:
    case AV_STEREO3D_SIDEBYSIDE_QUINCUNX:
      packing->arrangement = kSideBySide;
      return true;
    case AV_STEREO3D_TOPBOTTOM:
      packing->arrangement = kTopAndBottom;
      return true;
    case AV_STEREO3D_FRAMESEQUENCE:
      packing->arrangement = kAlternate;
      packing->is_first_view = stereo->view == AV_STEREO3D_VIEW_LEFT;
      // The views of a multi-layer file are marked so too, even if only one is decoded.
      return (packing->is_first_view || stereo->view == AV_STEREO3D_VIEW_RIGHT) &&
             !av_frame_get_side_data(frame, (enum AVFrameSideDataType)kFrameViewId);
    default:
      return false;
  }
}

int ff_tesela_export_time_codes(const TeselaTimeCode* codes, size_t count, AVRational frame_rate,
                                AVFrame* frame) {
  PackedTimeCodes packed = {FFMIN(count, kMaxTimeCodes)};
  for (uint32_t i = 0; i < packed[0]; ++i) {
    packed[1 + i] = av_timecode_get_smpte(frame_rate, codes[i].drop_frame, codes[i].hours,
                                          codes[i].minutes, codes[i].seconds, codes[i].frames);
  }
  AVFrameSideData* target =
      av_frame_new_side_data(frame, AV_FRAME_DATA_S12M_TIMECODE, sizeof(packed));
  if (!target) return AVERROR(ENOMEM);
  memcpy(target->data, packed, sizeof(packed));
  char text[AV_TIMECODE_STR_SIZE];
  av_timecode_make_smpte_tc_string2(text, frame_rate, packed[packed[0]], 0, 0);
  return av_dict_set(&frame->metadata, "timecode", text, 0);
}

static uint8_t from_bcd(uint32_t digits) { return 10 * (digits >> 4) + (digits & 15); }

static TeselaTimeCode unpack_time_code(uint32_t packed, AVRational frame_rate) {
  TeselaTimeCode code = {.frames = from_bcd(packed >> 24 & 0x3F),
                         .seconds = from_bcd(packed >> 16 & 0x7F),
                         .minutes = from_bcd(packed >> 8 & 0x7F),
                         .hours = from_bcd(packed & 0x3F),
                         .drop_frame = packed >> 30 & 1};
  // Above 30 frames a second the digits count pairs, and a flag marks the second of each.
  if (av_cmp_q(frame_rate, av_make_q(30, 1)) > 0) {
    const int flag = av_cmp_q(frame_rate, av_make_q(50, 1)) == 0 ? 7 : 23;
    code.frames = 2 * code.frames + (packed >> flag & 1);
  }
  return code;
}

int ff_tesela_import_time_codes(const AVFrameSideData* source, AVRational frame_rate,
                                TeselaTimeCode codes[kMaxTimeCodes]) {
  PackedTimeCodes packed = {0};
  memcpy(packed, source->data, FFMIN(source->size, sizeof(packed)));
  const int count = (int)FFMIN(packed[0], kMaxTimeCodes);
  for (int i = 0; i < count; ++i) {
    codes[i] = unpack_time_code(packed[1 + i], frame_rate);
    if (codes[i].seconds > 59 || codes[i].minutes > 59 || codes[i].hours > 23) {
      return AVERROR_INVALIDDATA;
    }
  }
  return count;
}
