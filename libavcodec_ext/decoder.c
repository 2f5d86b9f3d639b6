#include <libavutil/opt.h>
#include <stdbool.h>
#include <stdio.h>

#include "block_export.h"
#include "codecs.h"
#include "common.h"
#include "frame_export.h"
#include "side_data.h"

/// Far more packets than reordering and threads hold back.
enum { kHistoryLength = 512 };

/// What a frame inherits from its packet, beyond the timestamps that the core carries.
typedef struct SentPacket {
  int64_t dts;
  int64_t reordered_opaque;
  int size;
  int flags;
  AVPacket* side_data;  ///< A packet with no data; NULL if there was no side data.
} SentPacket;

typedef struct DecoderContext {
  const AVClass* class;
  int qp_grid;

  TeselaDecoder* decoder;
  enum AVDiscard skip_frame;
  SentPacket history[kHistoryLength];  ///< A ring, by packet number.
  int64_t packets_sent;
  int64_t dts_packet;  ///< The packet whose dts the latest frame got; -1 before the first frame.
} DecoderContext;

static int check(AVCodecContext* context, TeselaStatus status) {
  const DecoderContext* self = context->priv_data;
  return ff_tesela_result(context, status, tesela_decoder_error(self->decoder));
}

static int set_text(AVCodecContext* context, const char* name, const char* value) {
  const DecoderContext* self = context->priv_data;
  return check(context, tesela_decoder_set(self->decoder, name, value));
}

static int set_number(AVCodecContext* context, const char* name, int64_t value) {
  char text[24];
  snprintf(text, sizeof(text), "%" PRId64, value);
  return set_text(context, name, text);
}

static const char* skip_name(enum AVDiscard discard) {
  if (discard >= AVDISCARD_ALL) return "all";
  if (discard >= AVDISCARD_NONKEY) return "nokey";
  if (discard >= AVDISCARD_NONINTRA) return "nointra";
  if (discard >= AVDISCARD_BIDIR) return "bidir";
  return discard >= AVDISCARD_NONREF ? "noref" : "none";
}

static int set_options(AVCodecContext* context) {
  const int exports = AV_CODEC_EXPORT_DATA_MVS | AV_CODEC_EXPORT_DATA_VIDEO_ENC_PARAMS;
  const char* instruction_limit = ff_tesela_instruction_limit();
  if (instruction_limit) TRY(set_text(context, "asm", instruction_limit));
  TRY(set_number(context, "threads", context->thread_count));
  TRY(set_number(context, "max_pixels", FFMIN(context->max_pixels, INT_MAX)));
  TRY(set_number(context, "verify-hash", (context->err_recognition & AV_EF_CRCCHECK) != 0));
  TRY(set_number(context, "stop-on-damage", (context->err_recognition & AV_EF_EXPLODE) != 0));
  return set_number(context, "export-blocks", (context->export_side_data & exports) != 0);
}

/// Lets a caller learn the format before the first frame. Frames keep the context current later.
static int export_first_video(AVCodecContext* context) {
  const DecoderContext* self = context->priv_data;
  const TeselaVideo* video = self->dts_packet < 0 ? tesela_decoder_video(self->decoder) : NULL;
  return video ? ff_tesela_export_video(video, context) : 0;
}

static int set_header(AVCodecContext* context, const uint8_t* data, size_t size) {
  const DecoderContext* self = context->priv_data;
  if (!data || size == 0) return 0;
  const int result = check(context, tesela_decoder_set_header(self->decoder, data, size));
  // The packets may well repeat the parameter sets that are damaged here.
  const bool go_on = result == AVERROR_INVALIDDATA && !(context->err_recognition & AV_EF_EXPLODE);
  return go_on ? 0 : result;
}

static av_cold int init(AVCodecContext* context) {
  DecoderContext* self = context->priv_data;
  self->dts_packet = -1;
  self->decoder = tesela_decoder_create(ff_tesela_codec(context), ff_tesela_log, context);
  if (!self->decoder) return AVERROR(ENOMEM);
  if (context->skip_loop_filter > AVDISCARD_DEFAULT) {
    av_log(context, AV_LOG_WARNING, "-skip_loop_filter has no effect: decoding is always exact\n");
  }
  TRY(set_options(context));
  TRY(check(context, tesela_decoder_open(self->decoder)));
  TRY(set_header(context, context->extradata, context->extradata_size));
  return export_first_video(context);
}

