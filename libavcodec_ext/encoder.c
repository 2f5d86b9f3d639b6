#include <libavutil/avstring.h>
#include <libavutil/intreadwrite.h>
#include <libavutil/mem.h>
#include <libavutil/pixdesc.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "codecs.h"
#include "common.h"
#include "encoder_options.h"
#include "encoder_settings.h"
#include "frame_export.h"
#include "pending_frames.h"
#include "pixel_formats.h"
#include "side_data.h"

typedef struct EncoderContext {
  EncoderOptionValues options;
  TeselaEncoder* encoder;
  EncoderRates rates;
  enum AVPixelFormat coded_format;  ///< The context's, unless the core must convert that.
  bool has_pictures;
  int64_t latest_pts;
  SideDataStore side_data;
  PendingFrames pending;
} EncoderContext;

static int check(AVCodecContext* context, TeselaStatus status) {
  const EncoderContext* self = context->priv_data;
  return ff_tesela_result(context, status, tesela_encoder_error(self->encoder));
}

static bool is_yuv(const TeselaPixelLayout* layout) {
  return layout->model == TESELA_PIXELS_YUV && layout->component_count >= 3;
}

/// FFmpeg takes RGB and grey without a label as full range, but a decoder would not.
static TeselaRange range_of(const AVCodecContext* context, const TeselaPixelLayout* coded) {
  if (av_strstart(coded->name, "yuvj", NULL) || context->color_range == AVCOL_RANGE_JPEG) {
    return TESELA_RANGE_FULL;
  }
  if (context->color_range == AVCOL_RANGE_MPEG) return TESELA_RANGE_LIMITED;
  return is_yuv(coded) ? TESELA_RANGE_UNSPECIFIED : TESELA_RANGE_FULL;
}

/// The pixel format decides, since frames converted from RGB may still be labelled RGB.
static enum AVColorSpace matrix_of(const AVCodecContext* context, const TeselaPixelLayout* coded) {
  if (coded->model != TESELA_PIXELS_YUV && coded->model != TESELA_PIXELS_INVERTED_GREY) {
    return AVCOL_SPC_RGB;
  }
  return context->colorspace == AVCOL_SPC_RGB ? AVCOL_SPC_UNSPECIFIED : context->colorspace;
}

static TeselaRational reduced(int64_t numerator, int64_t denominator, int maximum) {
  TeselaRational ratio = {0, 1};
  if (numerator > 0 && denominator > 0) {
    av_reduce(&ratio.numerator, &ratio.denominator, numerator, denominator, maximum);
  }
  return ratio;
}

/// The time base is the next best thing, unless it is a mere clock, as with variable frame rates.
/// For cover art, FFmpeg gives such a clock as the rate itself.
static TeselaRational frame_rate_of(AVCodecContext* context) {
  enum { kMaxLikelyRate = 240, kMpegClock = 90000 };
  const TeselaRational stated = reduced(context->framerate.num, context->framerate.den, INT_MAX);
  if (stated.numerator == kMpegClock && stated.denominator == 1) return (TeselaRational){0, 1};
  if (stated.numerator > 0) return stated;
  const int64_t ticks = (int64_t)context->time_base.num * ticks_per_frame(context);
  if (context->time_base.den <= kMaxLikelyRate * ticks) {
    return reduced(context->time_base.den, ticks, INT_MAX);
  }
  if (context->bit_rate > 0 || context->rc_max_rate > 0) {
    av_log(context, AV_LOG_WARNING,
           "the frame rate is unknown, so bit rates hold for 25 frames a second; state it with -r "
           "or the fps filter\n");
  }
  return (TeselaRational){0, 1};
}

