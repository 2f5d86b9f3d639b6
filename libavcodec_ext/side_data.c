#include "side_data.h"

#include <libavutil/mastering_display_metadata.h>
#include <libavutil/mem.h>
#include <libavutil/pixdesc.h>
#include <string.h>

#include "common.h"

enum { kChromaticityUnit = 50000, kLuminanceUnit = 10000 };

/// FFmpeg lists red, green and blue; the stream lists green, blue and red.
static const int kStreamPrimary[3] = {2, 0, 1};

static uint32_t to_units(AVRational value, int unit, uint32_t maximum) {
  if (value.den <= 0) return 0;
  return (uint32_t)av_clip64(av_rescale(value.num, unit, value.den), 0, maximum);
}

/// The standard reads a zero as unknown.
static TeselaMasteringDisplay import_mastering_display(const AVMasteringDisplayMetadata* source) {
  TeselaMasteringDisplay display = {0};
  for (int axis = 0; source->has_primaries && axis < 2; ++axis) {
    for (int i = 0; i < 3; ++i) {
      display.primaries[kStreamPrimary[i]][axis] =
          to_units(source->display_primaries[i][axis], kChromaticityUnit, UINT16_MAX);
    }
    display.white_point[axis] = to_units(source->white_point[axis], kChromaticityUnit, UINT16_MAX);
  }
  if (source->has_luminance) {
    display.max_luminance = to_units(source->max_luminance, kLuminanceUnit, UINT32_MAX);
    display.min_luminance = to_units(source->min_luminance, kLuminanceUnit, UINT32_MAX);
  }
  return display;
}

/// Gives an entry of size 0 for side data that has no place in the stream.
static TeselaSideData import_entry(AVCodecContext* context, const AVFrameSideData* source,
                                   SideDataStore* store) {
  switch (source->type) {
    case AV_FRAME_DATA_MASTERING_DISPLAY_METADATA: {
      const AVMasteringDisplayMetadata* display = (const void*)source->data;
      if (!display->has_primaries && !display->has_luminance) break;
      store->mastering_display = import_mastering_display(display);
      return (TeselaSideData){TESELA_SIDE_DATA_MASTERING_DISPLAY, &store->mastering_display,
                              sizeof(store->mastering_display)};
    }
    case AV_FRAME_DATA_CONTENT_LIGHT_LEVEL: {
      const AVContentLightMetadata* light = (const void*)source->data;
      store->light_level =
          (TeselaLightLevel){FFMIN(light->MaxCLL, UINT16_MAX), FFMIN(light->MaxFALL, UINT16_MAX)};
      return (TeselaSideData){TESELA_SIDE_DATA_LIGHT_LEVEL, &store->light_level,
                              sizeof(store->light_level)};
    }
    case AV_FRAME_DATA_DYNAMIC_HDR_PLUS: {
      const int size = ff_tesela_hdr10_plus_write((const void*)source->data, store->hdr10_plus);
      if (size > 0) return (TeselaSideData){TESELA_SIDE_DATA_HDR10_PLUS, store->hdr10_plus, size};
      av_log(context, AV_LOG_WARNING, "a frame's HDR10+ data is out of range, and is left out\n");
      break;
    }
    case AV_FRAME_DATA_A53_CC:
      return (TeselaSideData){TESELA_SIDE_DATA_A53_CAPTIONS, source->data, source->size};
    case AV_FRAME_DATA_SEI_UNREGISTERED:
      return (TeselaSideData){TESELA_SIDE_DATA_USER_DATA, source->data, source->size};
    default:
      break;
  }
  return (TeselaSideData){.size = 0};
}

