// Stands in for the functions that must know the Tesela format. The calls of FFmpeg's libraries to
// each other come here too, but not the calls within one of them.

#include <libavutil/opt.h>
#include <string.h>

#include "fourcc.h"
#include "plugin/loader.h"

/// NULL if there is no module.
static const AVCodecDescriptor* own_descriptor(void) {
  return plugin_module() ? plugin_module()->descriptor : NULL;
}

static bool is_own(enum AVCodecID id) { return plugin_module() && plugin_module()->id == id; }

EXPORT const AVCodecDescriptor* avcodec_descriptor_get(enum AVCodecID id) {
  return is_own(id) ? own_descriptor() : plugin_libavcodec()->descriptor_get(id);
}

EXPORT const AVCodecDescriptor* avcodec_descriptor_get_by_name(const char* name) {
  if (plugin_module() && strcmp(name, plugin_module()->name) == 0) return own_descriptor();
  return plugin_libavcodec()->descriptor_get_by_name(name);
}

EXPORT const AVCodecDescriptor* avcodec_descriptor_next(const AVCodecDescriptor* prev) {
  if (prev && prev == own_descriptor()) return NULL;
  const AVCodecDescriptor* next = plugin_libavcodec()->descriptor_next(prev);
  return next ? next : own_descriptor();
}

EXPORT const char* avcodec_get_name(enum AVCodecID id) {
  return is_own(id) ? plugin_module()->name : plugin_libavcodec()->get_name(id);
}

EXPORT enum AVMediaType avcodec_get_type(enum AVCodecID codec_id) {
  return is_own(codec_id) ? AVMEDIA_TYPE_VIDEO : plugin_libavcodec()->get_type(codec_id);
}

EXPORT int avcodec_open2(AVCodecContext* avctx, const AVCodec* codec, AVDictionary** options) {
  OpenCodec* real = plugin_libavcodec()->open;
  const PluginModule* module = plugin_module();
  return module ? module->open_codec(real, avctx, codec, options) : real(avctx, codec, options);
}

EXPORT void avcodec_string(char* buf, int buf_size, AVCodecContext* enc, int encode) {
  DescribeContext* real = plugin_libavcodec()->string;
  if (plugin_module()) {
    plugin_module()->describe_context(real, buf, buf_size, enc, encode);
  } else {
    real(buf, buf_size, enc, encode);
  }
}

/// libavformat calls this for each stream as soon as it has read a header. Unlike
/// avformat_open_input, that includes the files which a demuxer such as concat opens by itself.
EXPORT int avcodec_parameters_to_context(AVCodecContext* codec, const AVCodecParameters* par) {
  if (plugin_module()) plugin_module()->identify_stream((AVCodecParameters*)par);
  return plugin_libavcodec()->parameters_to_context(codec, par);
}

/// An object with options starts with its class, and a class with its name.
static bool is_format_context(void* object) {
  const char* const* class_name = object ? *(const char* const**)object : NULL;
  return class_name && *class_name && strcmp(*class_name, "AVFormatContext") == 0;
}

/// libavformat calls this first of all when it starts a muxer. Unlike avformat_write_header, that
/// includes the muxers which one such as segment, tee or hls starts by itself.
EXPORT int av_opt_set_dict(void* obj, AVDictionary** options) {
  if (is_format_context(obj) && plugin_module()) {
    const int result = plugin_module()->prepare_muxer(obj);
    if (result < 0) return result;
  }
  static _Atomic(void*) known;
  int (*real)(void*, AVDictionary**) = plugin_real_function(__func__, &known);
  return real(obj, options);
}

/// Programs ask this about the tags that their own demuxers find, as mpv does in Matroska, or that
/// their users choose, as OpenCV does.
EXPORT enum AVCodecID av_codec_get_id(const struct AVCodecTag* const* tags, unsigned int tag) {
  static _Atomic(void*) known;
  enum AVCodecID (*real)(const struct AVCodecTag* const*, unsigned) =
      plugin_real_function(__func__, &known);
  if (tag == TESELA_FOURCC && plugin_module()) return plugin_module()->id;
  return real(tags, tag);
}

EXPORT int avformat_query_codec(const AVOutputFormat* ofmt, enum AVCodecID codec_id,
                                int std_compliance) {
  if (ofmt && is_own(codec_id) && plugin_module()->is_container(ofmt)) return 1;
  static _Atomic(void*) known;
  int (*real)(const AVOutputFormat*, enum AVCodecID, int) = plugin_real_function(__func__, &known);
  return real(ofmt, codec_id, std_compliance);
}