/// Keys may have changed the labels, and a container must not contradict its stream. The aspect
/// ratio stays, since ffmpeg has told the muxer already and refuses a change.
static void export_labels(AVCodecContext* context, const TeselaVideo* given) {
  const EncoderContext* self = context->priv_data;
  const TeselaVideo* video = tesela_encoder_video(self->encoder);
  const TeselaColour colour = *video->colour;
  if (av_color_primaries_name(colour.primaries)) context->color_primaries = colour.primaries;
  if (av_color_transfer_name(colour.transfer)) context->color_trc = colour.transfer;
  if (colour.matrix != given->colour->matrix && av_color_space_name(colour.matrix))
    context->colorspace = colour.matrix;
  if (video->range != given->range)
    context->color_range = video->range == TESELA_RANGE_FULL ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
  if (video->chroma_location != given->chroma_location)
    context->chroma_sample_location = (enum AVChromaLocation)video->chroma_location;
}

/// The encoders list every format, so that none changes on its way here without a word.
static int choose_coded_format(AVCodecContext* context) {
  EncoderContext* self = context->priv_data;
  const enum AVPixelFormat given = context->pix_fmt;
  const bool is_bounded = ff_tesela_is_bounded(context, self->encoder);
  self->coded_format =
      is_bounded ? given : ff_tesela_converted_format(given, ff_tesela_codec(context));
  if (is_bounded ? ff_tesela_is_planar_format(given) : self->coded_format == given) return 0;
  TeselaPixelLayout layout;
  if (!ff_tesela_layout_of(given, &layout)) return AVERROR(EINVAL);
  if (layout.model == TESELA_PIXELS_XYZ && !is_bounded) {
    context->color_primaries = AVCOL_PRI_BT709;
    context->color_trc = AVCOL_TRC_GAMMA22;
    context->colorspace = AVCOL_SPC_SMPTE170M;
    context->color_range = AVCOL_RANGE_MPEG;
  }
  return check(context, tesela_encoder_set_pixel_layout(self->encoder, &layout));
}

static int open_core(AVCodecContext* context) {
  const EncoderContext* self = context->priv_data;
  const AVPixFmtDescriptor* format = av_pix_fmt_desc_get(self->coded_format);
  TeselaPixelLayout coded;
  if (!ff_tesela_layout_of(self->coded_format, &coded)) return AVERROR(EINVAL);
  const TeselaColour colour = {context->color_primaries, context->color_trc,
                               matrix_of(context, &coded)};
  const AVRational aspect = context->sample_aspect_ratio;
  TeselaVideo video = {.struct_size = sizeof(video),
                       .width = context->width,
                       .height = context->height,
                       .chroma = ff_tesela_chroma_of(format),
                       .luma_depth = format->comp[0].depth,
                       .chroma_depth = format->comp[0].depth,
                       .range = range_of(context, &coded),
                       .colour = &colour,
                       .sample_aspect = reduced(aspect.num, aspect.den, UINT16_MAX),
                       .frame_rate = frame_rate_of(context),
                       .has_alpha = (format->flags & AV_PIX_FMT_FLAG_ALPHA) != 0};
  if (ff_tesela_has_chroma_location(context, video.chroma)) {
    video.chroma_location = (TeselaChromaLocation)context->chroma_sample_location;
  }
  TRY(check(context, tesela_encoder_open(self->encoder, &video)));
  export_labels(context, &video);
  return 0;
}

static int export_header(AVCodecContext* context) {
  const EncoderContext* self = context->priv_data;
  size_t size = 0;
  const uint8_t* header = tesela_encoder_header(self->encoder, &size);
  av_freep((void*)&context->extradata);  // It may be left from the parameters of another stream.
  context->extradata = av_mallocz(size + AV_INPUT_BUFFER_PADDING_SIZE);
  if (!context->extradata) return AVERROR(ENOMEM);
  memcpy(context->extradata, header, size);
  context->extradata_size = (int)size;
  return 0;
}

/// Without a tag, MP4 and MOV would take hev1.
static void choose_tag(AVCodecContext* context) {
  const EncoderContext* self = context->priv_data;
  if (context->codec_tag) return;
  if (ff_tesela_codec(context) == TESELA_CODEC_TESELA) {
    context->codec_tag = TESELA_FOURCC;
  } else if (ff_tesela_encoder_number(self->encoder, "repeat-headers") == 0) {
    context->codec_tag = HVC1_TAG;
  }
}

