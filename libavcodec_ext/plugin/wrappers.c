// Stands in for libavcodec's look-ups, to add our codecs after all of FFmpeg's own: coming last,
// they change no default. Also passes packets and frames through their mailboxes.

#include <pthread.h>

#include "plugin/loader.h"

/// The place in the module's list that an iterator's state points to; NULL while the state is
/// libavcodec's.
static const AVCodec* const* own_position(const PluginModule* module, const void* state) {
  for (const AVCodec* const* position = module->codecs;; ++position) {
    if (position == state) return position;
    if (!*position) return NULL;
  }
}

EXPORT const AVCodec* av_codec_iterate(void** opaque) {
  const PluginModule* module = plugin_module();
  const AVCodec* const* next = module ? own_position(module, *opaque) : NULL;
  if (!next) {
    const Libavcodec* real = plugin_libavcodec();
    const AVCodec* codec = real->codec_iterate ? real->codec_iterate(opaque) : NULL;
    if (codec || !module) return codec;
    next = module->codecs;
  }
  if (*next) *opaque = (void*)(next + 1);
  return *next;
}

EXPORT const AVCodec* avcodec_find_encoder(enum AVCodecID id) {
  const Libavcodec* real = plugin_libavcodec();
  const AVCodec* codec = real->find_encoder ? real->find_encoder(id) : NULL;
  return codec || !plugin_module() ? codec : plugin_module()->find_by_id(id, true);
}

EXPORT const AVCodec* avcodec_find_decoder(enum AVCodecID id) {
  const Libavcodec* real = plugin_libavcodec();
  const AVCodec* codec = real->find_decoder ? real->find_decoder(id) : NULL;
  return codec || !plugin_module() ? codec : plugin_module()->find_by_id(id, false);
}

EXPORT const AVCodec* avcodec_find_encoder_by_name(const char* name) {
  const Libavcodec* real = plugin_libavcodec();
  const AVCodec* codec = real->find_encoder_by_name ? real->find_encoder_by_name(name) : NULL;
  return codec || !plugin_module() ? codec : plugin_module()->find_by_name(name, true);
}

EXPORT const AVCodec* avcodec_find_decoder_by_name(const char* name) {
  const Libavcodec* real = plugin_libavcodec();
  const AVCodec* codec = real->find_decoder_by_name ? real->find_decoder_by_name(name) : NULL;
  return codec || !plugin_module() ? codec : plugin_module()->find_by_name(name, false);
}

static const AVClass* context_class;

static void extend_context_class(void) {
  context_class =
      plugin_module()->extend_context_class(plugin_libavcodec()->get_class(), av_codec_iterate);
}

/// `ffmpeg` rejects any option that it cannot find among the children of this class.
EXPORT const AVClass* avcodec_get_class(void) {
  const Libavcodec* real = plugin_libavcodec();
  if (!plugin_module()) return real->get_class ? real->get_class() : NULL;
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, extend_context_class);
  return context_class;
}

EXPORT int avcodec_send_packet(AVCodecContext* avctx, const AVPacket* avpkt) {
  SendPacket* real = plugin_libavcodec()->send_packet;
  return plugin_module() ? plugin_module()->send_packet(real, avctx, avpkt) : real(avctx, avpkt);
}

EXPORT int avcodec_receive_frame(AVCodecContext* avctx, AVFrame* frame) {
  ReceiveFrame* real = plugin_libavcodec()->receive_frame;
  return plugin_module() ? plugin_module()->receive_frame(real, avctx, frame) : real(avctx, frame);
}
