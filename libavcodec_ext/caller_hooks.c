#include "caller_hooks.h"

#include <libavutil/imgutils.h>
#include <libavutil/pixdesc.h>
#include <stdlib.h>

#include "common.h"

enum { kMaxPlanes = 4 };

/// Tells one set of buffers from any other.
typedef struct BufferIdentity {
  const uint8_t* data[kMaxPlanes];
  const void* owners[kMaxPlanes];
} BufferIdentity;

static bool has_shape(const AVCodecContext* context, FrameShape shape) {
  return context->pix_fmt == shape.format && context->coded_width == shape.width &&
         context->coded_height == shape.height;
}

bool ff_tesela_fits_context(const AVFrame* frame, const AVCodecContext* context) {
  return has_shape(context, (FrameShape){frame->format, frame->width, frame->height});
}

int ff_tesela_offer_format(AVCodecContext* context, FrameShape* accepted) {
  if (has_shape(context, *accepted)) return 0;
  const FrameShape shape = {context->pix_fmt, context->coded_width, context->coded_height};
  const enum AVPixelFormat choices[] = {shape.format, AV_PIX_FMT_NONE};
  context->sw_pix_fmt = shape.format;
  // As libavcodec documents; with it, the default get_buffer2 would give hardware frames.
  av_buffer_unref(&context->hw_frames_ctx);
  if (context->get_format(context, choices) != shape.format) {
    av_log(context, AV_LOG_ERROR,
           "the program's get_format refuses %s, the only pixel format on offer for this stream\n",
           av_get_pix_fmt_name(shape.format));
    return AVERROR(EINVAL);
  }
  context->pix_fmt = shape.format;
  *accepted = shape;
  return 0;
}

bool ff_tesela_has_own_allocator(const AVCodecContext* context) {
  return context->get_buffer2 != avcodec_default_get_buffer2;
}

/// libavcodec's pool hands out first what it got back last, so borrowing shows what comes next.
static int peek_into_pool(AVCodecContext* context, BufferIdentity* next) {
  AVFrame* probe = av_frame_alloc();
  if (!probe) return AVERROR(ENOMEM);
  probe->format = context->pix_fmt;
  probe->width = context->coded_width;
  probe->height = context->coded_height;
  const int result = avcodec_default_get_buffer2(context, probe, 0);
  for (int i = 0; i < kMaxPlanes; ++i) {
    next->data[i] = probe->data[i];
    next->owners[i] = probe->buf[i] ? av_buffer_get_opaque(probe->buf[i]) : NULL;
  }
  av_frame_free(&probe);
  return result;
}

/// Whether the frame has just these buffers, and nobody else holds them.
static bool has_only(AVFrame* frame, const BufferIdentity* buffers) {
  for (int i = 0; i < AV_NUM_DATA_POINTERS; ++i) {
    const void* owner = frame->buf[i] ? av_buffer_get_opaque(frame->buf[i]) : NULL;
    const bool is_same = i < kMaxPlanes
                             ? frame->data[i] == buffers->data[i] && owner == buffers->owners[i]
                             : !frame->buf[i];
    if (!is_same) return false;
  }
  return av_frame_is_writable(frame);
}

static bool has_room(const AVFrame* frame) {
  for (int i = 0; i < av_pix_fmt_count_planes(frame->format); ++i) {
    const int row_size = av_image_get_linesize(frame->format, frame->width, i);
    if (!frame->data[i] || abs(frame->linesize[i]) < row_size) return false;
  }
  return frame->buf[0] != NULL;
}

int ff_tesela_request_buffers(AVCodecContext* context, AVFrame* frame) {
  if (!ff_tesela_has_own_allocator(context)) return 0;
  BufferIdentity of_pool;
  TRY(peek_into_pool(context, &of_pool));
  const int result = context->get_buffer2(context, frame, 0);
  if (result < 0 || !has_room(frame)) {
    av_log(context, AV_LOG_ERROR, "the program's get_buffer2 gave no buffer for %dx%d %s\n",
           context->coded_width, context->coded_height, av_get_pix_fmt_name(context->pix_fmt));
    return result < 0 ? result : AVERROR(EINVAL);
  }
  // A caller that only passes the call on, as ffmpeg does, is as well served without a copy.
  if (!has_only(frame, &of_pool)) return 0;
  for (int i = 0; i < kMaxPlanes; ++i) {
    av_buffer_unref(&frame->buf[i]);
    frame->data[i] = NULL;
    frame->linesize[i] = 0;
  }
  return 0;
}
