// Decodes unusual packets as `ffmpeg` does: after an error it goes on with the next packet. Prints
// the number of errors, of frames before the end of the input, and of all frames.
//
// Usage: decode_packets DECODER FILE PICTURES_IN_A_PACKET [OPTIONS [damaged]]
// OPTIONS are the decoder's, as NAME=VALUE:...; `damaged` changes the last byte but one of each
// packet.

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "require.h"

typedef struct Counts {
  int errors;
  int frames;
} Counts;

#if LIBAVCODEC_VERSION_MAJOR >= 60
static int64_t frames_counted(const AVCodecContext* context) { return context->frame_num; }
#else
static int64_t frames_counted(const AVCodecContext* context) { return context->frame_number; }
#endif

static bool read_joined(AVFormatContext* input, int pictures, AVPacket* joined) {
  av_packet_unref(joined);
  AVPacket* part = av_packet_alloc();
  for (int i = 0; i < pictures && av_read_frame(input, part) >= 0; ++i) {
    require(av_grow_packet(joined, part->size) == 0, "allocate");
    memcpy(joined->data + joined->size - part->size, part->data, part->size);
    av_packet_unref(part);
  }
  av_packet_free(&part);
  return joined->size > 0;
}

/// Gives the result that stopped it.
static int receive_frames(AVCodecContext* context, Counts* counts) {
  AVFrame* frame = av_frame_alloc();
  int result = 0;
  while ((result = avcodec_receive_frame(context, frame)) >= 0) ++counts->frames;
  av_frame_free(&frame);
  return result;
}

static void decode(AVCodecContext* context, const AVPacket* packet, Counts* counts) {
  int result = avcodec_send_packet(context, packet);
  require(result != AVERROR(EAGAIN), "take each packet");
  require(frames_counted(context) == counts->frames, "count only the frames that were received");
  if (result >= 0) result = receive_frames(context, counts);
  counts->errors += result == AVERROR_INVALIDDATA;
}

int main(int argc, char** argv) {
  const AVCodec* codec = argc > 3 ? avcodec_find_decoder_by_name(argv[1]) : NULL;
  AVFormatContext* input = NULL;
  require(codec && avformat_open_input(&input, argv[2], NULL, NULL) == 0, "open the file");
  const bool is_damaged = argc > 5;
  AVCodecContext* context = avcodec_alloc_context3(codec);
  require(avcodec_parameters_to_context(context, input->streams[0]->codecpar) >= 0, "set up");
  context->thread_count = 2;
  AVDictionary* options = NULL;
  av_dict_parse_string(&options, argc > 4 ? argv[4] : "", "=", ":", 0);
  require(avcodec_open2(context, codec, &options) == 0 && !options, "open the decoder");

  Counts counts = {0};
  AVPacket* packet = av_packet_alloc();
  while (read_joined(input, atoi(argv[3]), packet)) {
    if (is_damaged) packet->data[FFMAX(packet->size - 2, 0)] ^= 0x10;
    decode(context, packet, &counts);
  }
  const int early_frames = counts.frames;
  decode(context, NULL, &counts);
  while (receive_frames(context, &counts) != AVERROR_EOF) ++counts.errors;
  printf("%d %d %d\n", counts.errors, early_frames, counts.frames);
  av_packet_free(&packet);
  avcodec_free_context(&context);
  avformat_close_input(&input);
  return 0;
}
