// Encodes through libavcodec, as an application would.
//
// Usage: encode_frames live ENCODER    each packet's size, with the rate quartered half-way
//        encode_frames reopen ENCODER  the heap in use after 100 and after 1000 short encodes
//        encode_frames many ENCODER    the checksum of a lone encode, then those of 16 at once

#include <libavcodec/avcodec.h>
#include <libavutil/adler32.h>
#include <malloc.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "require.h"

typedef struct Encode {
  const AVCodec* codec;
  const char* options;
  int side;
  int frames;
  bool is_live;
  uint32_t checksum;
} Encode;

/// A drifting texture with a little noise.
static void paint(AVFrame* frame, int time) {
  uint32_t random = time;
  for (int plane = 0; plane < 3; ++plane) {
    const int side = frame->width >> (plane > 0);
    for (int y = 0; y < side; ++y) {
      for (int x = 0; x < side; ++x) {
        random = random * 1664525 + 1013904223;
        frame->data[plane][y * frame->linesize[plane] + x] =
            (uint8_t)((x + time) * (y + plane) / 16 % 200 + (random >> 28));
      }
    }
  }
}

static AVCodecContext* open_encoder(const Encode* encode) {
  AVCodecContext* context = avcodec_alloc_context3(encode->codec);
  context->width = context->height = encode->side;
  context->pix_fmt = AV_PIX_FMT_YUV420P;
  context->time_base = (AVRational){1, 25};
  AVDictionary* options = NULL;
  av_dict_parse_string(&options, encode->options, "=", ":", 0);
  require(avcodec_open2(context, encode->codec, &options) == 0 && !options, "open");
  return context;
}

static int receive_packets(AVCodecContext* context, Encode* encode) {
  AVPacket* packet = av_packet_alloc();
  int count = 0;
  for (; avcodec_receive_packet(context, packet) == 0; ++count) {
    encode->checksum = av_adler32_update(encode->checksum, packet->data, packet->size);
    if (encode->is_live) printf("%d\n", packet->size);
  }
  av_packet_free(&packet);
  return count;
}

static void* run(void* argument) {
  Encode* encode = argument;
  AVCodecContext* context = open_encoder(encode);
  int packets = 0;
  for (int time = 0; time < encode->frames; ++time) {
    if (encode->is_live && time == encode->frames / 2) {
      context->bit_rate /= 4;
      context->rc_max_rate /= 4;
      context->rc_buffer_size /= 4;
    }
    AVFrame* frame = av_frame_alloc();
    frame->width = frame->height = encode->side;
    frame->format = context->pix_fmt;
    frame->pts = time;
    require(av_frame_get_buffer(frame, 0) == 0, "allocate");
    paint(frame, time);
    require(avcodec_send_frame(context, frame) == 0, "send");
    av_frame_free(&frame);
    packets += receive_packets(context, encode);
    require(!encode->is_live || packets == time + 1, "one packet for each frame");
  }
  require(avcodec_send_frame(context, NULL) == 0, "flush");
  require(packets + receive_packets(context, encode) == encode->frames, "all packets");
  avcodec_free_context(&context);
  return NULL;
}

static void reopen(const AVCodec* codec) {
  for (int round = 1; round <= 1000; ++round) {
    Encode encode = {codec, "threads=2:preset=ultrafast:b=50k", .side = 32, .frames = round % 3};
    run(&encode);
    if (round == 100 || round == 1000) printf("%zu\n", mallinfo2().uordblks + mallinfo2().hblkhd);
  }
}

static void run_many(const AVCodec* codec) {
  enum { kEncoders = 16 };
  Encode encodes[1 + kEncoders];
  for (int i = 0; i <= kEncoders; ++i) {
    encodes[i] = (Encode){codec, "threads=2:preset=veryfast:b=80k", .side = 96, .frames = 20};
  }
  run(&encodes[kEncoders]);
  pthread_t threads[kEncoders];
  for (int i = 0; i < kEncoders; ++i) {
    require(pthread_create(&threads[i], NULL, run, &encodes[i]) == 0, "start a thread");
  }
  for (int i = 0; i < kEncoders; ++i) pthread_join(threads[i], NULL);
  for (int i = kEncoders; i >= 0; --i) printf("%u\n", encodes[i].checksum);
}

int main(int argc, char** argv) {
  const AVCodec* codec = argc == 3 ? avcodec_find_encoder_by_name(argv[2]) : NULL;
  require(codec != NULL, "find the encoder");
  av_log_set_level(AV_LOG_WARNING);
  if (strcmp(argv[1], "reopen") == 0) {
    reopen(codec);
  } else if (strcmp(argv[1], "many") == 0) {
    run_many(codec);
  } else {
    Encode encode = {codec, "tune=zerolatency:preset=veryfast:b=400k:maxrate=400k:bufsize=200k",
                     .side = 128, .frames = 200, .is_live = true};
    run(&encode);
  }
  return 0;
}
