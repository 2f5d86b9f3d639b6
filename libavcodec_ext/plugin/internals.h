// Stands in for libavcodec's private headers, which are not installed, and for its private
// functions, which are not exported.
#pragma once

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>

#include "versions/differences.h"

/// Far beyond FFmpeg's own video codecs, and the same when built in. Files do not hold it.
#define AV_CODEC_ID_TESELA ((enum AVCodecID)0xF751)

/// A value that avcodec_alloc_context3 gives to one of the context's options.
typedef struct FFCodecDefault {
  const char* key;
  const char* value;
} FFCodecDefault;

enum {
#if !CODECS_OPEN_IN_PARALLEL_UNASKED
  FF_CODEC_CAP_INIT_THREADSAFE = 1 << 0,
#endif
  FF_CODEC_CAP_INIT_CLEANUP = 1 << 1,
  FF_CODEC_CAP_SETS_PKT_DTS = 1 << 2,
  FF_CODEC_CAP_EXPORTS_CROPPING = 1 << 4,
  FF_CODEC_CAP_AUTO_THREADS = 1 << 7,
  FF_CODEC_CAP_SETS_FRAME_PROPS = 1 << 8,
};

/// Those of decoders come first.
enum { FF_CODEC_CB_TYPE_RECEIVE_FRAME = 2, FF_CODEC_CB_TYPE_ENCODE = 3, kLastCallbackType = 5 };

typedef union FFCodecCallback {
  int (*receive_frame)(AVCodecContext* context, AVFrame* frame);
  int (*encode)(AVCodecContext* context, AVPacket* packet, const AVFrame* frame, int* got_packet);
} FFCodecCallback;

/// The bit fields below fill one word, and `caps_internal` has what the others leave.
enum {
  kCapabilityBits =
      29 - CODECS_HAVE_DECODER_BIT - 2 * CODECS_HAVE_SUPPORTED_CONFIG - 2 * CODECS_HAVE_ALPHA_MODES
};

typedef struct FFCodec {
  AVCodec p;
  unsigned caps_internal : kCapabilityBits;
#if CODECS_HAVE_DECODER_BIT
  unsigned is_decoder : 1;
#endif
#if CODECS_HAVE_SUPPORTED_CONFIG
  unsigned color_ranges : 2;
#endif
#if CODECS_HAVE_ALPHA_MODES
  unsigned alpha_modes : 2;
#endif
  unsigned cb_type : 3;
  int priv_data_size;
  void (*frame_thread_callbacks[2])(void);
  const FFCodecDefault* defaults;
#if CODECS_HAVE_STATIC_INIT
  void (*init_static_data)(void);
#endif
  int (*init)(AVCodecContext* context);
  FFCodecCallback cb;
  int (*close)(AVCodecContext* context);
  void (*flush)(AVCodecContext* context);
  const char* bsfs;
  const void* hw_configs;
  const uint32_t* codec_tags;
#if CODECS_HAVE_SUPPORTED_CONFIG
  void (*get_supported_config)(void);
#endif
#if CODECS_HAVE_PRIVATE_LISTS
  const AVRational* supported_framerates;
  const enum AVPixelFormat* pix_fmts;
  const void* lists_of_audio[3];
#endif
} FFCodec;

typedef struct FFOutputFormat {
  AVOutputFormat p;
#if MUXERS_HAVE_PRIVATE_STRUCT
  int priv_data_size;
  int flags_internal;
  void (*callbacks[12])(void);
#endif
} FFOutputFormat;

/// Gives a decoder the packet that the caller has sent, or AVERROR(EAGAIN) or AVERROR_EOF.
int ff_decode_get_packet(AVCodecContext* context, AVPacket* packet);

/// The frame that the next avcodec_receive_frame gives, if it is not empty.
AVFrame* plugin_outgoing_frame(AVCodecContext* context);