static int64_t bits_of(const EncoderContext* self, const char* kilobit_option) {
  return llround(1000 * ff_tesela_encoder_number(self->encoder, kilobit_option));
}

/// For the containers that state the buffer.
static int export_buffer(AVCodecContext* context) {
  const EncoderContext* self = context->priv_data;
  if (bits_of(self, "vbv-bufsize") == 0) return 0;
  AVPacketSideData* entries =
      av_realloc_array(context->coded_side_data, context->nb_coded_side_data + 1, sizeof(*entries));
  if (!entries) return AVERROR(ENOMEM);
  context->coded_side_data = entries;
  size_t size = 0;
  AVCPBProperties* buffer = av_cpb_properties_alloc(&size);
  if (!buffer) return AVERROR(ENOMEM);
  buffer->avg_bitrate = bits_of(self, "bitrate");
  buffer->max_bitrate = FFMAX(bits_of(self, "vbv-maxrate"), buffer->avg_bitrate);
  buffer->min_bitrate = bits_of(self, "vbv-minrate");
  buffer->buffer_size = bits_of(self, "vbv-bufsize");
  entries[context->nb_coded_side_data++] =
      (AVPacketSideData){(uint8_t*)buffer, size, AV_PKT_DATA_CPB_PROPERTIES};
  return 0;
}

static av_cold int init(AVCodecContext* context) {
  EncoderContext* self = context->priv_data;
  self->latest_pts = AV_NOPTS_VALUE;
  self->encoder = tesela_encoder_create(ff_tesela_codec(context), ff_tesela_log, context);
  if (!self->encoder) return AVERROR(ENOMEM);
  TRY(ff_tesela_apply_encoder_settings(context, self->encoder, &self->rates));
  TRY(choose_coded_format(context));
  TRY(open_core(context));
  choose_tag(context);
  context->has_b_frames = tesela_encoder_reorder_depth(self->encoder);
  const int preferred = (int)ff_tesela_encoder_number(self->encoder, "atc-sei");
  self->side_data.prefers_hdr =
      preferred == AVCOL_TRC_ARIB_STD_B67 || preferred == AVCOL_TRC_SMPTE2084;
  ff_tesela_drop_stale_container_data(
      context, &self->side_data, ff_tesela_encoder_text(self->encoder, "master-display") != NULL,
      ff_tesela_encoder_text(self->encoder, "max-cll") != NULL ||
          ff_tesela_encoder_number(self->encoder, "cll") == 0);
  TRY(export_buffer(context));
  return context->flags & AV_CODEC_FLAG_GLOBAL_HEADER ? export_header(context) : 0;
}

static bool fits(const AVCodecContext* context, const AVFrame* frame) {
  return frame->width == context->width && frame->height == context->height &&
         ff_tesela_hold_samples_alike(frame->format, context->pix_fmt);
}

/// With neither a duration nor a frame rate, MP4 would give the last picture no time, and hide it.
/// A frame then counts as lasting as long as the one before.
static int64_t duration_of(const AVCodecContext* context, const AVFrame* frame) {
  const EncoderContext* self = context->priv_data;
  const int64_t stated = duration_to_encode(frame);
  const bool has_rate = context->framerate.num > 0 && context->framerate.den > 0;
  if (stated > 0 || has_rate || self->latest_pts == AV_NOPTS_VALUE) return stated;
  return FFMAX(av_sat_sub64(frame->pts, self->latest_pts), 0);
}

