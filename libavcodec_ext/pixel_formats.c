#include "pixel_formats.h"

#include <libavutil/avstring.h>
#include <libavutil/common.h>
#include <string.h>

enum { kGbr = TESELA_CHROMA_444 + 1 };

typedef struct FormatsOfDepth {
  int depth;
  enum AVPixelFormat formats[kGbr + 1];  ///< By TeselaChroma, then GBR.
} FormatsOfDepth;

static const FormatsOfDepth kPixelFormats[] = {
    {8,
     {AV_PIX_FMT_GRAY8, AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUV422P, AV_PIX_FMT_YUV444P,
      AV_PIX_FMT_GBRP}},
    {9,
     {AV_PIX_FMT_GRAY9, AV_PIX_FMT_YUV420P9, AV_PIX_FMT_YUV422P9, AV_PIX_FMT_YUV444P9,
      AV_PIX_FMT_GBRP9}},
    {10,
     {AV_PIX_FMT_GRAY10, AV_PIX_FMT_YUV420P10, AV_PIX_FMT_YUV422P10, AV_PIX_FMT_YUV444P10,
      AV_PIX_FMT_GBRP10}},
    {12,
     {AV_PIX_FMT_GRAY12, AV_PIX_FMT_YUV420P12, AV_PIX_FMT_YUV422P12, AV_PIX_FMT_YUV444P12,
      AV_PIX_FMT_GBRP12}},
    {14,
     {AV_PIX_FMT_GRAY14, AV_PIX_FMT_YUV420P14, AV_PIX_FMT_YUV422P14, AV_PIX_FMT_YUV444P14,
      AV_PIX_FMT_GBRP14}},
    {16,
     {AV_PIX_FMT_GRAY16, AV_PIX_FMT_YUV420P16, AV_PIX_FMT_YUV422P16, AV_PIX_FMT_YUV444P16,
      AV_PIX_FMT_GBRP16}},
};

// clang-format off
static const FormatsOfDepth kAlphaFormats[] = {
    {8,  {AV_PIX_FMT_NONE, AV_PIX_FMT_YUVA420P,   AV_PIX_FMT_YUVA422P,   AV_PIX_FMT_YUVA444P,   AV_PIX_FMT_GBRAP}},
    {9,  {AV_PIX_FMT_NONE, AV_PIX_FMT_YUVA420P9,  AV_PIX_FMT_YUVA422P9,  AV_PIX_FMT_YUVA444P9,  AV_PIX_FMT_NONE}},
    {10, {AV_PIX_FMT_NONE, AV_PIX_FMT_YUVA420P10, AV_PIX_FMT_YUVA422P10, AV_PIX_FMT_YUVA444P10, AV_PIX_FMT_GBRAP10}},
    {12, {AV_PIX_FMT_NONE, AV_PIX_FMT_NONE,       AV_PIX_FMT_YUVA422P12, AV_PIX_FMT_YUVA444P12, AV_PIX_FMT_GBRAP12}},
    {16, {AV_PIX_FMT_NONE, AV_PIX_FMT_YUVA420P16, AV_PIX_FMT_YUVA422P16, AV_PIX_FMT_YUVA444P16, AV_PIX_FMT_GBRAP16}},
};
// clang-format on

// clang-format off
static const enum AVPixelFormat kHevcFormats[] = {
  AV_PIX_FMT_YUV420P,   AV_PIX_FMT_YUVJ420P,  AV_PIX_FMT_YUV422P, AV_PIX_FMT_YUVJ422P,
  AV_PIX_FMT_YUV444P,   AV_PIX_FMT_YUVJ444P,  AV_PIX_FMT_GBRP,    AV_PIX_FMT_YUV420P10,
  AV_PIX_FMT_YUV422P10, AV_PIX_FMT_YUV444P10, AV_PIX_FMT_GBRP10,  AV_PIX_FMT_YUV420P12,
  AV_PIX_FMT_YUV422P12, AV_PIX_FMT_YUV444P12, AV_PIX_FMT_GBRP12,  AV_PIX_FMT_GRAY8,
  AV_PIX_FMT_GRAY10,    AV_PIX_FMT_GRAY12};
// clang-format on

/// Lossy coding in the Tesela format holds these too.
static const enum AVPixelFormat kNineBitFormats[] = {AV_PIX_FMT_GRAY9, AV_PIX_FMT_YUV420P9,
                                                     AV_PIX_FMT_YUV422P9, AV_PIX_FMT_YUV444P9,
                                                     AV_PIX_FMT_GBRP9};

/// Twice as many as any FFmpeg has.
enum { kMaxFormats = 512 };

