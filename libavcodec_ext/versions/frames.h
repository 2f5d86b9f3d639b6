// Frames, packets and contexts, alike in each release. Include "ffmpeg.h", not this.
#pragma once

#include <libavcodec/avcodec.h>
#include <stdbool.h>

#include "differences.h"

/// The caller's own data, on its way from a packet to its frame, or from a frame to its packet.
/// Giving it away leaves it empty, which is all zeros.
typedef struct Opaque {
  int64_t number;  ///< `reordered_opaque`
  void* pointer;
  AVBufferRef* buffer;
} Opaque;

static inline int copy_opaque(av_unused const AVCodecContext* context, av_unused void* pointer,
                              av_unused AVBufferRef* buffer, av_unused Opaque* opaque) {
#if CONTEXTS_HAVE_COPY_OPAQUE
  if (context->flags & AV_CODEC_FLAG_COPY_OPAQUE) {
    opaque->pointer = pointer;
    return av_buffer_replace(&opaque->buffer, buffer);
  }
#endif
  return 0;
}

static inline int take_packet_opaque(const AVCodecContext* context, const AVPacket* packet,
                                     Opaque* opaque) {
#if CONTEXTS_HAVE_REORDERED_OPAQUE
  AV_NOWARN_DEPRECATED(opaque->number = context->reordered_opaque;)
#endif
  return copy_opaque(context, packet->opaque, packet->opaque_ref, opaque);
}

static inline int take_frame_opaque(const AVCodecContext* context, const AVFrame* frame,
                                    Opaque* opaque) {
#if CONTEXTS_HAVE_REORDERED_OPAQUE
  AV_NOWARN_DEPRECATED(opaque->number = frame->reordered_opaque;)
#endif
  return copy_opaque(context, frame->opaque, frame->opaque_ref, opaque);
}

static inline void give_frame_opaque(Opaque* opaque, AVFrame* frame) {
#if CONTEXTS_HAVE_REORDERED_OPAQUE
  AV_NOWARN_DEPRECATED(frame->reordered_opaque = opaque->number;)
#endif
  // Without AV_CODEC_FLAG_COPY_OPAQUE, these are for the caller's get_buffer2 to set.
  if (opaque->pointer) frame->opaque = opaque->pointer;
  if (opaque->buffer) {
    av_buffer_unref(&frame->opaque_ref);
    frame->opaque_ref = opaque->buffer;
  }
  *opaque = (Opaque){0};
}

static inline void give_packet_opaque(av_unused AVCodecContext* context, Opaque* opaque,
                                      AVPacket* packet) {
#if CONTEXTS_HAVE_REORDERED_OPAQUE
  AV_NOWARN_DEPRECATED(context->reordered_opaque = opaque->number;)
#endif
  packet->opaque = opaque->pointer;
  packet->opaque_ref = opaque->buffer;
  *opaque = (Opaque){0};
}

static inline void drop_opaque(Opaque* opaque) {
  av_buffer_unref(&opaque->buffer);
  *opaque = (Opaque){0};
}

#if FRAMES_HAVE_KIND_FLAGS
static inline bool is_interlaced(const AVFrame* frame) {
  return frame->flags & AV_FRAME_FLAG_INTERLACED;
}

static inline bool is_top_field_first(const AVFrame* frame) {
  return frame->flags & AV_FRAME_FLAG_TOP_FIELD_FIRST;
}

static inline void set_frame_kind(AVFrame* frame, bool key, bool interlaced, bool top_first) {
  if (key) frame->flags |= AV_FRAME_FLAG_KEY;
  if (interlaced) frame->flags |= AV_FRAME_FLAG_INTERLACED;
  if (top_first) frame->flags |= AV_FRAME_FLAG_TOP_FIELD_FIRST;
}

static inline void set_top_field_first(AVFrame* frame, bool top_first) {
  frame->flags &= ~AV_FRAME_FLAG_TOP_FIELD_FIRST;
  if (top_first) frame->flags |= AV_FRAME_FLAG_TOP_FIELD_FIRST;
}
#else
static inline bool is_interlaced(const AVFrame* frame) { return frame->interlaced_frame; }

static inline bool is_top_field_first(const AVFrame* frame) { return frame->top_field_first; }

