#include "side_data_export.h"

#include <string.h>

#include "colour_volume.h"
#include "common.h"
#include "film_grain.h"
#include "hdr10_plus.h"
#include "hdr_vivid.h"
#include "presentation.h"
#include "versions/metadata.h"

static bool is_hevc(const AVCodecContext* context) {
  return ff_tesela_codec(context) == TESELA_CODEC_HEVC;
}

static bool exports_grain(const AVCodecContext* context) {
  return context->export_side_data & AV_CODEC_EXPORT_DATA_FILM_GRAIN;
}

/// A Tesela file gives the same samples in every FFmpeg.
const char* ff_tesela_grain_handling(const AVCodecContext* context) {
  if (exports_grain(context)) return "export";
  return is_hevc(context) && !HEVC_HAS_RDD5_GRAIN_PATTERN ? "apply-legacy" : "apply";
}

static int export_bytes(AVFrame* frame, enum AVFrameSideDataType type, const void* bytes,
                        size_t size) {
  AVFrameSideData* target = av_frame_new_side_data(frame, type, size);
  if (!target) return AVERROR(ENOMEM);
  memcpy(target->data, bytes, size);
  return 0;
}

static int export_mastering_display(const AVCodecContext* context,
                                    const TeselaMasteringDisplay* source, AVFrame* frame) {
  AVMasteringDisplayMetadata* display = av_mastering_display_metadata_create_side_data(frame);
  if (!display) return AVERROR(ENOMEM);
  for (int axis = 0; axis < 2; ++axis) {
    for (int i = 0; i < 3; ++i) {
      display->display_primaries[i][axis] =
          av_make_q(source->primaries[kStreamPrimary[i]][axis], kChromaticityUnit);
    }
    display->white_point[axis] = av_make_q(source->white_point[axis], kChromaticityUnit);
  }
  display->max_luminance = av_make_q((int)FFMIN(source->max_luminance, INT_MAX), kLuminanceUnit);
  display->min_luminance = av_make_q((int)FFMIN(source->min_luminance, INT_MAX), kLuminanceUnit);
  display->has_primaries = source->white_point[0] > 0;
  display->has_luminance = source->max_luminance > 0;
  if (is_hevc(context)) judge_hevc_mastering_display(display);
  return 0;
}

static int export_light_level(const TeselaLightLevel* source, AVFrame* frame) {
  AVContentLightMetadata* light = av_content_light_metadata_create_side_data(frame);
  if (!light) return AVERROR(ENOMEM);
  light->MaxCLL = source->max_content;
  light->MaxFALL = source->max_frame_average;
  return 0;
}

static int drop_damaged(AVCodecContext* context, AVFrame* frame, enum AVFrameSideDataType type,
                        const char* name) {
  av_frame_remove_side_data(frame, type);
  av_log(context, AV_LOG_WARNING, "a picture's %s data is damaged\n", name);
  return context->err_recognition & AV_EF_EXPLODE ? AVERROR_INVALIDDATA : 0;
}

static int export_hdr10_plus(AVCodecContext* context, const TeselaSideData* entry, AVFrame* frame) {
  AVDynamicHDRPlus* metadata = av_dynamic_hdr_plus_create_side_data(frame);
  if (!metadata) return AVERROR(ENOMEM);
  if (ff_tesela_hdr10_plus_read(entry->data, entry->size, metadata) == 0) return 0;
  return drop_damaged(context, frame, AV_FRAME_DATA_DYNAMIC_HDR_PLUS, "HDR10+");
}

static int export_hdr_vivid(AVCodecContext* context, const TeselaSideData* entry, AVFrame* frame) {
  AVDynamicHDRVivid* metadata = av_dynamic_hdr_vivid_create_side_data(frame);
  if (!metadata) return AVERROR(ENOMEM);
  if (ff_tesela_hdr_vivid_read(entry->data, entry->size, metadata) == 0) return 0;
  return drop_damaged(context, frame, AV_FRAME_DATA_DYNAMIC_HDR_VIVID, "HDR Vivid");
}

/// Of a picture that is a single field, FFmpeg tells which one it is, not which comes first.
static void export_structure(int structure, AVFrame* frame) {
  enum { kTopAfterBottom = 9, kBottomAfterTop = 10 };
  if (structure == kTopAfterBottom || structure == kBottomAfterTop) {
    set_top_field_first(frame, structure == kTopAfterBottom);
  }
}

