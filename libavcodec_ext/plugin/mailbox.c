#include "plugin/mailbox.h"

#include <stdalign.h>
#include <stdbool.h>

#include "common.h"

typedef struct Mailbox {
  AVPacket* incoming;
  AVFrame* outgoing;
  bool input_has_ended;
} Mailbox;

static const FFCodec* shim_of(const AVCodecContext* context) {
  return ((const MailboxCodec*)context->codec)->shim;
}

static int mailbox_offset(const FFCodec* shim) {
  return FFALIGN(shim->priv_data_size, (int)alignof(Mailbox));
}

static Mailbox* mailbox_of(const AVCodecContext* context) {
  return (Mailbox*)((char*)context->priv_data + mailbox_offset(shim_of(context)));
}

static int init(AVCodecContext* context) {
  Mailbox* mailbox = mailbox_of(context);
  *mailbox = (Mailbox){av_packet_alloc(), av_frame_alloc(), false};
  return mailbox->incoming && mailbox->outgoing ? shim_of(context)->init(context) : AVERROR(ENOMEM);
}

/// A frame that was decoded early still leaves through libavcodec, which counts and crops it.
static int receive_frame(AVCodecContext* context, AVFrame* frame) {
  AVFrame* outgoing = mailbox_of(context)->outgoing;
  if (!outgoing->buf[0]) return shim_of(context)->cb.receive_frame(context, frame);
  av_frame_move_ref(frame, outgoing);
  return 0;
}

static void flush(AVCodecContext* context) {
  Mailbox* mailbox = mailbox_of(context);
  av_packet_unref(mailbox->incoming);
  av_frame_unref(mailbox->outgoing);
  mailbox->input_has_ended = false;
  shim_of(context)->flush(context);
}

static int close_codec(AVCodecContext* context) {
  Mailbox* mailbox = mailbox_of(context);
  av_packet_free(&mailbox->incoming);
  av_frame_free(&mailbox->outgoing);
  return shim_of(context)->close(context);
}

MailboxCodec plugin_add_mailbox(const FFCodec* shim) {
  FFCodec codec = *shim;
  codec.priv_data_size = mailbox_offset(shim) + (int)sizeof(Mailbox);
  codec.init = init;
  codec.close = close_codec;
  if (av_codec_is_decoder(&shim->p)) {
    codec.cb.receive_frame = receive_frame;
    codec.flush = flush;
  }
  return (MailboxCodec){codec, shim};
}

static bool has_mailbox(AVCodecContext* context) {
  return avcodec_is_open(context) && ((const FFCodec*)context->codec)->init == init;
}

int ff_decode_get_packet(AVCodecContext* context, AVPacket* packet) {
  const Mailbox* mailbox = mailbox_of(context);
  if (!mailbox->incoming->data) return mailbox->input_has_ended ? AVERROR_EOF : AVERROR(EAGAIN);
  av_packet_move_ref(packet, mailbox->incoming);
  return 0;
}

AVFrame* plugin_outgoing_frame(AVCodecContext* context) { return mailbox_of(context)->outgoing; }

int plugin_send_packet(SendPacket* real, AVCodecContext* context, const AVPacket* packet) {
  if (!has_mailbox(context) || !av_codec_is_decoder(context->codec)) return real(context, packet);
  Mailbox* mailbox = mailbox_of(context);
  if (mailbox->input_has_ended) return AVERROR_EOF;
  if (!packet || (!packet->data && packet->side_data_elems == 0)) {
    mailbox->input_has_ended = true;
    return 0;
  }
  if (packet->data && packet->size == 0) return AVERROR(EINVAL);
  if (mailbox->incoming->data) return AVERROR(EAGAIN);
  TRY(av_packet_ref(mailbox->incoming, packet));
  // Programs count on libavcodec to decode at once, unless a frame is waiting for them.
  if (mailbox->outgoing->buf[0]) return 0;
  const int result = shim_of(context)->cb.receive_frame(context, mailbox->outgoing);
  return result == AVERROR(EAGAIN) ? 0 : result;
}

bool plugin_is_own_encoder(AVCodecContext* context) {
  return has_mailbox(context) && av_codec_is_encoder(context->codec);
}

int plugin_receive_frame(ReceiveFrame* real, AVCodecContext* context, AVFrame* frame) {
  AVFrame* outgoing = plugin_is_own_encoder(context) ? mailbox_of(context)->outgoing : NULL;
  if (!outgoing || !outgoing->buf[0]) return real(context, frame);
  av_frame_unref(frame);
  av_frame_move_ref(frame, outgoing);
  return 0;
}