static inline void set_frame_kind(AVFrame* frame, bool key, bool interlaced, bool top_first) {
  frame->key_frame = key;
  frame->interlaced_frame = interlaced;
  frame->top_field_first = top_first;
}

static inline void set_top_field_first(AVFrame* frame, bool top_first) {
  frame->top_field_first = top_first;
}
#endif

#if FRAMES_HAVE_DURATION
/// In the encoder's time base; 0 if unknown.
static inline int64_t duration_to_encode(const AVFrame* frame) { return frame->duration; }

static inline void set_frame_duration(AVFrame* frame, int64_t duration) {
  frame->duration = duration;
}
#else
/// The frame's pkt_duration is in the input's time base, so muxers must work out durations.
static inline int64_t duration_to_encode(av_unused const AVFrame* frame) { return 0; }

static inline void set_frame_duration(AVFrame* frame, int64_t duration) {
  frame->pkt_duration = duration;
}
#endif

/// Tells where the frame's packet lay in the file.
static inline void set_frame_origin(av_unused AVFrame* frame, av_unused int64_t position,
                                    av_unused int size) {
#if FRAMES_HAVE_PACKET_POSITION
  AV_NOWARN_DEPRECATED(frame->pkt_pos = position; frame->pkt_size = size;)
#endif
}

static inline int ticks_per_frame(av_unused const AVCodecContext* context) {
#if CONTEXTS_HAVE_TICKS_PER_FRAME
  return context->ticks_per_frame;
#else
  return 1;
#endif
}

static inline void set_decoded_frame_rate(AVCodecContext* context, AVRational rate) {
  context->framerate = rate;
#if DECODERS_SET_TIME_BASE
  // libavformat takes the rate of a raw stream from the time base.
  context->time_base = av_inv_q(av_mul_q(rate, av_make_q(ticks_per_frame(context), 1)));
#endif
}

static inline void note_captions(av_unused AVCodecContext* context) {
#if CONTEXTS_HAVE_PROPERTIES
  AV_NOWARN_DEPRECATED(context->properties |= FF_CODEC_PROPERTY_CLOSED_CAPTIONS;)
#endif
}

static inline void note_film_grain(av_unused AVCodecContext* context) {
#if CONTEXTS_HAVE_PROPERTIES
  AV_NOWARN_DEPRECATED(context->properties |= FF_CODEC_PROPERTY_FILM_GRAIN;)
#endif
}

/// What an encoder was told at open about all its frames; NULL if nothing of this type.
static inline const AVFrameSideData* side_data_at_open(av_unused const AVCodecContext* context,
                                                       av_unused enum AVFrameSideDataType type) {
#if CONTEXTS_HAVE_DECODED_SIDE_DATA
  return av_frame_side_data_get(context->decoded_side_data, context->nb_decoded_side_data, type);
#else
  return NULL;
#endif
}

/// What a decoder was told by the container about all its packets; NULL if nothing of this type.
static inline const AVPacketSideData* side_data_of_stream(
    av_unused const AVCodecContext* context, av_unused enum AVPacketSideDataType type) {
#if STREAMS_HAVE_CODED_SIDE_DATA
  return av_packet_side_data_get(context->coded_side_data, context->nb_coded_side_data, type);
#else
  return NULL;
#endif
}

/// Whether the container's side data of this type counts for more than the stream's own.
static inline bool prefers_container(av_unused const AVCodecContext* context,
                                     av_unused enum AVPacketSideDataType type) {
#if CONTEXTS_HAVE_DECODED_SIDE_DATA
  for (unsigned i = 0; i < context->nb_side_data_prefer_packet; ++i) {
    const int preferred = context->side_data_prefer_packet[i];
    if (preferred == (int)type || preferred == -1) return true;
  }
#endif
  return false;
}

/// The frame that avcodec_receive_frame takes from an encoder; NULL if the caller wants none.
static inline AVFrame* reconstruction_frame(av_unused AVCodecContext* context) {
#if !ENCODERS_HAVE_RECONSTRUCTION
  return NULL;
#elif TESELA_IS_PLUGIN
  return context->flags & AV_CODEC_FLAG_RECON_FRAME ? plugin_outgoing_frame(context) : NULL;
#else
  return context->flags & AV_CODEC_FLAG_RECON_FRAME ? context->internal->recon_frame : NULL;
#endif
}
