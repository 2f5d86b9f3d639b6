#include <libavutil/fifo.h>
#include <libavutil/opt.h>
#include <stdbool.h>
#include <stdio.h>

#include "block_export.h"
#include "caller_hooks.h"
#include "codecs.h"
#include "common.h"
#include "frame_export.h"
#include "packet_history.h"
#include "side_data_export.h"

/// A decoded picture buffer's worth. More can wait only if packets hold several pictures each.
enum { kMaxWaitingPictures = 16 };
/// More than the core has pictures under way, each of which can turn out damaged.
enum { kMaxErrorsInARow = 64 };

typedef struct DecoderContext {
  const AVClass* class;
  int qp_grid;

  TeselaDecoder* decoder;
  enum AVDiscard skip_frame;
  AVPacket* packet;
  PacketHistory history;
  FrameShape accepted;  ///< By the caller's get_format.
  bool input_has_ended;
  AVFifo* waiting;      ///< Of pointers to TeselaPicture, in output order.
  int64_t allowance;    ///< How many of them may go out before the next packet.
  int64_t latest_turn;  ///< That of the latest frame, see turn_of; -1 before the first.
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

/// Threads hold frames back, which programs forbid in either of two ways.
static bool wants_low_delay(const AVCodecContext* context) {
  return context->flags & AV_CODEC_FLAG_LOW_DELAY || !(context->thread_type & FF_THREAD_FRAME);
}

static int set_options(AVCodecContext* context) {
  const int exports = AV_CODEC_EXPORT_DATA_MVS | AV_CODEC_EXPORT_DATA_VIDEO_ENC_PARAMS;
  const char* instruction_limit = ff_tesela_instruction_limit();
  if (instruction_limit) TRY(set_text(context, "asm", instruction_limit));
  TRY(set_number(context, "threads", context->thread_count));
  TRY(set_number(context, "low-delay", wants_low_delay(context)));
  TRY(set_number(context, "max_pixels", FFMIN(context->max_pixels, INT_MAX)));
  TRY(set_number(context, "verify-hash", (context->err_recognition & AV_EF_CRCCHECK) != 0));
  TRY(set_number(context, "stop-on-damage", (context->err_recognition & AV_EF_EXPLODE) != 0));
  TRY(set_text(context, "film-grain", ff_tesela_grain_handling(context)));
  return set_number(context, "export-blocks", (context->export_side_data & exports) != 0);
}

static int export_latest_video(AVCodecContext* context) {
  const DecoderContext* self = context->priv_data;
  const TeselaPixelLayout* layout = tesela_decoder_pixel_layout(self->decoder);
  const TeselaVideo* video = tesela_decoder_video(self->decoder);
  return video ? ff_tesela_export_video(video, layout, context) : 0;
}

/// Lets a caller learn the format before the first frame. Frames keep the context current later.
static int export_first_video(AVCodecContext* context) {
  const DecoderContext* self = context->priv_data;
  return self->latest_turn < 0 ? export_latest_video(context) : 0;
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
  self->latest_turn = -1;
  self->packet = av_packet_alloc();
  self->waiting = av_fifo_alloc2(kMaxWaitingPictures, sizeof(TeselaPicture*), 0);
  self->decoder = tesela_decoder_create(ff_tesela_codec(context), ff_tesela_log, context);
  if (!self->packet || !self->waiting || !self->decoder) return AVERROR(ENOMEM);
  if (context->skip_loop_filter > AVDISCARD_DEFAULT) {
    av_log(context, AV_LOG_WARNING, "-skip_loop_filter has no effect: decoding is always exact\n");
  }
  tesela_decoder_accept_pixel_layouts(self->decoder);
  TRY(set_options(context));
  TRY(check(context, tesela_decoder_open(self->decoder)));
  TRY(set_header(context, context->extradata, context->extradata_size));
  return export_first_video(context);
}

/// Makes the frame for a packet's picture, which the context describes, with the caller's help.
static int start_frame(AVCodecContext* context, int64_t packet_number, AVFrame* frame) {
  DecoderContext* self = context->priv_data;
  TRY(ff_tesela_history_label(&self->history, packet_number, context, frame));
  if (frame->flags & AV_FRAME_FLAG_DISCARD) return 0;
  TRY(ff_tesela_offer_format(context, &self->accepted));
  ff_tesela_describe_frame(context, frame);
  return ff_tesela_request_buffers(context, frame);
}

/// FFmpeg's decoders call get_buffer2 as they take a packet, and callers rely on it: GStreamer
/// forgets a packet that has no buffer by the time that any frame comes out.
static int reserve_frame(AVCodecContext* context, const AVPacket* packet) {
  DecoderContext* self = context->priv_data;
  if (!ff_tesela_has_own_allocator(context) || !tesela_decoder_promised_pictures(self->decoder))
    return 0;
  TRY(export_latest_video(context));
  AVFrame* frame = av_frame_alloc();
  if (!frame) return AVERROR(ENOMEM);
  frame->pts = packet->pts;
  const int result = start_frame(context, self->history.count - 1, frame);
  if (result < 0) {
    av_frame_free(&frame);
    ff_tesela_history_discard(&self->history);
    return result;
  }
  ff_tesela_history_reserve(&self->history, frame);
  return 0;
}

static int send_packet(AVCodecContext* context, const AVPacket* packet) {
  DecoderContext* self = context->priv_data;
  size_t header_size = 0;
  const uint8_t* header = av_packet_get_side_data(packet, AV_PKT_DATA_NEW_EXTRADATA, &header_size);
  TRY(set_header(context, header, header_size));
  if (context->skip_frame != self->skip_frame) {
    TRY(set_text(context, "skip", skip_name(context->skip_frame)));
    self->skip_frame = context->skip_frame;
  }
  if (packet->size == 0) return 0;
  const TeselaPacket input = {.struct_size = sizeof(input),
                              .data = packet->data,
                              .size = packet->size,
                              .pts = packet->pts,
                              .dts = packet->dts,
                              .duration = packet->duration,
                              .tag = self->history.count};
  TRY(ff_tesela_history_add(&self->history, context, packet));
  const int sent = check(context, tesela_decoder_send(self->decoder, &input));
  const int reserved = reserve_frame(context, packet);
  TRY(sent);
  TRY(reserved);
  return export_first_video(context);
}

static int enqueue(AVFifo* waiting, const TeselaPicture* picture) {
  int result = av_fifo_can_write(waiting) ? 0 : av_fifo_grow2(waiting, av_fifo_can_read(waiting));
  if (result >= 0) result = av_fifo_write(waiting, (void*)&picture, 1);
  if (result < 0) tesela_picture_release(picture);
  return result;
}

/// Takes all the pictures that the core has ready, even those behind a damaged one.
static int collect_pictures(AVCodecContext* context) {
  const DecoderContext* self = context->priv_data;
  int damage = 0;
  for (int errors = 0; errors < kMaxErrorsInARow;) {
    const TeselaPicture* picture = NULL;
    const int result = check(context, tesela_decoder_receive(self->decoder, &picture));
    if (result == AVERROR_INVALIDDATA) {
      damage = result;
      ++errors;
      continue;
    }
    TRY(result);
    if (!picture) break;
    TRY(enqueue(self->waiting, picture));
    errors = 0;
  }
  return damage;
}

/// Decodes the caller's next packet, or ends the input. Gives AVERROR(EAGAIN) if neither has come.
static int take_input(AVCodecContext* context) {
  DecoderContext* self = context->priv_data;
  int result = ff_decode_get_packet(context, self->packet);
  if (result == AVERROR_EOF) {
    self->input_has_ended = true;
    result = check(context, tesela_decoder_send(self->decoder, NULL));
  } else {
    TRY(result);
    ++self->allowance;
    result = send_packet(context, self->packet);
    av_packet_unref(self->packet);
  }
  if (result == AVERROR(ENOMEM) || result == AVERROR_EXTERNAL) return result;
  const int collected = collect_pictures(context);
  return result < 0 ? result : collected;
}

/// The number of the packet at which a decoder without threads would give the next picture, one to
/// a packet. FFmpeg times a frame that has no pts by that packet's dts, so it must not depend on
/// how far our threads lag.
static int64_t turn_of(const DecoderContext* self, const TeselaPicture* picture) {
  if (self->latest_turn < 0) return picture->tag + picture->video->reorder_depth;
  return FFMAX(self->latest_turn + 1, picture->tag);
}

static bool is_overfull(const DecoderContext* self) {
  return av_fifo_can_read(self->waiting) > kMaxWaitingPictures;
}

/// As far as possible there is one frame for each packet: where a file has no timestamps, ffmpeg
/// 5.1 lets its clock run on for each further one. A packet that gave an error keeps its claim.
static bool has_due_picture(DecoderContext* self) {
  if (av_fifo_can_read(self->waiting) == 0) {
    self->allowance = 0;
    return false;
  }
  return self->allowance > 0 || self->input_has_ended || is_overfull(self);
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
      return ff_tesela_side_data_to_frame(context, picture, entry, frame);
  }
}

