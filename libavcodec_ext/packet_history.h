// What a decoded frame inherits from its packet, beyond the timestamps that the core carries.
#pragma once

#include <stdbool.h>

#include "ffmpeg.h"

/// Far more packets than reordering and threads hold back.
enum { kHistoryLength = 512 };
/// Where all other packets are skipped, threads hold back key pictures for much longer.
enum { kOverdueKeys = 64 };

typedef struct SentPacket {
  int64_t number;
  bool is_waiting;  ///< For its frame.
  int64_t dts;
  int64_t position;
  int size;
  int flags;
  Opaque opaque;
  AVPacket* side_data;  ///< A packet with no data; NULL if there was no side data.
  AVFrame* reserved;    ///< What the caller has set aside for its picture; may be NULL.
} SentPacket;

/// Packets are numbered from 0. Zero it before use, and clear it after.
typedef struct PacketHistory {
  SentPacket ring[kHistoryLength];
  int64_t count;
  SentPacket overdue_keys[kOverdueKeys];  ///< They were still waiting when they left the ring.
  int64_t overdue_count;
} PacketHistory;

int ff_tesela_history_add(PacketHistory* history, const AVCodecContext* context,
                          const AVPacket* packet);

/// AV_NOPTS_VALUE if the packet is yet to come, or forgotten.
int64_t ff_tesela_history_dts(PacketHistory* history, int64_t number);

/// Gives a new frame the caller's own data from a packet, and tells where that lay and whether it
/// is to be discarded.
int ff_tesela_history_label(PacketHistory* history, int64_t number, const AVCodecContext* context,
                            AVFrame* frame);

/// Keeps a frame for the latest packet, and frees it unless it is claimed.
void ff_tesela_history_reserve(PacketHistory* history, AVFrame* frame);

/// The frame that was kept for a packet, which you must free; NULL if there is none.
AVFrame* ff_tesela_history_claim(PacketHistory* history, int64_t number);

/// Marks the frames of the latest packet as not to be shown.
void ff_tesela_history_discard(PacketHistory* history);

/// Frees the frames that were kept for earlier packets than this one.
void ff_tesela_history_cancel_before(PacketHistory* history, int64_t number);

/// Passes on what the container said of a packet. Side data goes only to the first of its frames.
int ff_tesela_history_export(PacketHistory* history, int64_t number, const AVCodecContext* context,
                             AVFrame* frame);

/// Frees all that the packets hold. The numbering goes on.
void ff_tesela_history_clear(PacketHistory* history);
