#include "packet_history.h"

#include "common.h"
#include "side_data_export.h"

static void release(SentPacket* sent) {
  sent->is_waiting = false;
  drop_opaque(&sent->opaque);
  av_packet_free(&sent->side_data);
  av_frame_free(&sent->reserved);
}

static SentPacket* recall(PacketHistory* history, int64_t number) {
  if (number >= history->count) return NULL;
  if (number >= history->count - kHistoryLength) return &history->ring[number % kHistoryLength];
  for (int i = 0; i < kOverdueKeys; ++i) {
    SentPacket* key = &history->overdue_keys[i];
    if (key->is_waiting && key->number == number) return key;
  }
  return NULL;
}

/// The slot must be written over next.
static void vacate(PacketHistory* history, SentPacket* slot) {
  if (slot->is_waiting && slot->flags & AV_PKT_FLAG_KEY) {
    SentPacket* key = &history->overdue_keys[history->overdue_count++ % kOverdueKeys];
    release(key);
    *key = *slot;
  } else {
    release(slot);
  }
}

int ff_tesela_history_add(PacketHistory* history, const AVCodecContext* context,
                          const AVPacket* packet) {
  SentPacket* sent = &history->ring[history->count % kHistoryLength];
  vacate(history, sent);
  *sent = (SentPacket){.number = history->count++,
                       .is_waiting = true,
                       .dts = packet->dts,
                       .position = packet->pos,
                       .size = packet->size,
                       .flags = packet->flags};
  TRY(take_packet_opaque(context, packet, &sent->opaque));
  if (packet->side_data_elems == 0) return 0;
  sent->side_data = av_packet_alloc();
  return sent->side_data ? av_packet_copy_props(sent->side_data, packet) : AVERROR(ENOMEM);
}

int64_t ff_tesela_history_dts(PacketHistory* history, int64_t number) {
  const SentPacket* sent = recall(history, number);
  return sent ? sent->dts : AV_NOPTS_VALUE;
}

int ff_tesela_history_label(PacketHistory* history, int64_t number, const AVCodecContext* context,
                            AVFrame* frame) {
  SentPacket* sent = recall(history, number);
  if (!sent) return 0;
  set_frame_origin(frame, sent->position, sent->size);
  if (sent->flags & AV_PKT_FLAG_DISCARD) frame->flags |= AV_FRAME_FLAG_DISCARD;
  give_frame_opaque(&sent->opaque, frame);
  // The packet keeps a copy, since a reserved frame may turn out not to fit its picture.
  return take_frame_opaque(context, frame, &sent->opaque);
}

void ff_tesela_history_reserve(PacketHistory* history, AVFrame* frame) {
  recall(history, history->count - 1)->reserved = frame;
}

AVFrame* ff_tesela_history_claim(PacketHistory* history, int64_t number) {
  SentPacket* sent = recall(history, number);
  AVFrame* frame = sent ? sent->reserved : NULL;
  if (sent) sent->reserved = NULL;
  return frame;
}

void ff_tesela_history_discard(PacketHistory* history) {
  recall(history, history->count - 1)->flags |= AV_PKT_FLAG_DISCARD;
}

void ff_tesela_history_cancel_before(PacketHistory* history, int64_t number) {
  for (int i = 0; i < kHistoryLength; ++i) {
    if (history->ring[i].number < number) av_frame_free(&history->ring[i].reserved);
  }
}

int ff_tesela_history_export(PacketHistory* history, int64_t number, const AVCodecContext* context,
                             AVFrame* frame) {
  SentPacket* sent = recall(history, number);
  if (!sent) return ff_tesela_container_side_data_to_frame(context, NULL, frame);
  const int result = ff_tesela_container_side_data_to_frame(context, sent->side_data, frame);
  release(sent);
  return result;
}

void ff_tesela_history_clear(PacketHistory* history) {
  for (int i = 0; i < kHistoryLength; ++i) release(&history->ring[i]);
  for (int i = 0; i < kOverdueKeys; ++i) release(&history->overdue_keys[i]);
}
