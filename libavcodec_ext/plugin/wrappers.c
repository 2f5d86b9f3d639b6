// Stands in for libavcodec's look-ups, to add our codecs after all of FFmpeg's own: coming last,
// they change no default.

#include <pthread.h>
#include <string.h>

#include "plugin/loader.h"

static const AVCodec* own_codec_by_id(enum AVCodecID id, int is_encoder) {
  for (const PluginCodec* entry = plugin_codecs(); entry->codec; ++entry) {
    if (entry->is_encoder == is_encoder && entry->codec->id == id) return entry->codec;
  }
  return NULL;
}

static const AVCodec* own_codec_by_name(const char* name, int is_encoder) {
  for (const PluginCodec* entry = plugin_codecs(); name && entry->codec; ++entry) {
    if (entry->is_encoder == is_encoder && strcmp(entry->codec->name, name) == 0) {
      return entry->codec;
    }
  }
  return NULL;
}

/// The entry that an iterator's state points to, or NULL while the state is libavcodec's.
static const PluginCodec* own_position(const void* state) {
  for (const PluginCodec* entry = plugin_codecs();; ++entry) {
    if (entry == state) return entry;
    if (!entry->codec) return NULL;
  }
}

EXPORT const AVCodec* av_codec_iterate(void** opaque) {
  const PluginCodec* next = own_position(*opaque);
  if (!next) {
    const Libavcodec* real = plugin_libavcodec();
    const AVCodec* codec = real->codec_iterate ? real->codec_iterate(opaque) : NULL;
    if (codec) return codec;
    next = plugin_codecs();
  }
  if (next->codec) *opaque = (void*)(next + 1);
  return next->codec;
}

EXPORT const AVCodec* avcodec_find_encoder(enum AVCodecID id) {
  const Libavcodec* real = plugin_libavcodec();
  const AVCodec* codec = real->find_encoder ? real->find_encoder(id) : NULL;
  return codec ? codec : own_codec_by_id(id, 1);
}

EXPORT const AVCodec* avcodec_find_decoder(enum AVCodecID id) {
  const Libavcodec* real = plugin_libavcodec();
  const AVCodec* codec = real->find_decoder ? real->find_decoder(id) : NULL;
  return codec ? codec : own_codec_by_id(id, 0);
}

EXPORT const AVCodec* avcodec_find_encoder_by_name(const char* name) {
  const Libavcodec* real = plugin_libavcodec();
  const AVCodec* codec = real->find_encoder_by_name ? real->find_encoder_by_name(name) : NULL;
  return codec ? codec : own_codec_by_name(name, 1);
}

EXPORT const AVCodec* avcodec_find_decoder_by_name(const char* name) {
  const Libavcodec* real = plugin_libavcodec();
  const AVCodec* codec = real->find_decoder_by_name ? real->find_decoder_by_name(name) : NULL;
  return codec ? codec : own_codec_by_name(name, 0);
}

static const AVClass* next_codec_class(void** opaque) {
  for (const AVCodec* codec; (codec = av_codec_iterate(opaque));) {
    if (codec->priv_class) return codec->priv_class;
  }
  return NULL;
}

static AVClass context_class;

static void extend_context_class(void) {
  context_class = *plugin_libavcodec()->get_class();
  context_class.child_class_iterate = next_codec_class;
}

/// `ffmpeg` rejects any option that it cannot find among the children of this class.
EXPORT const AVClass* avcodec_get_class(void) {
  const Libavcodec* real = plugin_libavcodec();
  if (!plugin_codecs()->codec) return real->get_class ? real->get_class() : NULL;
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, extend_context_class);
  return &context_class;
}
