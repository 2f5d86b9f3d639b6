// Decodes with its own get_format and get_buffer2, and prints a line for each event:
//   format NAME WIDTHxHEIGHT
//   buffer PTS HELD          HELD counts this program's buffers that are in use
//   frame PTS MD5 WHERE      WHERE is `given` if the samples lie where get_buffer2 said
//   error
//
// Usage: decode_with_hooks DECODER FILE MODE [OPTIONS]
// MODE is `own` for buffers of its own, `forward` for those of libavcodec, `hold` to keep a
// reference to those, or `no-format`, `no-buffer` or `empty-buffer` to fail.

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/imgutils.h>
#include <libavutil/md5.h>
#include <libavutil/pixdesc.h>
#include <stdio.h>
#include <string.h>

#include "require.h"

enum { kMaxRequests = 1024 };

typedef struct Request {
  int64_t pts;
  const uint8_t* samples;
} Request;

static const char* mode;
static Request requests[kMaxRequests];
static int request_count;
static int held;
static AVBufferRef* latest;

static bool is_mode(const char* name) { return strcmp(mode, name) == 0; }

static enum AVPixelFormat choose_format(AVCodecContext* context, const enum AVPixelFormat* offer) {
  while (av_pix_fmt_desc_get(*offer)->flags & AV_PIX_FMT_FLAG_HWACCEL) ++offer;
  printf("format %s %dx%d\n", av_get_pix_fmt_name(*offer), context->width, context->height);
  return is_mode("no-format") ? AV_PIX_FMT_NONE : *offer;
}

static void free_samples(av_unused void* opaque, uint8_t* samples) {
  --held;
  av_free(samples);
}

static void allocate(AVCodecContext* context, AVFrame* frame) {
  enum { kAlignment = 64, kSpareColumns = 192 };
  int width = frame->width;
  int height = frame->height;
  avcodec_align_dimensions(context, &width, &height);
  const int size = av_image_alloc(frame->data, frame->linesize, width + kSpareColumns, height,
                                  frame->format, kAlignment);
  require(size > 0, "allocate");
  frame->buf[0] = av_buffer_create(frame->data[0], size, free_samples, NULL, 0);
  ++held;
}

static int give_buffer(AVCodecContext* context, AVFrame* frame, int flags) {
  if (is_mode("no-buffer")) return AVERROR(EIO);
  if (is_mode("empty-buffer")) return 0;
  if (is_mode("own")) {
    allocate(context, frame);
  } else {
    require(avcodec_default_get_buffer2(context, frame, flags) == 0, "use libavcodec's pool");
  }
  if (is_mode("hold")) require(av_buffer_replace(&latest, frame->buf[0]) == 0, "hold a buffer");
  require(request_count < kMaxRequests, "count the requests");
  requests[request_count] = (Request){frame->pts, frame->data[0]};
  frame->opaque = &requests[request_count++];
  printf("buffer %" PRId64 " %d\n", frame->pts, held);
  return 0;
}

static void print_frame(const AVFrame* frame) {
  const Request* request = frame->opaque;
  require(request && request->pts == frame->pts, "keep what get_buffer2 put on the frame");
  const int size = av_image_get_buffer_size(frame->format, frame->width, frame->height, 1);
  uint8_t* samples = av_malloc(size);
  av_image_copy_to_buffer(samples, size, (const uint8_t* const*)frame->data, frame->linesize,
                          frame->format, frame->width, frame->height, 1);
  uint8_t sum[16];
  av_md5_sum(sum, samples, size);
  av_free(samples);
  printf("frame %" PRId64 " ", frame->pts);
  for (size_t i = 0; i < sizeof(sum); ++i) printf("%02x", sum[i]);
  puts(frame->data[0] == request->samples ? " given" : " elsewhere");
}

static void decode(AVCodecContext* context, const AVPacket* packet) {
  if (avcodec_send_packet(context, packet) < 0) puts("error");
  AVFrame* frame = av_frame_alloc();
  for (int result = 0; result != AVERROR(EAGAIN) && result != AVERROR_EOF;) {
    result = avcodec_receive_frame(context, frame);
    if (result >= 0) {
      print_frame(frame);
    } else if (result != AVERROR(EAGAIN) && result != AVERROR_EOF) {
      puts("error");
    }
  }
  av_frame_free(&frame);
}

int main(int argc, char** argv) {
  const AVCodec* codec = argc > 3 ? avcodec_find_decoder_by_name(argv[1]) : NULL;
  AVFormatContext* input = NULL;
  require(codec && avformat_open_input(&input, argv[2], NULL, NULL) == 0, "open the file");
  mode = argv[3];
  AVCodecContext* context = avcodec_alloc_context3(codec);
  require(avcodec_parameters_to_context(context, input->streams[0]->codecpar) >= 0, "set up");
  context->get_format = choose_format;
  context->get_buffer2 = give_buffer;
  AVDictionary* options = NULL;
  av_dict_parse_string(&options, argc > 4 ? argv[4] : "", "=", ":", 0);
  require(avcodec_open2(context, codec, &options) == 0 && !options, "open the decoder");

  AVPacket* packet = av_packet_alloc();
  for (int64_t number = 0; av_read_frame(input, packet) >= 0; av_packet_unref(packet)) {
    packet->pts = number++;
    decode(context, packet);
  }
  decode(context, NULL);
  av_packet_free(&packet);
  av_buffer_unref(&latest);
  avcodec_free_context(&context);
  avformat_close_input(&input);
  require(held == 0, "give all buffers back");
  return 0;
}
