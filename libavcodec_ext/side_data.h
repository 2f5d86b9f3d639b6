// The metadata of pictures, between FFmpeg's side data and the core's.
#pragma once

#include <tesela/tesela.h>

#include "ffmpeg.h"
#include "hdr10_plus.h"

/// Holds converted side data. Zero it before use, and free it after.
typedef struct SideDataStore {
  TeselaSideData* entries;
  unsigned capacity;  ///< In bytes.
  TeselaRegion* regions;
  unsigned region_capacity;
  TeselaMasteringDisplay mastering_display;
  TeselaLightLevel light_level;
  uint8_t hdr10_plus[kHdr10PlusMaxBytes];
} SideDataStore;

void ff_tesela_side_data_free(SideDataStore* store);

/// The picture then points into `frame` and `store`. Where the frame has no HDR metadata, it gets
/// any that the encoder was given at open.
int ff_tesela_side_data_from_frame(AVCodecContext* context, const AVFrame* frame,
                                   SideDataStore* store, TeselaPicture* picture);

/// Adds one entry, if it is metadata.
int ff_tesela_side_data_to_frame(AVCodecContext* context, const TeselaSideData* entry,
                                 AVFrame* frame);

/// Adds what the container said about the stream and the frame's packet, which may be NULL, where
/// the stream itself said nothing.
int ff_tesela_container_side_data_to_frame(const AVCodecContext* context, const AVPacket* packet,
                                           AVFrame* frame);