/// An offset of 1 stands for the whole range of quantisers.
static int import_regions(AVCodecContext* context, const AVFrameSideData* source,
                          SideDataStore* store, TeselaSideData* entry) {
  AVRegionOfInterest region = {0};
  if (source->size >= sizeof(region)) memcpy(&region, source->data, sizeof(region));
  const size_t step = region.self_size;
  if (step < sizeof(region) || source->size % step != 0) {
    av_log(context, AV_LOG_ERROR, "a frame's regions of interest have a wrong self_size\n");
    return AVERROR(EINVAL);
  }
  const size_t count = source->size / step;
  av_fast_malloc(&store->regions, &store->region_capacity, count * sizeof(TeselaRegion));
  if (!store->regions) return AVERROR(ENOMEM);
  const int range = 51 + 6 * (av_pix_fmt_desc_get(context->pix_fmt)->comp[0].depth - 8);
  for (size_t i = 0; i < count; ++i) {
    memcpy(&region, source->data + i * step, sizeof(region));
    store->regions[i] =
        (TeselaRegion){{region.left, region.top, av_sat_sub32(region.right, region.left),
                        av_sat_sub32(region.bottom, region.top)},
                       (float)(range * av_q2d(region.qoffset))};
  }
  *entry = (TeselaSideData){TESELA_SIDE_DATA_REGIONS, store->regions, count * sizeof(TeselaRegion)};
  return 0;
}

static int import_side_data(AVCodecContext* context, const AVFrameSideData* source,
                            SideDataStore* store, TeselaPicture* picture) {
  TeselaSideData entry = import_entry(context, source, store);
  if (source->type == AV_FRAME_DATA_REGIONS_OF_INTEREST && source->size > 0) {
    TRY(import_regions(context, source, store, &entry));
  }
  if (entry.size > 0) store->entries[picture->side_data_count++] = entry;
  return 0;
}

int ff_tesela_side_data_from_frame(AVCodecContext* context, const AVFrame* frame,
                                   SideDataStore* store, TeselaPicture* picture) {
  static const enum AVFrameSideDataType kLastingTypes[] = {AV_FRAME_DATA_MASTERING_DISPLAY_METADATA,
                                                           AV_FRAME_DATA_CONTENT_LIGHT_LEVEL};
  const size_t most = frame->nb_side_data + FF_ARRAY_ELEMS(kLastingTypes);
  av_fast_malloc(&store->entries, &store->capacity, most * sizeof(TeselaSideData));
  if (!store->entries) return AVERROR(ENOMEM);
  picture->side_data = store->entries;
  for (int i = 0; i < frame->nb_side_data; ++i) {
    // The store has room for only one of most types.
    const AVFrameSideData* source = frame->side_data[i];
    const bool may_repeat =
        source->type == AV_FRAME_DATA_SEI_UNREGISTERED || source->type == AV_FRAME_DATA_A53_CC;
    if (!may_repeat && source != av_frame_get_side_data(frame, source->type)) continue;
    TRY(import_side_data(context, source, store, picture));
  }
  for (size_t i = 0; i < FF_ARRAY_ELEMS(kLastingTypes); ++i) {
    const AVFrameSideData* source = side_data_at_open(context, kLastingTypes[i]);
    if (!source || av_frame_get_side_data(frame, source->type)) continue;
    TRY(import_side_data(context, source, store, picture));
  }
  return 0;
}

void ff_tesela_side_data_free(SideDataStore* store) {
  av_free(store->entries);
  av_free(store->regions);
  memset(store, 0, sizeof(*store));
}

static int export_bytes(AVFrame* frame, enum AVFrameSideDataType type, const void* bytes,
                        size_t size) {
  AVFrameSideData* target = av_frame_new_side_data(frame, type, size);
  if (!target) return AVERROR(ENOMEM);
  memcpy(target->data, bytes, size);
  return 0;
}

static int export_mastering_display(const TeselaMasteringDisplay* source, AVFrame* frame) {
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
  return 0;
}