enum AVPixelFormat ff_tesela_pixel_formats[kMaxFormats + 1];

static bool is_hevc_format(enum AVPixelFormat format) {
  for (size_t i = 0; i < FF_ARRAY_ELEMS(kHevcFormats); ++i) {
    if (kHevcFormats[i] == format) return true;
  }
  return false;
}

void ff_tesela_list_pixel_formats(void) {
  memcpy(ff_tesela_pixel_formats, kHevcFormats, sizeof(kHevcFormats));
  size_t count = FF_ARRAY_ELEMS(kHevcFormats);
  for (const AVPixFmtDescriptor* next = NULL;
       count < kMaxFormats && (next = av_pix_fmt_desc_next(next));) {
    const enum AVPixelFormat format = av_pix_fmt_desc_get_id(next);
    TeselaPixelLayout layout;
    if (is_hevc_format(format) || !ff_tesela_layout_of(format, &layout)) continue;
    ff_tesela_pixel_formats[count++] = format;
  }
  ff_tesela_pixel_formats[count] = AV_PIX_FMT_NONE;
}

/// Descriptors tell neither the order of a mosaic, nor where white is, nor in FFmpeg 5.1 XYZ. Names
/// do.
static TeselaPixelModel model_of(const AVPixFmtDescriptor* format) {
  static const struct {
    const char* prefix;
    TeselaPixelModel model;
  } kByName[] = {{"bayer_rggb", TESELA_PIXELS_BAYER_RGGB}, {"bayer_bggr", TESELA_PIXELS_BAYER_BGGR},
                 {"bayer_grbg", TESELA_PIXELS_BAYER_GRBG}, {"bayer_gbrg", TESELA_PIXELS_BAYER_GBRG},
                 {"monow", TESELA_PIXELS_INVERTED_GREY},   {"xyz", TESELA_PIXELS_XYZ}};
  for (size_t i = 0; i < FF_ARRAY_ELEMS(kByName); ++i) {
    if (av_strstart(format->name, kByName[i].prefix, NULL)) return kByName[i].model;
  }
  if (format->flags & AV_PIX_FMT_FLAG_PAL) return TESELA_PIXELS_PALETTE;
  return format->flags & AV_PIX_FMT_FLAG_RGB ? TESELA_PIXELS_RGB : TESELA_PIXELS_YUV;
}

static TeselaComponent component_of(const AVPixFmtDescriptor* format, int index) {
  const AVComponentDescriptor from = format->comp[index];
  const int bits = from.shift + from.depth;
  const int word_size = bits <= 8 ? 1 : bits <= 16 ? 2 : 4;
  if (!(format->flags & AV_PIX_FMT_FLAG_BITSTREAM)) {
    // FFmpeg gives the place of a big-endian word of two bytes, even where its second holds all.
    const int offset = from.offset + (word_size == 1 && format->flags & AV_PIX_FMT_FLAG_BE);
    return (TeselaComponent){from.plane, from.step, offset, word_size, 1, from.shift, from.depth};
  }
  // Steps and offsets count bits: from the top of a byte, but from the bottom of a longer word.
  if (from.step > 8) {
    return (TeselaComponent){from.plane, from.step / 8, 0,         from.step / 8,
                             1,          from.offset,   from.depth};
  }
  return (TeselaComponent){from.plane, 1, 0, 1, 8 / from.step, 8 - from.offset - from.depth,
                           from.depth};
}

/// For the formats whose descriptors do not say where the samples are.
static void correct(enum AVPixelFormat format, TeselaPixelLayout* layout) {
  TeselaComponent* components = layout->components;
  if (av_pix_fmt_desc_get(format)->flags & AV_PIX_FMT_FLAG_BAYER) {
    const int size = components[0].step;
    memset(layout->components, 0, sizeof(layout->components));
    components[0] = (TeselaComponent){0, size, 0, size, 1, 0, 8 * size};
    layout->component_count = 1;
  } else if (format == AV_PIX_FMT_UYYVYY411) {
    components[0] = (TeselaComponent){0, 3, 1, 2, 2, 8, 8};
    layout->is_big_endian = 1;
  } else if (format == AV_PIX_FMT_RGB8) {  // FFmpeg 5.1 states 2:3:3, but converts it as 3:3:2.
    components[0] = (TeselaComponent){0, 1, 0, 1, 1, 5, 3};
    components[1] = (TeselaComponent){0, 1, 0, 1, 1, 2, 3};
    components[2] = (TeselaComponent){0, 1, 0, 1, 1, 0, 2};
  }
}

