// Finds a codec of HEVC and opens it. Prints the name of the codec that was found, that of the one
// that opened, and the pixel formats of the hardware that the first one offered.
//
// Usage: choose_codec encoder|decoder id|name|list NAME [device|get_format]
// `list` takes it from av_codec_iterate. `device` attaches the first hardware that is on offer,
// and `get_format` has a callback as one that chooses hardware would.

#include <libavcodec/avcodec.h>
#include <libavutil/hwcontext.h>
#include <libavutil/pixdesc.h>
#include <stdio.h>
#include <string.h>

#include "require.h"

static const AVCodec* find(bool is_encoder, const char* way, const char* name) {
  if (strcmp(way, "id") == 0)
    return (is_encoder ? avcodec_find_encoder : avcodec_find_decoder)(AV_CODEC_ID_HEVC);
  if (strcmp(way, "name") == 0)
    return (is_encoder ? avcodec_find_encoder_by_name : avcodec_find_decoder_by_name)(name);
  void* position = NULL;
  for (const AVCodec* codec; (codec = av_codec_iterate(&position));) {
    if ((bool)av_codec_is_encoder(codec) == is_encoder && strcmp(codec->name, name) == 0)
      return codec;
  }
  return NULL;
}

static enum AVPixelFormat choose_first(av_unused AVCodecContext* context,
                                       const enum AVPixelFormat* offer) {
  return *offer;
}

int main(int argc, char** argv) {
  require(argc > 3, "have arguments");
  const bool is_encoder = strcmp(argv[1], "encoder") == 0;
  const char* hardware = argc > 4 ? argv[4] : "";
  const AVCodec* codec = find(is_encoder, argv[2], argv[3]);
  if (!codec) return 0;
  AVCodecContext* context = avcodec_alloc_context3(codec);
  context->width = context->height = 64;
  context->pix_fmt = AV_PIX_FMT_YUV420P;
  context->time_base = av_make_q(1, 25);
  if (strcmp(hardware, "get_format") == 0) context->get_format = choose_first;
  const AVCodecHWConfig* config = NULL;
  for (int i = 0; !context->hw_device_ctx && (config = avcodec_get_hw_config(codec, i)); ++i) {
    // Nothing is decoded, so the device need not exist.
    if (strcmp(hardware, "device") == 0)
      context->hw_device_ctx = av_hwdevice_ctx_alloc(config->device_type);
  }
  require(avcodec_open2(context, codec, NULL) == 0, "open the codec");
  printf("%s %s", codec->name, context->codec->name);
  for (int i = 0; (config = avcodec_get_hw_config(codec, i)); ++i) {
    printf(" %s", av_get_pix_fmt_name(config->pix_fmt));
  }
  avcodec_free_context(&context);
  return 0;
}
