// All that depends on libavcodec's version. A codec is an AVCodec followed by private fields,
// which no installed header declares.
#pragma once

#include <libavcodec/avcodec.h>

#include "supported_versions.h"

#if !TESELA_SUPPORTS_AVCODEC(LIBAVCODEC_VERSION_MAJOR, LIBAVCODEC_VERSION_MINOR)
#error "Tesela does not know the codec layout of this libavcodec; see supported_versions.h"
#endif

/// A value that avcodec_alloc_context3 gives to one of the context's options.
typedef struct FFCodecDefault {
  const char* key;
  const char* value;
} FFCodecDefault;

enum {
  FF_CODEC_CAP_INIT_THREADSAFE = 1 << 0,
  FF_CODEC_CAP_INIT_CLEANUP = 1 << 1,
  FF_CODEC_CAP_SETS_PKT_DTS = 1 << 2,
  FF_CODEC_CAP_EXPORTS_CROPPING = 1 << 4,
  FF_CODEC_CAP_AUTO_THREADS = 1 << 7,
};

enum { FF_CODEC_CB_TYPE_DECODE = 0, FF_CODEC_CB_TYPE_ENCODE = 3 };

typedef struct FFCodec {
  AVCodec p;
  unsigned caps_internal : 29;
  unsigned cb_type : 3;
  int priv_data_size;
  void (*frame_thread_callbacks[2])(void);
  const FFCodecDefault* defaults;
  void (*init_static_data)(struct FFCodec* codec);
  int (*init)(AVCodecContext* context);
  union {
    int (*decode)(AVCodecContext* context, AVFrame* frame, int* got_frame, AVPacket* packet);
    int (*encode)(AVCodecContext* context, AVPacket* packet, const AVFrame* frame, int* got_packet);
  } cb;
  int (*close)(AVCodecContext* context);
  void (*flush)(AVCodecContext* context);
  const char* bsfs;
  const void* hw_configs;
  const uint32_t* codec_tags;
} FFCodec;