/// There is no reserved frame for a packet's second picture, and none that fits where a picture
/// uses an older sequence header.
static int obtain_frame(AVCodecContext* context, const TeselaPicture* picture, AVFrame* frame) {
  DecoderContext* self = context->priv_data;
  TRY(ff_tesela_export_video(picture->video, tesela_picture_pixel_layout(picture), context));
  // What precedes a key picture has come out by now, or never will.
  if (picture->flags & TESELA_FLAG_KEY)
    ff_tesela_history_cancel_before(&self->history, picture->tag);
  AVFrame* reserved = ff_tesela_history_claim(&self->history, picture->tag);
  int result = 0;
  if (reserved && ff_tesela_fits_context(reserved, context)) {
    av_frame_move_ref(frame, reserved);
  } else {
    frame->pts = picture->pts;
    result = start_frame(context, picture->tag, frame);
  }
  av_frame_free(&reserved);
  return result;
}

static int fill_frame(AVCodecContext* context, const TeselaPicture* picture,
                      const AVBufferRef* owner, AVFrame* frame) {
  DecoderContext* self = context->priv_data;
  const int64_t turn = turn_of(self, picture);
  self->latest_turn = FFMIN(turn, self->history.count - 1);
  TRY(obtain_frame(context, picture, frame));
  frame->pkt_dts = ff_tesela_history_dts(&self->history, turn);
  TRY(ff_tesela_export_frame(context, picture, owner, frame));
  for (size_t i = 0; i < picture->side_data_count; ++i) {
    TRY(export_side_data(context, picture, &picture->side_data[i], frame));
  }
  return ff_tesela_history_export(&self->history, picture->tag, context, frame);
}

