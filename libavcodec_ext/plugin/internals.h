// Stands in for libavcodec's private headers, which are not installed, and for its private
// functions, which are not exported. The structs that differ by version are in versions/.
#pragma once

#include <libavcodec/avcodec.h>

/// Far beyond FFmpeg's own video codecs, and the same when built in. Files do not hold it.
#define AV_CODEC_ID_TESELA ((enum AVCodecID)0xF751)

/// A value that avcodec_alloc_context3 gives to one of the context's options.
typedef struct FFCodecDefault {
  const char* key;
  const char* value;
} FFCodecDefault;

enum {
  FF_CODEC_CAP_INIT_CLEANUP = 1 << 1,
  FF_CODEC_CAP_SETS_PKT_DTS = 1 << 2,
  FF_CODEC_CAP_EXPORTS_CROPPING = 1 << 4,
  FF_CODEC_CAP_AUTO_THREADS = 1 << 7,
  FF_CODEC_CAP_SETS_FRAME_PROPS = 1 << 8,
};

enum { FF_CODEC_CB_TYPE_RECEIVE_FRAME = 2, FF_CODEC_CB_TYPE_ENCODE = 3 };

typedef union FFCodecCallback {
  int (*receive_frame)(AVCodecContext* context, AVFrame* frame);
  int (*encode)(AVCodecContext* context, AVPacket* packet, const AVFrame* frame, int* got_packet);
} FFCodecCallback;

/// Gives a decoder the packet that the caller has sent, or AVERROR(EAGAIN) or AVERROR_EOF.
int ff_decode_get_packet(AVCodecContext* context, AVPacket* packet);

/// The frame that the next avcodec_receive_frame gives, if it is not empty.
AVFrame* plugin_outgoing_frame(AVCodecContext* context);
