// A decoder's calls to the program's get_format and get_buffer2.
#pragma once

#include <libavcodec/avcodec.h>
#include <stdbool.h>

/// All zeros stand for none.
typedef struct FrameShape {
  enum AVPixelFormat format;
  int width;
  int height;
} FrameShape;

/// Calls get_format with the context's pixel format, unless the context still has the shape that
/// the caller accepted last.
int ff_tesela_offer_format(AVCodecContext* context, FrameShape* accepted);

/// Whether the caller has replaced get_buffer2.
bool ff_tesela_has_own_allocator(const AVCodecContext* context);

/// Calls such a get_buffer2 for a frame that has its format and size. The frame is left without
/// buffers if the caller has no wish as to where the samples lie.
int ff_tesela_request_buffers(AVCodecContext* context, AVFrame* frame);

/// Whether the frame has the context's pixel format and coded size.
bool ff_tesela_fits_context(const AVFrame* frame, const AVCodecContext* context);