static int export_light_level(const TeselaLightLevel* source, AVFrame* frame) {
  AVContentLightMetadata* light = av_content_light_metadata_create_side_data(frame);
  if (!light) return AVERROR(ENOMEM);
  light->MaxCLL = source->max_content;
  light->MaxFALL = source->max_frame_average;
  return 0;
}

static int export_hdr10_plus(AVCodecContext* context, const TeselaSideData* entry, AVFrame* frame) {
  AVDynamicHDRPlus* metadata = av_dynamic_hdr_plus_create_side_data(frame);
  if (!metadata) return AVERROR(ENOMEM);
  if (ff_tesela_hdr10_plus_read(entry->data, entry->size, metadata) == 0) return 0;
  av_frame_remove_side_data(frame, AV_FRAME_DATA_DYNAMIC_HDR_PLUS);
  av_log(context, AV_LOG_WARNING, "a picture's HDR10+ data is damaged\n");
  return context->err_recognition & AV_EF_EXPLODE ? AVERROR_INVALIDDATA : 0;
}

int ff_tesela_side_data_to_frame(AVCodecContext* context, const TeselaSideData* entry,
                                 AVFrame* frame) {
  switch (entry->type) {
    case TESELA_SIDE_DATA_MASTERING_DISPLAY:
      return export_mastering_display(entry->data, frame);
    case TESELA_SIDE_DATA_LIGHT_LEVEL:
      return export_light_level(entry->data, frame);
    case TESELA_SIDE_DATA_HDR10_PLUS:
      return export_hdr10_plus(context, entry, frame);
    case TESELA_SIDE_DATA_A53_CAPTIONS:
      context->properties |= FF_CODEC_PROPERTY_CLOSED_CAPTIONS;
      return export_bytes(frame, AV_FRAME_DATA_A53_CC, entry->data, entry->size);
    case TESELA_SIDE_DATA_USER_DATA:
      return export_bytes(frame, AV_FRAME_DATA_SEI_UNREGISTERED, entry->data, entry->size);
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
  static const struct {
    enum AVPacketSideDataType from;
    enum AVFrameSideDataType to;
  } kTypes[] = {{AV_PKT_DATA_DISPLAYMATRIX, AV_FRAME_DATA_DISPLAYMATRIX},
                {AV_PKT_DATA_SPHERICAL, AV_FRAME_DATA_SPHERICAL},
                {AV_PKT_DATA_STEREO3D, AV_FRAME_DATA_STEREO3D},
                {AV_PKT_DATA_MASTERING_DISPLAY_METADATA, AV_FRAME_DATA_MASTERING_DISPLAY_METADATA},
                {AV_PKT_DATA_CONTENT_LIGHT_LEVEL, AV_FRAME_DATA_CONTENT_LIGHT_LEVEL},
                {AV_PKT_DATA_A53_CC, AV_FRAME_DATA_A53_CC},
                {AV_PKT_DATA_ICC_PROFILE, AV_FRAME_DATA_ICC_PROFILE},
                {AV_PKT_DATA_S12M_TIMECODE, AV_FRAME_DATA_S12M_TIMECODE},
                {AV_PKT_DATA_DYNAMIC_HDR10_PLUS, AV_FRAME_DATA_DYNAMIC_HDR_PLUS},
                MORE_PACKET_SIDE_DATA};
  for (size_t i = 0; i < FF_ARRAY_ELEMS(kTypes); ++i) {
    const AVPacketSideData source = container_side_data(context, packet, kTypes[i].from);
    if (!source.data) continue;
    if (prefers_container(context, source.type)) av_frame_remove_side_data(frame, kTypes[i].to);
    if (av_frame_get_side_data(frame, kTypes[i].to)) continue;
    TRY(export_bytes(frame, kTypes[i].to, source.data, source.size));
  }
  const AVPacketSideData strings =
      container_side_data(context, packet, AV_PKT_DATA_STRINGS_METADATA);
  return av_packet_unpack_dictionary(strings.data, strings.size, &frame->metadata);
}