static int send_frame(AVCodecContext* context, const AVFrame* frame) {
  EncoderContext* self = context->priv_data;
  if (!frame) return check(context, tesela_encoder_send(self->encoder, NULL));
  if (!fits(context, frame)) {
    av_log(context, AV_LOG_ERROR, "a frame is not %dx%d %s, as the encoder was opened\n",
           context->width, context->height, av_get_pix_fmt_name(context->pix_fmt));
    return AVERROR(EINVAL);
  }
  TeselaPicture picture = {
      .struct_size = sizeof(picture), .pts = frame->pts, .duration = duration_of(context, frame)};
  for (size_t i = 0; i < FF_ARRAY_ELEMS(picture.planes); ++i) {
    picture.planes[i] = frame->data[i];
    picture.strides[i] = frame->linesize[i];
  }
  if (frame->pict_type == AV_PICTURE_TYPE_I) picture.flags |= TESELA_FLAG_FORCE_KEY;
  if (is_interlaced(frame)) {
    picture.field_order =
        is_top_field_first(frame) ? TESELA_TOP_FIELD_FIRST : TESELA_BOTTOM_FIELD_FIRST;
  }
  TRY(ff_tesela_side_data_from_frame(context, frame, &self->side_data, &picture));
  TRY(ff_tesela_update_rates(context, self->encoder, &self->rates));
  TRY(ff_tesela_pending_add(&self->pending, context, frame));
  const int result = check(context, tesela_encoder_send(self->encoder, &picture));
  if (result < 0) {
    ff_tesela_pending_undo(&self->pending);
    return result;
  }
  self->has_pictures = true;
  self->latest_pts = frame->pts;
  return 0;
}

static int export_quality(AVCodecContext* context, const TeselaPacket* source, AVPacket* packet) {
  enum { kTypeOffset = 4, kCountOffset = 5, kErrorsOffset = 8, kErrorSize = 8 };
  const EncoderContext* self = context->priv_data;
  const AVPixFmtDescriptor* format = av_pix_fmt_desc_get(self->coded_format);
  const size_t planes = context->flags & AV_CODEC_FLAG_PSNR ? format->nb_components : 0;
  uint8_t* stats = av_packet_new_side_data(packet, AV_PKT_DATA_QUALITY_STATS,
                                           kErrorsOffset + kErrorSize * planes);
  if (!stats) return AVERROR(ENOMEM);
  memset(stats, 0, kErrorsOffset);
  AV_WL32(stats, (uint32_t)lrint(FFMAX(source->mean_qp, 0) * FF_QP2LAMBDA));
  stats[kTypeOffset] = ff_tesela_picture_type(source->type);
  stats[kCountOffset] = (uint8_t)planes;
  // FFmpeg takes 255 as the peak of any depth.
  const int shift = 2 * FFMAX(format->comp[0].depth - 8, 0);
  for (size_t i = 0; i < planes; ++i) {
    const uint64_t error = AV_CEIL_RSHIFT((int64_t)source->squared_errors[i], shift);
    AV_WL64(stats + kErrorsOffset + kErrorSize * i, error);
    context->error[i] += error;
  }
  return 0;
}

/// ffmpeg appends `stats_out` to the log after each packet, and once more at the end.
static int export_pass_log(AVCodecContext* context, bool has_packet) {
  if (!(context->flags & AV_CODEC_FLAG_PASS1)) return 0;
  const EncoderContext* self = context->priv_data;
  const char* text = "";
  if (has_packet) TRY(check(context, tesela_encoder_take_pass_log(self->encoder, &text)));
  av_free(context->stats_out);
  context->stats_out = av_strdup(text);
  return context->stats_out ? 0 : AVERROR(ENOMEM);
}

static int export_packet(AVCodecContext* context, const TeselaPacket* source, AVPacket* packet) {
  EncoderContext* self = context->priv_data;
  if (source->size > INT_MAX) return AVERROR(ERANGE);
  TRY(av_new_packet(packet, (int)source->size));
  memcpy(packet->data, source->data, source->size);
  packet->pts = source->pts;
  packet->dts = source->dts;
  packet->duration = source->duration;
  if (source->flags & TESELA_FLAG_KEY) packet->flags |= AV_PKT_FLAG_KEY;
  if (source->flags & TESELA_FLAG_DISPOSABLE) packet->flags |= AV_PKT_FLAG_DISPOSABLE;
  ff_tesela_pending_export(&self->pending, context, packet);
  return export_quality(context, source, packet);
}

