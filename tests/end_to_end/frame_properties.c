// Prints all that a decoder puts on its frames and context.
//
// Usage: frame_properties DECODER FILE [OPTION=VALUE:...]

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/adler32.h>
#include <libavutil/motion_vector.h>
#include <libavutil/video_enc_params.h>
#include <stdio.h>

#include "../../libavcodec_ext/versions/differences.h"

// Programs still read the fields that FFmpeg deprecates, so they are compared too.
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

#if CONTEXTS_HAVE_COPY_OPAQUE
static void label(AVCodecContext* context, AVPacket* packet) {
  context->flags |= AV_CODEC_FLAG_COPY_OPAQUE;
  packet->opaque = (void*)(intptr_t)packet->pos;
}
static int64_t label_of(const AVFrame* frame) { return (intptr_t)frame->opaque; }
static int64_t duration_of(const AVFrame* frame) { return frame->duration; }
#else
static void label(AVCodecContext* context, AVPacket* packet) {
  context->reordered_opaque = packet->pos;
}
static int64_t label_of(const AVFrame* frame) { return frame->reordered_opaque; }
static int64_t duration_of(const AVFrame* frame) { return frame->pkt_duration; }
#endif

#if FRAMES_HAVE_PACKET_POSITION
static int is_key(const AVFrame* frame) { return frame->key_frame; }
static int is_interlaced(const AVFrame* frame) { return frame->interlaced_frame; }
static int is_top_first(const AVFrame* frame) { return frame->top_field_first; }
static int packet_size_of(const AVFrame* frame) { return frame->pkt_size; }
#else
static int is_key(const AVFrame* frame) { return !!(frame->flags & AV_FRAME_FLAG_KEY); }
static int is_interlaced(const AVFrame* frame) {
  return !!(frame->flags & AV_FRAME_FLAG_INTERLACED);
}
static int is_top_first(const AVFrame* frame) {
  return !!(frame->flags & AV_FRAME_FLAG_TOP_FIELD_FIRST);
}
static int packet_size_of(av_unused const AVFrame* frame) { return -1; }
#endif

enum { kSideDataTypes = 64 };

static void print_context(const AVCodecContext* context) {
  printf("context size=%dx%d coded=%dx%d format=%d profile=%d level=%d reorder=%d rate=%d/%d\n",
         context->width, context->height, context->coded_width, context->coded_height,
         context->pix_fmt, context->profile, context->level, context->has_b_frames,
         context->framerate.num, context->framerate.den);
#if CONTEXTS_HAVE_PROPERTIES
  printf("properties %u\n", context->properties);
#endif
}

static void print_side_data(const AVFrameSideData* side_data) {
  if (side_data->type == AV_FRAME_DATA_MOTION_VECTORS) {
    const AVMotionVector* vectors = (const void*)side_data->data;
    for (size_t i = 0; i < side_data->size / sizeof(*vectors); ++i) {
      printf("vector %d %d %d %d %d\n", vectors[i].source, vectors[i].w, vectors[i].h,
             vectors[i].motion_x, vectors[i].motion_y);
    }
  } else if (side_data->type == AV_FRAME_DATA_VIDEO_ENC_PARAMS) {
    AVVideoEncParams* params = (void*)side_data->data;
    for (unsigned i = 0; i < params->nb_blocks; ++i) {
      const AVVideoBlockParams* block = av_video_enc_params_block(params, i);
      printf("block %d %d %d\n", block->w, block->h, params->qp + block->delta_qp);
    }
  } else if (side_data->type == AV_FRAME_DATA_S12M_TIMECODE) {
    // FFmpeg leaves the rest unset, and gives an empty list to each later frame without a code.
    const uint32_t* words = (const void*)side_data->data;
    for (uint32_t i = 1; i <= words[0]; ++i) printf("side_data timecode %08x\n", words[i]);
  } else {
    printf("side_data %s %08x\n", av_frame_side_data_name(side_data->type),
           av_adler32_update(1, side_data->data, side_data->size));
  }
}

static void print_frame(const AVFrame* frame) {
  printf("frame size=%dx%d format=%d key=%d type=%c interlaced=%d top_first=%d aspect=%d/%d ",
         frame->width, frame->height, frame->format, is_key(frame),
         av_get_picture_type_char(frame->pict_type), is_interlaced(frame), is_top_first(frame),
         frame->sample_aspect_ratio.num, frame->sample_aspect_ratio.den);
  printf("range=%d primaries=%d transfer=%d matrix=%d location=%d flags=%d ", frame->color_range,
         frame->color_primaries, frame->color_trc, frame->colorspace, frame->chroma_location,
         frame->flags);
  printf("pts=%" PRId64 " best_effort=%" PRId64 " duration=%" PRId64 " bytes=%d opaque=%" PRId64
         "\n",
         frame->pts, frame->best_effort_timestamp, duration_of(frame), packet_size_of(frame),
         label_of(frame));
  const AVDictionaryEntry* tag = NULL;
  while ((tag = av_dict_get(frame->metadata, "", tag, AV_DICT_IGNORE_SUFFIX))) {
    printf("tag %s=%s\n", tag->key, tag->value);
  }
  if (frame->repeat_pict) printf("repeat %d\n", frame->repeat_pict);
  // By type, since their order means nothing.
  for (unsigned type = 0; type < kSideDataTypes; ++type) {
    for (int i = 0; i < frame->nb_side_data; ++i) {
      if (frame->side_data[i]->type == type) print_side_data(frame->side_data[i]);
    }
  }
}

static int decode(AVCodecContext* context, const AVPacket* packet, AVFrame* frame) {
  int result = avcodec_send_packet(context, packet);
  while (result >= 0 && (result = avcodec_receive_frame(context, frame)) >= 0) print_frame(frame);
  return result == AVERROR(EAGAIN) || result == AVERROR_EOF ? 0 : result;
}

static int decode_all(AVFormatContext* input, int stream, AVCodecContext* context) {
  AVPacket* packet = av_packet_alloc();
  AVFrame* frame = av_frame_alloc();
  int result = 0;
  while (result >= 0 && av_read_frame(input, packet) >= 0) {
    label(context, packet);
    if (packet->stream_index == stream) result = decode(context, packet, frame);
    av_packet_unref(packet);
  }
  if (result >= 0) result = decode(context, NULL, frame);
  print_context(context);
  av_packet_free(&packet);
  av_frame_free(&frame);
  return result;
}

int main(int argc, char** argv) {
  const AVCodec* codec = argc > 2 ? avcodec_find_decoder_by_name(argv[1]) : NULL;
  AVFormatContext* input = NULL;
  if (!codec || avformat_open_input(&input, argv[2], NULL, NULL) < 0) return 1;
  const int stream = av_find_best_stream(input, AVMEDIA_TYPE_VIDEO, -1, -1, NULL, 0);
  if (stream < 0) return 1;

  AVCodecContext* context = avcodec_alloc_context3(codec);
  AVDictionary* options = NULL;
  int result = av_dict_parse_string(&options, argc > 3 ? argv[3] : "", "=", ":", 0);
  if (result >= 0)
    result = avcodec_parameters_to_context(context, input->streams[stream]->codecpar);
  if (result >= 0) result = avcodec_open2(context, codec, &options);
  if (result >= 0) result = decode_all(input, stream, context);
  av_dict_free(&options);
  avcodec_free_context(&context);
  avformat_close_input(&input);
  return result < 0;
}
