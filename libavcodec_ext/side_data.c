#include "side_data.h"

#include <libavutil/mastering_display_metadata.h>
#include <libavutil/mem.h>
#include <libavutil/pixdesc.h>
#include <string.h>

#include "colour_volume.h"
#include "common.h"
#include "film_grain.h"
#include "pixel_formats.h"
#include "versions/metadata.h"

typedef enum Notice {
  kStaleHdr,
  kBadHdr10Plus,
  kBadHdrVivid,
  kPartialHdrVivid,
  kBadTimeCode,
  kLostGrain,
} Notice;

static void log_once(AVCodecContext* context, SideDataStore* store, Notice notice) {
  static const char* const kTexts[] = {
      [kStaleHdr] = "the source's HDR metadata is left out, since the transfer is SDR",
      [kBadHdr10Plus] = "a frame's HDR10+ data is out of range, and is left out",
      [kBadHdrVivid] = "a frame's HDR Vivid data is out of range, and is left out",
      [kPartialHdrVivid] =
          "this FFmpeg cannot pass on the curves of HDR Vivid whole, so only its statistics are "
          "kept",
      [kBadTimeCode] = "a frame's time code is no time of day, and is left out",
      [kLostGrain] =
          "the stream cannot describe this film grain, so it is lost: without -export_side_data "
          "film_grain, the decoder adds it to the pictures"};
  if (store->notices & 1U << notice) return;
  store->notices |= 1U << notice;
  av_log(context, notice == kStaleHdr ? AV_LOG_INFO : AV_LOG_WARNING, "%s\n", kTexts[notice]);
}

/// Filters that map tones leave the HDR metadata on their frames.
static bool is_stale_hdr(const AVCodecContext* context, const SideDataStore* store,
                         const AVFrame* frame, TeselaSideDataType type) {
  // Broadcasters label HLG so, for the sake of older receivers.
  const bool is_compatible_hlg =
      frame->color_trc == AVCOL_TRC_ARIB_STD_B67 && context->color_trc == AVCOL_TRC_BT2020_10;
  return is_sdr(context->color_trc) && !is_compatible_hlg && !store->prefers_hdr &&
         (type == TESELA_SIDE_DATA_MASTERING_DISPLAY || type == TESELA_SIDE_DATA_LIGHT_LEVEL ||
          type == TESELA_SIDE_DATA_AMBIENT_VIEWING || type == TESELA_SIDE_DATA_HDR10_PLUS ||
          type == TESELA_SIDE_DATA_HDR_VIVID);
}

void ff_tesela_drop_stale_container_data(AVCodecContext* context, const SideDataStore* store,
                                         bool replaces_display, bool replaces_light_level) {
  const bool has_no_hdr = is_sdr(context->color_trc) && !store->prefers_hdr;
  int kept = 0;
  for (int i = 0; i < context->nb_coded_side_data; ++i) {
    const AVPacketSideData entry = context->coded_side_data[i];
    if ((entry.type == AV_PKT_DATA_MASTERING_DISPLAY_METADATA &&
         (has_no_hdr || replaces_display)) ||
        (entry.type == AV_PKT_DATA_CONTENT_LIGHT_LEVEL && (has_no_hdr || replaces_light_level)) ||
        ((int)entry.type == kPacketAmbientViewing && has_no_hdr)) {
      av_free(entry.data);
    } else {
      context->coded_side_data[kept++] = entry;
    }
  }
  context->nb_coded_side_data = kept;
}

/// Whether this is the note in which the source's encoder names itself and its settings.
static bool names_an_encoder(const AVFrameSideData* user_data) {
  static const uint8_t kUuids[][16] = {// x264.
                                       {0xDC, 0x45, 0xE9, 0xBD, 0xE6, 0xD9, 0x48, 0xB7, 0x96, 0x2C,
                                        0xD8, 0x20, 0xD9, 0x23, 0xEE, 0xEF},
                                       // x265, and Tesela.
                                       {0x2C, 0xA2, 0xDE, 0x09, 0xB5, 0x17, 0x47, 0xDB, 0xBB, 0x55,
                                        0xA4, 0xFE, 0x7F, 0xC2, 0xFC, 0x4E}};
  if (user_data->size < sizeof(kUuids[0])) return false;
  for (size_t i = 0; i < FF_ARRAY_ELEMS(kUuids); ++i) {
    if (memcmp(user_data->data, kUuids[i], sizeof(kUuids[i])) == 0) return true;
  }
  return false;
}