static int encode(AVCodecContext* context, AVPacket* packet, const AVFrame* frame,
                  int* got_packet) {
  const EncoderContext* self = context->priv_data;
  TRY(send_frame(context, frame));
  const TeselaPacket* source = NULL;
  TRY(check(context, tesela_encoder_receive(self->encoder, &source)));
  TRY(export_pass_log(context, source != NULL));
  if (!source) return 0;
  TRY(export_packet(context, source, packet));
  AVFrame* reconstruction = reconstruction_frame(context);
  if (reconstruction) {
    TRY(ff_tesela_export_reconstruction(source->reconstruction, self->coded_format,
                                        reconstruction));
  }
  *got_packet = 1;
  return 0;
}

static av_cold int close_encoder(AVCodecContext* context) {
  EncoderContext* self = context->priv_data;
  if (self->has_pictures) tesela_encoder_log_summary(self->encoder);
  tesela_encoder_destroy(self->encoder);
  self->encoder = NULL;
  ff_tesela_side_data_free(&self->side_data);
  ff_tesela_pending_free(&self->pending);
  av_freep((void*)&context->stats_out);
  return 0;
}

static EncoderOptionTable hevc_options;
static EncoderOptionTable tesela_options;

av_cold void ff_tesela_init_static(void) {
  ff_tesela_list_pixel_formats();
  ff_tesela_describe_encoder_options(TESELA_CODEC_HEVC, &hevc_options);
  ff_tesela_describe_encoder_options(TESELA_CODEC_TESELA, &tesela_options);
}

static const AVClass kTeselaClass = {.class_name = "tesela",
                                     .item_name = av_default_item_name,
                                     .option = tesela_options.options,
                                     .version = LIBAVUTIL_VERSION_INT};

static const AVClass kHevcClass = {.class_name = "hevc_tesela",
                                   .item_name = av_default_item_name,
                                   .option = hevc_options.options,
                                   .version = LIBAVUTIL_VERSION_INT};

// clang-format off
#define SHARED_FIELDS                                                                             \
  .p.type = AVMEDIA_TYPE_VIDEO,                                                                   \
  .p.capabilities = AV_CODEC_CAP_DELAY | AV_CODEC_CAP_OTHER_THREADS |                             \
                    AV_CODEC_CAP_ENCODER_REORDERED_OPAQUE | CAP_RECONSTRUCTS,                 \
  .PIXEL_FORMATS_FIELD = ff_tesela_pixel_formats,                                                  \
  .p.wrapper_name = "libtesela",                                                                  \
  .caps_internal = CAP_OPENS_IN_PARALLEL | FF_CODEC_CAP_INIT_CLEANUP | FF_CODEC_CAP_AUTO_THREADS, \
  .cb_type = FF_CODEC_CB_TYPE_ENCODE,                                                             \
  .priv_data_size = sizeof(EncoderContext),                                                       \
  .defaults = ff_tesela_encoder_defaults,                                                         \
  .init = init,                                                                                   \
  .cb.encode = encode,                                                                            \
  .close = close_encoder,                                                                         \
  ENCODER_FIELDS
// clang-format on

const FFCodec ff_hevc_tesela_encoder = {.p.name = "hevc_tesela",
                                        .p.long_name = "Tesela H.265 / HEVC",
                                        .p.id = AV_CODEC_ID_HEVC,
                                        .p.priv_class = &kHevcClass,
                                        SHARED_FIELDS};

const FFCodec ff_tesela_encoder = {.p.name = "tesela",
                                   .p.long_name = "Tesela",
                                   .p.id = AV_CODEC_ID_TESELA,
                                   .p.priv_class = &kTeselaClass,
                                   SHARED_FIELDS};