static int remember(AVCodecContext* context, const AVPacket* packet) {
  DecoderContext* self = context->priv_data;
  SentPacket* sent = &self->history[self->packets_sent++ % kHistoryLength];
  av_packet_free(&sent->side_data);
  *sent = (SentPacket){packet->dts, context->reordered_opaque, packet->size, packet->flags, NULL};
  if (packet->side_data_elems == 0) return 0;
  sent->side_data = av_packet_alloc();
  return sent->side_data ? av_packet_copy_props(sent->side_data, packet) : AVERROR(ENOMEM);
}

static const SentPacket* recall(const DecoderContext* self, int64_t number) {
  const bool is_kept = number < self->packets_sent && number >= self->packets_sent - kHistoryLength;
  return is_kept ? &self->history[number % kHistoryLength] : NULL;
}

static int send_packet(AVCodecContext* context, const AVPacket* packet) {
  DecoderContext* self = context->priv_data;
  if (packet->size == 0) return check(context, tesela_decoder_send(self->decoder, NULL));

  size_t header_size = 0;
  const uint8_t* header = av_packet_get_side_data(packet, AV_PKT_DATA_NEW_EXTRADATA, &header_size);
  TRY(set_header(context, header, header_size));
  if (context->skip_frame != self->skip_frame) {
    TRY(set_text(context, "skip", skip_name(context->skip_frame)));
    self->skip_frame = context->skip_frame;
  }
  const TeselaPacket input = {.struct_size = sizeof(input),
                              .data = packet->data,
                              .size = packet->size,
                              .pts = packet->pts,
                              .dts = packet->dts,
                              .duration = packet->duration,
                              .position = packet->pos,
                              .tag = self->packets_sent};
  TRY(remember(context, packet));
  TRY(check(context, tesela_decoder_send(self->decoder, &input)));
  return export_first_video(context);
}

/// FFmpeg times a frame that has no pts by the dts of the packet at which a decoder without
/// threads would have given it. So the result must not depend on how far our threads lag.
static int64_t next_frame_dts(DecoderContext* self, const TeselaPicture* picture) {
  const int64_t in_turn =
      self->dts_packet < 0 ? picture->tag + picture->video->reorder_depth : self->dts_packet + 1;
  self->dts_packet = FFMAX(in_turn, picture->tag);
  const SentPacket* sent = recall(self, self->dts_packet);
  return sent ? sent->dts : AV_NOPTS_VALUE;
}

static int export_packet_properties(const SentPacket* sent, AVFrame* frame) {
  frame->pkt_size = sent->size;
  frame->reordered_opaque = sent->reordered_opaque;
  if (sent->flags & AV_PKT_FLAG_DISCARD) frame->flags |= AV_FRAME_FLAG_DISCARD;
  return sent->side_data ? ff_tesela_packet_side_data_to_frame(sent->side_data, frame) : 0;
}

static int export_side_data(AVCodecContext* context, const TeselaPicture* picture,
                            const TeselaSideData* entry, AVFrame* frame) {
  const DecoderContext* self = context->priv_data;
  switch (entry->type) {
    case TESELA_SIDE_DATA_VECTORS:
      if (!(context->export_side_data & AV_CODEC_EXPORT_DATA_MVS)) return 0;
      return ff_tesela_export_vectors(entry, frame);
    case TESELA_SIDE_DATA_BLOCKS:
      if (!(context->export_side_data & AV_CODEC_EXPORT_DATA_VIDEO_ENC_PARAMS)) return 0;
      return self->qp_grid ? ff_tesela_export_qp_grid(picture, entry, frame)
                           : ff_tesela_export_blocks(picture, entry, frame);
    default:
      return ff_tesela_side_data_to_frame(context, entry, frame);
  }
}

static int fill_frame(AVCodecContext* context, const TeselaPicture* picture,
                      const AVBufferRef* owner, AVFrame* frame) {
  DecoderContext* self = context->priv_data;
  TRY(ff_tesela_export_frame(context, picture, owner, frame));
  frame->pkt_dts = next_frame_dts(self, picture);
  for (size_t i = 0; i < picture->side_data_count; ++i) {
    TRY(export_side_data(context, picture, &picture->side_data[i], frame));
  }
  const SentPacket* sent = recall(self, picture->tag);
  return sent ? export_packet_properties(sent, frame) : 0;
}

