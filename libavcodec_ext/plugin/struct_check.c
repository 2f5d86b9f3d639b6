// A mistake in internals.h would be a crash, so it is tried on FFmpeg's own codecs first.

#include "ffmpeg.h"
#include "plugin/module.h"

static bool reads_sensibly(const AVCodec* codec) {
  const FFCodec* whole = (const FFCodec*)codec;
  const bool is_decoder = av_codec_is_decoder(codec);
#if CODECS_HAVE_DECODER_BIT
  if (whole->is_decoder != is_decoder) return false;
#endif
#if CODECS_HAVE_PRIVATE_LISTS
  const void* formats = NULL;
  if (codec->type == AVMEDIA_TYPE_VIDEO && !whole->get_supported_config &&
      (avcodec_get_supported_config(NULL, codec, AV_CODEC_CONFIG_PIX_FORMAT, 0, &formats, NULL) <
           0 ||
       formats != whole->pix_fmts)) {
    return false;
  }
#endif
  // Among the pointers, `cb` alone is there in every codec.
  return whole->cb.encode && whole->cb_type <= kLastCallbackType &&
         (whole->cb_type <= FF_CODEC_CB_TYPE_RECEIVE_FRAME) == is_decoder &&
         (!codec->priv_class || whole->priv_data_size >= (int)sizeof(AVClass*));
}

__attribute__((visibility("default"))) bool tesela_knows_structs(IterateCodecs* iterate) {
  void* state = NULL;
  for (const AVCodec* codec; (codec = iterate(&state));) {
    if (!reads_sensibly(codec)) return false;
  }
  return true;
}