static void release_picture(void* opaque, av_unused uint8_t* data) {
  tesela_picture_release(opaque);
}

static int give_picture(AVCodecContext* context, AVFrame* frame) {
  DecoderContext* self = context->priv_data;
  const TeselaPicture* picture = NULL;
  TRY(av_fifo_read(self->waiting, (void*)&picture, 1));
  if (self->allowance > 0) --self->allowance;
  AVBufferRef* owner = av_buffer_create(NULL, 0, release_picture, (void*)picture, 0);
  if (!owner) {
    tesela_picture_release(picture);
    return AVERROR(ENOMEM);
  }
  const int result = fill_frame(context, picture, owner, frame);
  av_buffer_unref(&owner);
  return result;
}

/// Input comes first, since a program that gets an error may send again without receiving.
static int receive_frame(AVCodecContext* context, AVFrame* frame) {
  DecoderContext* self = context->priv_data;
  for (;;) {
    const int taken = self->input_has_ended || is_overfull(self) ? 0 : take_input(context);
    if (taken != AVERROR(EAGAIN)) TRY(taken);
    if (!has_due_picture(self)) {
      TRY(self->input_has_ended ? AVERROR_EOF : taken);
      continue;
    }
    const int given = give_picture(context, frame);
    if (given >= 0 && !(frame->flags & AV_FRAME_FLAG_DISCARD)) return 0;
    av_frame_unref(frame);
    TRY(given);
  }
}

static void drop_pending(DecoderContext* self) {
  const TeselaPicture* picture = NULL;
  while (self->waiting && av_fifo_read(self->waiting, (void*)&picture, 1) >= 0) {
    tesela_picture_release(picture);
  }
  ff_tesela_history_clear(&self->history);
}

static void flush(AVCodecContext* context) {
  DecoderContext* self = context->priv_data;
  check(context, tesela_decoder_flush(self->decoder));
  drop_pending(self);
  self->input_has_ended = false;
  self->allowance = 0;
  self->latest_turn = -1;
}

static av_cold int close_decoder(AVCodecContext* context) {
  DecoderContext* self = context->priv_data;
  drop_pending(self);
  tesela_decoder_destroy(self->decoder);
  self->decoder = NULL;
  av_fifo_freep2(&self->waiting);
  av_packet_free(&self->packet);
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
    {AV_PROFILE_HEVC_MAIN, "Main"},
    {AV_PROFILE_HEVC_MAIN_10, "Main 10"},
    {AV_PROFILE_HEVC_MAIN_STILL_PICTURE, "Main Still Picture"},
    {AV_PROFILE_HEVC_REXT, "Rext"},
    {AV_PROFILE_UNKNOWN, NULL},
};

static const FFCodecDefault kDefaults[] = {{"threads", "0"}, {NULL, NULL}};

// clang-format off
#define SHARED_FIELDS                                                           \
  .p.type = AVMEDIA_TYPE_VIDEO,                                                 \
  .p.capabilities = AV_CODEC_CAP_DELAY | AV_CODEC_CAP_OTHER_THREADS,            \
  .p.wrapper_name = "libtesela",                                                \
  .caps_internal = CAP_OPENS_IN_PARALLEL | FF_CODEC_CAP_INIT_CLEANUP |          \
                   FF_CODEC_CAP_SETS_PKT_DTS | FF_CODEC_CAP_EXPORTS_CROPPING |  \
                   FF_CODEC_CAP_AUTO_THREADS | FF_CODEC_CAP_SETS_FRAME_PROPS,   \
  DECODER_FIELDS                                                                \
  .cb_type = FF_CODEC_CB_TYPE_RECEIVE_FRAME,                                    \
  .priv_data_size = sizeof(DecoderContext),                                     \
  .defaults = kDefaults,                                                        \
  .init = init,                                                                 \
  .cb.receive_frame = receive_frame,                                            \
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