static void release_picture(void* opaque, av_unused uint8_t* data) {
  tesela_picture_release(opaque);
}

static int decode(AVCodecContext* context, AVFrame* frame, int* got_frame, AVPacket* packet) {
  const DecoderContext* self = context->priv_data;
  TRY(send_packet(context, packet));
  const TeselaPicture* picture = NULL;
  TRY(check(context, tesela_decoder_receive(self->decoder, &picture)));
  if (!picture) return packet->size;

  AVBufferRef* owner = av_buffer_create(NULL, 0, release_picture, (void*)picture, 0);
  if (!owner) {
    tesela_picture_release(picture);
    return AVERROR(ENOMEM);
  }
  const int result = fill_frame(context, picture, owner, frame);
  av_buffer_unref(&owner);
  *got_frame = result >= 0;
  return result < 0 ? result : packet->size;
}

static void flush(AVCodecContext* context) {
  DecoderContext* self = context->priv_data;
  check(context, tesela_decoder_flush(self->decoder));
  self->dts_packet = -1;
}

static av_cold int close_decoder(AVCodecContext* context) {
  DecoderContext* self = context->priv_data;
  tesela_decoder_destroy(self->decoder);
  self->decoder = NULL;
  for (int i = 0; i < kHistoryLength; ++i) av_packet_free(&self->history[i].side_data);
  return 0;
}

static const AVOption kOptions[] = {
    {.name = "qp_grid",
     .help = "Export venc_params as a 16x16 grid, which codecview=qp=1 needs, not as coding blocks",
     .offset = offsetof(DecoderContext, qp_grid),
     .type = AV_OPT_TYPE_BOOL,
     .max = 1,
     .flags = AV_OPT_FLAG_VIDEO_PARAM | AV_OPT_FLAG_DECODING_PARAM},
    {0},
};

static const AVClass kHevcClass = {.class_name = "hevc_tesela decoder",
                                   .item_name = av_default_item_name,
                                   .option = kOptions,
                                   .version = LIBAVUTIL_VERSION_INT};

static const AVClass kTeselaClass = {.class_name = "tesela decoder",
                                     .item_name = av_default_item_name,
                                     .option = kOptions,
                                     .version = LIBAVUTIL_VERSION_INT};

static const AVProfile kHevcProfiles[] = {
    {FF_PROFILE_HEVC_MAIN, "Main"},
    {FF_PROFILE_HEVC_MAIN_10, "Main 10"},
    {FF_PROFILE_HEVC_MAIN_STILL_PICTURE, "Main Still Picture"},
    {FF_PROFILE_HEVC_REXT, "Rext"},
    {FF_PROFILE_UNKNOWN, NULL},
};

static const FFCodecDefault kDefaults[] = {{"threads", "0"}, {NULL, NULL}};

// clang-format off
#define SHARED_FIELDS                                                           \
  .p.type = AVMEDIA_TYPE_VIDEO,                                                 \
  .p.capabilities = AV_CODEC_CAP_DELAY | AV_CODEC_CAP_OTHER_THREADS,            \
  .p.wrapper_name = "libtesela",                                                \
  .caps_internal = FF_CODEC_CAP_INIT_THREADSAFE | FF_CODEC_CAP_INIT_CLEANUP |   \
                   FF_CODEC_CAP_SETS_PKT_DTS | FF_CODEC_CAP_EXPORTS_CROPPING |  \
                   FF_CODEC_CAP_AUTO_THREADS,                                   \
  .cb_type = FF_CODEC_CB_TYPE_DECODE,                                           \
  .priv_data_size = sizeof(DecoderContext),                                     \
  .defaults = kDefaults,                                                        \
  .init = init,                                                                 \
  .cb.decode = decode,                                                          \
  .close = close_decoder,                                                       \
  .flush = flush
// clang-format on

const FFCodec ff_hevc_tesela_decoder = {
    .p.name = "hevc_tesela",
    .p.long_name = "Tesela H.265 / HEVC",
    .p.id = AV_CODEC_ID_HEVC,
    .p.priv_class = &kHevcClass,
    .p.profiles = kHevcProfiles,
    SHARED_FIELDS,
};

const FFCodec ff_tesela_decoder = {
    .p.name = "tesela",
    .p.long_name = "Tesela",
    .p.id = AV_CODEC_ID_TESELA,
    .p.priv_class = &kTeselaClass,
    SHARED_FIELDS,
};
