#include "common.h"

#include <libavutil/cpu.h>
#include <stdbool.h>

TeselaCodec ff_tesela_codec(const AVCodecContext* context) {
  return context->codec->id == AV_CODEC_ID_HEVC ? TESELA_CODEC_HEVC : TESELA_CODEC_TESELA;
}

void ff_tesela_log(void* opaque, TeselaLogLevel level, const char* message) {
  static const int kLevels[] = {AV_LOG_ERROR, AV_LOG_WARNING, AV_LOG_INFO, AV_LOG_VERBOSE};
  const bool is_known = (size_t)level < FF_ARRAY_ELEMS(kLevels);
  av_log(opaque, is_known ? kLevels[level] : AV_LOG_DEBUG, "%s\n", message);
}

int ff_tesela_result(AVCodecContext* context, TeselaStatus status, const char* message) {
  if (status >= 0) return 0;
  av_log(context, AV_LOG_ERROR, "%s\n", message);
  switch (status) {
    case TESELA_ERROR_INVALID_ARGUMENT:
      return AVERROR(EINVAL);
    case TESELA_ERROR_INVALID_DATA:
      return AVERROR_INVALIDDATA;
    case TESELA_ERROR_UNSUPPORTED:
      return AVERROR(ENOTSUP);
    case TESELA_ERROR_OUT_OF_RESOURCES:
      return AVERROR(ENOMEM);
    default:
      return AVERROR_EXTERNAL;
  }
}

const char* ff_tesela_instruction_limit(void) {
  const int flags = av_get_cpu_flags();
#if defined(__x86_64__) || defined(__i386__)
  if (flags & AV_CPU_FLAG_AVX512) return NULL;
  if (flags & AV_CPU_FLAG_AVX2) return "avx2";
  return flags & AV_CPU_FLAG_SSE42 ? "sse4" : "scalar";
#else
  return flags & AV_CPU_FLAG_NEON ? NULL : "scalar";
#endif
}

enum AVPictureType ff_tesela_picture_type(TeselaPictureType type) {
  if (type == TESELA_PICTURE_I) return AV_PICTURE_TYPE_I;
  return type == TESELA_PICTURE_P ? AV_PICTURE_TYPE_P : AV_PICTURE_TYPE_B;
}

bool ff_tesela_has_chroma_location(const AVCodecContext* context, TeselaChroma chroma) {
  return chroma == TESELA_CHROMA_420 || ff_tesela_codec(context) == TESELA_CODEC_TESELA;
}
