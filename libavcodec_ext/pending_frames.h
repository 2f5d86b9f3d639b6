// The caller's own data of each frame that is in the encoder, until its packet comes out.
#pragma once

#include "ffmpeg.h"

typedef struct PendingFrame {
  int64_t pts;
  Opaque opaque;
} PendingFrame;

/// Zero it before use, and free it after.
typedef struct PendingFrames {
  PendingFrame* frames;  ///< In the order of their arrival.
  unsigned capacity;     ///< In bytes.
  size_t count;
} PendingFrames;

int ff_tesela_pending_add(PendingFrames* pending, const AVCodecContext* context,
                          const AVFrame* frame);

/// Forgets the frame that was added last, since the encoder has refused it.
void ff_tesela_pending_undo(PendingFrames* pending);

/// Hands the data of the first frame with the packet's pts to the packet.
void ff_tesela_pending_export(PendingFrames* pending, AVCodecContext* context, AVPacket* packet);

void ff_tesela_pending_free(PendingFrames* pending);