/// A frame may keep its matrix after it has been turned, so only one that the encoder was given at
/// open counts. FFmpeg hands that to the container too, and two would turn the picture twice in
/// some players; the containers that have a place for it all ask for a global header.
static bool needs_orientation(const AVCodecContext* context) {
  return side_data_at_open(context, AV_FRAME_DATA_DISPLAYMATRIX) &&
         ff_tesela_codec(context) == TESELA_CODEC_HEVC &&
         !(context->flags & AV_CODEC_FLAG_GLOBAL_HEADER);
}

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

#define ENTRY_OF(type, value) ((TeselaSideData){(type), &(value), sizeof(value)})

static const TeselaSideData kNoEntry = {.size = 0};

static TeselaSideData import_ambient_viewing(const AVFrameSideData* source, SideDataStore* store) {
  AVRational values[3] = {{0}};
  read_ambient_viewing(source, values);
  store->ambient_viewing =
      (TeselaAmbientViewing){to_units(values[0], kLuminanceUnit, UINT32_MAX),
                             {to_units(values[1], kChromaticityUnit, kChromaticityUnit),
                              to_units(values[2], kChromaticityUnit, kChromaticityUnit)}};
  if (store->ambient_viewing.illuminance == 0) return kNoEntry;
  return ENTRY_OF(TESELA_SIDE_DATA_AMBIENT_VIEWING, store->ambient_viewing);
}

static TeselaSideData import_hdr_vivid(AVCodecContext* context, const AVDynamicHDRVivid* source,
                                       SideDataStore* store) {
  const int size = ff_tesela_hdr_vivid_write(source, store->hdr_vivid);
  if (size < 0) {
    log_once(context, store, kBadHdrVivid);
    return kNoEntry;
  }
  if (!ff_tesela_hdr_vivid_is_whole(source) && !is_sdr(context->color_trc)) {
    log_once(context, store, kPartialHdrVivid);
  }
  return (TeselaSideData){TESELA_SIDE_DATA_HDR_VIVID, store->hdr_vivid, size};
}