bool ff_tesela_layout_of(enum AVPixelFormat format, TeselaPixelLayout* layout) {
  const AVPixFmtDescriptor* from = av_pix_fmt_desc_get(format);
  if (!from || from->flags & AV_PIX_FMT_FLAG_HWACCEL || from->nb_components == 0) return false;
  *layout = (TeselaPixelLayout){.struct_size = sizeof(*layout),
                                .model = model_of(from),
                                .is_float = (from->flags & AV_PIX_FMT_FLAG_FLOAT) != 0,
                                .is_big_endian = (from->flags & AV_PIX_FMT_FLAG_BE) != 0,
                                .chroma_shift_x = from->log2_chroma_w,
                                .chroma_shift_y = from->log2_chroma_h,
                                .component_count = from->nb_components};
  av_strlcpy(layout->name, from->name, sizeof(layout->name));
  for (int index = 0; index < from->nb_components; ++index) {
    layout->components[index] = component_of(from, index);
  }
  correct(format, layout);
  return true;
}

static bool has_layout(enum AVPixelFormat format, const TeselaPixelLayout* layout) {
  TeselaPixelLayout own;
  return ff_tesela_layout_of(format, &own) && own.model == layout->model &&
         own.is_float == layout->is_float && own.is_big_endian == layout->is_big_endian &&
         own.chroma_shift_x == layout->chroma_shift_x &&
         own.chroma_shift_y == layout->chroma_shift_y &&
         own.component_count == layout->component_count &&
         memcmp(own.components, layout->components, sizeof(own.components)) == 0;
}

enum AVPixelFormat ff_tesela_format_of(const TeselaPixelLayout* layout) {
  const enum AVPixelFormat named = av_get_pix_fmt(layout->name);
  if (has_layout(named, layout)) return named;
  for (const AVPixFmtDescriptor* next = NULL; (next = av_pix_fmt_desc_next(next));) {
    if (has_layout(av_pix_fmt_desc_get_id(next), layout)) return av_pix_fmt_desc_get_id(next);
  }
  return AV_PIX_FMT_NONE;
}

bool ff_tesela_hold_samples_alike(enum AVPixelFormat first, enum AVPixelFormat second) {
  TeselaPixelLayout layout;
  return ff_tesela_layout_of(first, &layout) && has_layout(second, &layout);
}

enum AVPixelFormat ff_tesela_planar_format(TeselaChroma chroma, int depth, bool is_rgb,
                                           bool has_alpha) {
  const FormatsOfDepth* table = has_alpha ? kAlphaFormats : kPixelFormats;
  const size_t count = has_alpha ? FF_ARRAY_ELEMS(kAlphaFormats) : FF_ARRAY_ELEMS(kPixelFormats);
  for (size_t i = 0; i < count; ++i) {
    const enum AVPixelFormat format = table[i].formats[is_rgb ? kGbr : chroma];
    if (table[i].depth >= depth && format != AV_PIX_FMT_NONE) return format;
  }
  return AV_PIX_FMT_NONE;
}

bool ff_tesela_is_planar_format(enum AVPixelFormat format) {
  const AVPixFmtDescriptor* from = av_pix_fmt_desc_get(format);
  return format == ff_tesela_planar_format(ff_tesela_chroma_of(from), from->comp[0].depth,
                                           from->flags & AV_PIX_FMT_FLAG_RGB,
                                           from->flags & AV_PIX_FMT_FLAG_ALPHA);
}

static enum AVPixelFormat best_of(enum AVPixelFormat best, const enum AVPixelFormat* formats,
                                  size_t count, enum AVPixelFormat source) {
  for (size_t i = 0; i < count; ++i) {
    best = av_find_best_pix_fmt_of_2(best, formats[i], source, false, NULL);
  }
  return best;
}

enum AVPixelFormat ff_tesela_converted_format(enum AVPixelFormat format, TeselaCodec codec) {
  // The core turns XYZ into YUV alone.
  if (model_of(av_pix_fmt_desc_get(format)) == TESELA_PIXELS_XYZ) return AV_PIX_FMT_YUV444P12;
  const enum AVPixelFormat best =
      best_of(AV_PIX_FMT_NONE, kHevcFormats, FF_ARRAY_ELEMS(kHevcFormats), format);
  if (codec == TESELA_CODEC_HEVC) return best;
  return best_of(best, kNineBitFormats, FF_ARRAY_ELEMS(kNineBitFormats), format);
}

TeselaChroma ff_tesela_chroma_of(const AVPixFmtDescriptor* format) {
  if (format->nb_components < 3) return TESELA_CHROMA_GREY;
  if (format->log2_chroma_h > 0) return TESELA_CHROMA_420;
  return format->log2_chroma_w > 0 ? TESELA_CHROMA_422 : TESELA_CHROMA_444;
}
