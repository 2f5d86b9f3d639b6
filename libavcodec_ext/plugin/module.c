#include "plugin/module.h"

#include <stdio.h>
#include <string.h>

#include "codecs.h"
#include "plugin/containers.h"

static const AVCodecDescriptor kDescriptor = {
    .id = AV_CODEC_ID_TESELA,
    .type = AVMEDIA_TYPE_VIDEO,
    .name = "tesela",
    .long_name = "Tesela",
    .props = AV_CODEC_PROP_LOSSY | AV_CODEC_PROP_LOSSLESS};

/// avcodec_open2 crashes on an id that is not in its own table. So a codec opens as its twin, which
/// has the id of a format with the same properties. Both are written once, before any use.
static FFCodec twin_encoder;
static FFCodec twin_decoder;

static void make_twin(const FFCodec* codec, FFCodec* twin) {
  *twin = *codec;
  twin->p.id = AV_CODEC_ID_VP9;
}

static int open_codec(OpenCodec* real, AVCodecContext* context, const AVCodec* codec,
                      AVDictionary** options) {
  const AVCodec* own = codec ? codec : context->codec;
  const enum AVCodecID id = context->codec_id;
  const int is_ours = own && own->id == AV_CODEC_ID_TESELA;
  // libavcodec deals with an open context, and refuses a mismatch, before it needs its table.
  if (!is_ours || avcodec_is_open(context) || (context->codec && context->codec != own) ||
      (id != AV_CODEC_ID_NONE && id != own->id)) {
    return real(context, codec, options);
  }
  const AVCodec* twin = av_codec_is_encoder(own) ? &twin_encoder.p : &twin_decoder.p;
  context->codec = twin;
  context->codec_id = twin->id;
  const int result = real(context, twin, options);
  if (context->codec) context->codec = own;
  context->codec_id = own->id;
  context->codec_descriptor = &kDescriptor;
  return result;
}

/// Has libavcodec describe the context without a codec, and puts the name in.
static void describe_context(DescribeContext* real, char* text, int size, AVCodecContext* context,
                             int is_encoder) {
  if (context->codec_id != AV_CODEC_ID_TESELA || !text || size <= 0) {
    real(text, size, context, is_encoder);
    return;
  }
  AVCodecContext nameless = *context;
  nameless.codec = NULL;
  nameless.codec_id = AV_CODEC_ID_NONE;
  char whole[1024] = "";
  real(whole, sizeof(whole), &nameless, is_encoder);
  static const char kNoName[] = ": none";
  const char* rest = strstr(whole, kNoName);
  snprintf(text, size, "Video: %s%s", kDescriptor.name, rest ? rest + strlen(kNoName) : "");
}

const PluginModule* tesela_module(void) {
  static const PluginCodec kCodecs[] = {
      {&ff_hevc_tesela_encoder.p, 1},
      {&ff_hevc_tesela_decoder.p, 0},
      {&ff_tesela_encoder.p, 1},
      {&ff_tesela_decoder.p, 0},
      {NULL, 0},
  };
  static const PluginModule kModule = {.codecs = kCodecs,
                                       .descriptor = &kDescriptor,
                                       .open_codec = open_codec,
                                       .describe_context = describe_context,
                                       .identify_stream = plugin_identify_stream,
                                       .is_container = plugin_is_container,
                                       .start_muxer = plugin_start_muxer};
  ff_hevc_tesela_encoder.init_static_data(&ff_hevc_tesela_encoder);
  ff_tesela_encoder.init_static_data(&ff_tesela_encoder);
  make_twin(&ff_tesela_encoder, &twin_encoder);
  make_twin(&ff_tesela_decoder, &twin_decoder);
  return &kModule;
}