/// Gives an entry of size 0 for side data that has no place in the stream.
static TeselaSideData import_entry(AVCodecContext* context, const AVFrame* frame,
                                   const AVFrameSideData* source, SideDataStore* store) {
  if ((int)source->type == kFrameAmbientViewing) return import_ambient_viewing(source, store);
  switch (source->type) {
    case AV_FRAME_DATA_MASTERING_DISPLAY_METADATA: {
      const AVMasteringDisplayMetadata* display = (const void*)source->data;
      if (!display->has_primaries && !display->has_luminance) break;
      store->mastering_display = import_mastering_display(display);
      return ENTRY_OF(TESELA_SIDE_DATA_MASTERING_DISPLAY, store->mastering_display);
    }
    case AV_FRAME_DATA_CONTENT_LIGHT_LEVEL: {
      const AVContentLightMetadata* light = (const void*)source->data;
      store->light_level =
          (TeselaLightLevel){FFMIN(light->MaxCLL, UINT16_MAX), FFMIN(light->MaxFALL, UINT16_MAX)};
      return ENTRY_OF(TESELA_SIDE_DATA_LIGHT_LEVEL, store->light_level);
    }
    case AV_FRAME_DATA_DYNAMIC_HDR_PLUS: {
      const int size = ff_tesela_hdr10_plus_write((const void*)source->data, store->hdr10_plus);
      if (size > 0) return (TeselaSideData){TESELA_SIDE_DATA_HDR10_PLUS, store->hdr10_plus, size};
      log_once(context, store, kBadHdr10Plus);
      break;
    }
    case AV_FRAME_DATA_DYNAMIC_HDR_VIVID:
      return import_hdr_vivid(context, (const void*)source->data, store);
    case AV_FRAME_DATA_A53_CC:
      return (TeselaSideData){TESELA_SIDE_DATA_A53_CAPTIONS, source->data, source->size};
    case AV_FRAME_DATA_SEI_UNREGISTERED:
      if (names_an_encoder(source)) break;
      return (TeselaSideData){TESELA_SIDE_DATA_USER_DATA, source->data, source->size};
    case AV_FRAME_DATA_AFD:
      if (source->size == 0) break;
      store->active_format = source->data[0] & 15;
      return ENTRY_OF(TESELA_SIDE_DATA_ACTIVE_FORMAT, store->active_format);
    case AV_FRAME_DATA_STEREO3D:
      if (!ff_tesela_import_frame_packing(source, frame, &store->frame_packing)) break;
      return ENTRY_OF(TESELA_SIDE_DATA_FRAME_PACKING, store->frame_packing);
    case AV_FRAME_DATA_DISPLAYMATRIX:
      if (!needs_orientation(context)) break;
      if (!ff_tesela_import_orientation(source, &store->orientation)) break;
      return ENTRY_OF(TESELA_SIDE_DATA_ORIENTATION, store->orientation);
    case AV_FRAME_DATA_S12M_TIMECODE: {
      const int count = ff_tesela_import_time_codes(source, context->framerate, store->time_codes);
      if (count < 0) log_once(context, store, kBadTimeCode);
      return (TeselaSideData){TESELA_SIDE_DATA_TIME_CODES, store->time_codes,
                              FFMAX(count, 0) * sizeof(TeselaTimeCode)};
    }
    case AV_FRAME_DATA_FILM_GRAIN_PARAMS:
      // Decoders attach it only to frames that do not have the grain yet.
      if (ff_tesela_import_film_grain(context, source, &store->film_grain)) {
        return ENTRY_OF(TESELA_SIDE_DATA_FILM_GRAIN, store->film_grain);
      }
      log_once(context, store, kLostGrain);
      break;
    default:
      break;
  }
  return kNoEntry;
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
  const enum AVPixelFormat coded =
      ff_tesela_converted_format(context->pix_fmt, ff_tesela_codec(context));
  const int range = 51 + 6 * (av_pix_fmt_desc_get(coded)->comp[0].depth - 8);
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

/// Of FFmpeg's frames, in the order of `SideDataStore::lasting`.
static const int kLasting[kLastingTypes] = {AV_FRAME_DATA_MASTERING_DISPLAY_METADATA,
                                            AV_FRAME_DATA_CONTENT_LIGHT_LEVEL, kFrameAmbientViewing,
                                            AV_FRAME_DATA_STEREO3D};

static bool is_lasting(int type) {
  for (int i = 0; i < kLastingTypes; ++i) {
    if (kLasting[i] == type) return true;
  }
  return false;
}

static TeselaSideData import_lasting(AVCodecContext* context, const AVFrame* frame, int index,
                                     SideDataStore* store) {
  const enum AVFrameSideDataType type = (enum AVFrameSideDataType)kLasting[index];
  LastingEntry* lasting = &store->lasting[index];
  const AVFrameSideData* source = av_frame_get_side_data(frame, type);
  if (!source && type != AV_FRAME_DATA_STEREO3D) source = side_data_at_open(context, type);
  if (source) {
    lasting->is_repeated = lasting->entry.size > 0 && !lasting->is_sparse;
    lasting->entry = import_entry(context, frame, source, store);
  } else if (lasting->is_repeated) {
    *lasting = (LastingEntry){.entry = kNoEntry};
  } else {
    lasting->is_sparse = lasting->entry.size > 0;
  }
  return lasting->entry;
}

static void add_entry(AVCodecContext* context, const AVFrame* frame, TeselaSideData entry,
                      SideDataStore* store, TeselaPicture* picture) {
  if (entry.size == 0) return;
  if (is_stale_hdr(context, store, frame, entry.type)) {
    log_once(context, store, kStaleHdr);
  } else {
    store->entries[picture->side_data_count++] = entry;
  }
}

int ff_tesela_side_data_from_frame(AVCodecContext* context, const AVFrame* frame,
                                   SideDataStore* store, TeselaPicture* picture) {
  const size_t most = (size_t)frame->nb_side_data + kLastingTypes;
  av_fast_malloc(&store->entries, &store->capacity, most * sizeof(TeselaSideData));
  if (!store->entries) return AVERROR(ENOMEM);
  picture->side_data = store->entries;
  for (int i = 0; i < frame->nb_side_data; ++i) {
    // The store has room for only one of most types.
    const AVFrameSideData* source = frame->side_data[i];
    const bool may_repeat =
        source->type == AV_FRAME_DATA_SEI_UNREGISTERED || source->type == AV_FRAME_DATA_A53_CC;
    if (!may_repeat && source != av_frame_get_side_data(frame, source->type)) continue;
    if (is_lasting(source->type)) continue;
    TeselaSideData entry = import_entry(context, frame, source, store);
    if (source->type == AV_FRAME_DATA_REGIONS_OF_INTEREST && source->size > 0) {
      TRY(import_regions(context, source, store, &entry));
    }
    add_entry(context, frame, entry, store, picture);
  }
  for (int i = 0; i < kLastingTypes; ++i) {
    add_entry(context, frame, import_lasting(context, frame, i, store), store, picture);
  }
  return 0;
}

void ff_tesela_side_data_free(SideDataStore* store) {
  av_free(store->entries);
  av_free(store->regions);
  memset(store, 0, sizeof(*store));
}
