// The metadata of pictures, between FFmpeg's side data and the core's.
#pragma once

#include <libavcodec/avcodec.h>
#include <tesela/tesela.h>

#include "hdr10_plus.h"

/// Holds converted side data. Zero it before use, and free `entries` and `regions` with av_free.
typedef struct SideDataStore {
  TeselaSideData* entries;
  unsigned capacity;  ///< In bytes.
  TeselaRegion* regions;
  unsigned region_capacity;
  TeselaMasteringDisplay mastering_display;
  TeselaLightLevel light_level;
  uint8_t hdr10_plus[kHdr10PlusMaxBytes];
} SideDataStore;

/// The picture then points into `frame` and `store`.
int ff_tesela_side_data_from_frame(AVCodecContext* context, const AVFrame* frame,
                                   SideDataStore* store, TeselaPicture* picture);

/// Adds one entry, if it is metadata.
int ff_tesela_side_data_to_frame(AVCodecContext* context, const TeselaSideData* entry,
                                 AVFrame* frame);

/// Adds what the container said about the frame, where the stream itself said nothing.
int ff_tesela_packet_side_data_to_frame(const AVPacket* packet, AVFrame* frame);
