// Stands in for libavcodec's look-ups, to add our codecs after all of FFmpeg's own: coming last,
// they change no default, unless TESELA_REPLACE asks. Also passes packets and frames through their
// mailboxes.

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

/// Whether libx265 is replaced in an FFmpeg that lacks it.
static bool adds_libx265(const PluginModule* module) {
  return module->replacement_by_name("libx265", true) &&
         !plugin_libavcodec()->find_encoder_by_name("libx265");
}

EXPORT const AVCodec* av_codec_iterate(void** opaque) {
  const PluginModule* module = plugin_module();
  const Libavcodec* real = plugin_libavcodec();
  if (!module) return real->codec_iterate ? real->codec_iterate(opaque) : NULL;
  const AVCodec* const* next = own_position(module, *opaque);
  if (!next) {
    const AVCodec* codec = real->codec_iterate(opaque);
    if (codec) return module->listed_form_of(codec);
    next = module->codecs;
  }
  if (*next == module->as_libx265 && !adds_libx265(module)) return NULL;
  if (*next) *opaque = (void*)(next + 1);
  return *next;
}

typedef const AVCodec* FindById(enum AVCodecID id);
typedef const AVCodec* FindByName(const char* name);

static const AVCodec* find_by_id(FindById* real, enum AVCodecID id, bool is_encoder) {
  const PluginModule* module = plugin_module();
  const AVCodec* codec = module ? module->replacement_by_id(id, is_encoder) : NULL;
  if (!codec && real) codec = real(id);
  return codec || !module ? codec : module->find_by_id(id, is_encoder);
}

static const AVCodec* find_by_name(FindByName* real, const char* name, bool is_encoder) {
  const PluginModule* module = plugin_module();
  const AVCodec* codec = module ? module->replacement_by_name(name, is_encoder) : NULL;
  if (!codec && real) codec = real(name);
  return codec || !module ? codec : module->find_by_name(name, is_encoder);
}

EXPORT const AVCodec* avcodec_find_encoder(enum AVCodecID id) {
  return find_by_id(plugin_libavcodec()->find_encoder, id, true);
}

EXPORT const AVCodec* avcodec_find_decoder(enum AVCodecID id) {
  return find_by_id(plugin_libavcodec()->find_decoder, id, false);
}

EXPORT const AVCodec* avcodec_find_encoder_by_name(const char* name) {
  return find_by_name(plugin_libavcodec()->find_encoder_by_name, name, true);
}

EXPORT const AVCodec* avcodec_find_decoder_by_name(const char* name) {
  return find_by_name(plugin_libavcodec()->find_decoder_by_name, name, false);
}

EXPORT const AVCodecHWConfig* avcodec_get_hw_config(const AVCodec* codec, int index) {
  static _Atomic(void*) known;
  const AVCodecHWConfig* (*real)(const AVCodec*, int) = plugin_real_function(__func__, &known);
  return real(plugin_module() ? plugin_module()->hardware_codec(codec) : codec, index);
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

/// Since FFmpeg 8.1. The flags mean nothing to an encoder, whose frames alone bypass libavcodec.
EXPORT int avcodec_receive_frame_flags(AVCodecContext* avctx, AVFrame* frame, unsigned flags) {
  if (plugin_module() && plugin_module()->is_own_encoder(avctx)) {
    return avcodec_receive_frame(avctx, frame);
  }
  static _Atomic(void*) known;
  int (*real)(AVCodecContext*, AVFrame*, unsigned) = plugin_real_function(__func__, &known);
  return real(avctx, frame, flags);
}