int ff_tesela_side_data_to_frame(AVCodecContext* context, const TeselaPicture* picture,
                                 const TeselaSideData* entry, AVFrame* frame) {
  switch (entry->type) {
    case TESELA_SIDE_DATA_MASTERING_DISPLAY:
      return export_mastering_display(context, entry->data, frame);
    case TESELA_SIDE_DATA_LIGHT_LEVEL:
      return export_light_level(entry->data, frame);
    case TESELA_SIDE_DATA_HDR10_PLUS:
      return export_hdr10_plus(context, entry, frame);
    case TESELA_SIDE_DATA_A53_CAPTIONS:
      note_captions(context);
      return export_bytes(frame, AV_FRAME_DATA_A53_CC, entry->data, entry->size);
    case TESELA_SIDE_DATA_USER_DATA:
      return export_bytes(frame, AV_FRAME_DATA_SEI_UNREGISTERED, entry->data, entry->size);
    case TESELA_SIDE_DATA_HDR_VIVID:
      return export_hdr_vivid(context, entry, frame);
    case TESELA_SIDE_DATA_AMBIENT_VIEWING:
      return export_ambient_viewing(entry->data, frame);
    case TESELA_SIDE_DATA_ORIENTATION:
      return ff_tesela_export_orientation(entry->data, frame);
    case TESELA_SIDE_DATA_FRAME_PACKING:
      return ff_tesela_export_frame_packing(entry->data, frame);
    case TESELA_SIDE_DATA_TIME_CODES:
      return ff_tesela_export_time_codes(entry->data, entry->size / sizeof(TeselaTimeCode),
                                         context->framerate, frame);
    case TESELA_SIDE_DATA_ACTIVE_FORMAT:
      if (is_hevc(context) && !HEVC_EXPORTS_ACTIVE_FORMAT) return 0;
      return export_bytes(frame, AV_FRAME_DATA_AFD, entry->data, entry->size);
    case TESELA_SIDE_DATA_LCEVC:
      if (kFrameLcevc < 0) return 0;
      return export_bytes(frame, (enum AVFrameSideDataType)kFrameLcevc, entry->data, entry->size);
    case TESELA_SIDE_DATA_FILM_GRAIN:
      note_film_grain(context);
      if (!exports_grain(context)) return 0;
      return ff_tesela_export_film_grain(entry->data, picture->video, frame);
    case TESELA_SIDE_DATA_AV1_FILM_GRAIN:
      if (!HEVC_EXPORTS_AV1_GRAIN) return 0;
      note_film_grain(context);
      return exports_grain(context) ? ff_tesela_export_av1_film_grain(entry, frame) : 0;
    case TESELA_SIDE_DATA_PICTURE_STRUCTURE:
      export_structure(*(const uint8_t*)entry->data, frame);
      return 0;
    default:
      return 0;
  }
}

/// The packet's side data of this type, or else the stream's; without data if there is neither.
static AVPacketSideData container_side_data(const AVCodecContext* context, const AVPacket* packet,
                                            enum AVPacketSideDataType type) {
  AVPacketSideData own = {.type = type};
  if (packet) own.data = av_packet_get_side_data(packet, type, &own.size);
  const AVPacketSideData* shared = side_data_of_stream(context, type);
  return own.data || !shared ? own : *shared;
}

int ff_tesela_container_side_data_to_frame(const AVCodecContext* context, const AVPacket* packet,
                                           AVFrame* frame) {
  for (size_t i = 0; i < FF_ARRAY_ELEMS(kPassedSideData); ++i) {
    const AVPacketSideData source = container_side_data(context, packet, kPassedSideData[i].from);
    if (!source.data) continue;
    // Of these two, FFmpeg's decoder gives both, and programs take the first: the container's.
    if (source.type == AV_PKT_DATA_DISPLAYMATRIX || source.type == AV_PKT_DATA_STEREO3D ||
        prefers_container(context, source.type)) {
      av_frame_remove_side_data(frame, kPassedSideData[i].to);
    }
    if (av_frame_get_side_data(frame, kPassedSideData[i].to)) continue;
    TRY(export_bytes(frame, kPassedSideData[i].to, source.data, source.size));
  }
  const AVPacketSideData strings =
      container_side_data(context, packet, AV_PKT_DATA_STRINGS_METADATA);
  return av_packet_unpack_dictionary(strings.data, strings.size, &frame->metadata);
}
