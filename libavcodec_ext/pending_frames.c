#include "pending_frames.h"

#include <libavutil/mem.h>
#include <string.h>

#include "common.h"

int ff_tesela_pending_add(PendingFrames* pending, const AVCodecContext* context,
                          const AVFrame* frame) {
  PendingFrame* frames =
      av_fast_realloc(pending->frames, &pending->capacity, (pending->count + 1) * sizeof(*frames));
  if (!frames) return AVERROR(ENOMEM);
  pending->frames = frames;
  frames[pending->count] = (PendingFrame){.pts = frame->pts};
  TRY(take_frame_opaque(context, frame, &frames[pending->count].opaque));
  ++pending->count;
  return 0;
}

void ff_tesela_pending_undo(PendingFrames* pending) {
  drop_opaque(&pending->frames[--pending->count].opaque);
}

void ff_tesela_pending_export(PendingFrames* pending, AVCodecContext* context, AVPacket* packet) {
  for (size_t i = 0; i < pending->count; ++i) {
    PendingFrame* frame = &pending->frames[i];
    if (frame->pts != packet->pts) continue;
    give_packet_opaque(context, &frame->opaque, packet);
    memmove(frame, frame + 1, (--pending->count - i) * sizeof(*frame));
    return;
  }
}

void ff_tesela_pending_free(PendingFrames* pending) {
  while (pending->count > 0) ff_tesela_pending_undo(pending);
  av_free(pending->frames);
  *pending = (PendingFrames){0};
}
