// Encodes with what only a program can ask for. Frame N has the pts N and the label 100 + N. From
// FFmpeg 6.0 on it also lasts N + 1, the encoder hears of a light level of 1000 at open (7.0), and
// it gives back its reconstruction. Prints each packet's pts, label, duration and reconstruction's
// MD5.
//
// Usage: encode_with_extras ENCODER OPTIONS OUTPUT.nut

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/imgutils.h>
#include <libavutil/mastering_display_metadata.h>
#include <libavutil/md5.h>
#include <string.h>

#include "require.h"

enum { kWidth = 70, kHeight = 50, kFrames = 20, kFirstLabel = 100 };

#if LIBAVCODEC_VERSION_MAJOR >= 60
static void ask_for_extras(AVCodecContext* context) {
  context->flags |=
      AV_CODEC_FLAG_COPY_OPAQUE | AV_CODEC_FLAG_FRAME_DURATION | AV_CODEC_FLAG_RECON_FRAME;
#if LIBAVCODEC_VERSION_MAJOR >= 61
  const AVContentLightMetadata light = {1000, 400};
  AVFrameSideData* entry =
      av_frame_side_data_new(&context->decoded_side_data, &context->nb_decoded_side_data,
                             AV_FRAME_DATA_CONTENT_LIGHT_LEVEL, sizeof(light), 0);
  memcpy(entry->data, &light, sizeof(light));
#endif
}

static void label(AVFrame* frame) {
  frame->duration = frame->pts + 1;
  frame->opaque_ref = av_buffer_alloc(1);
  frame->opaque_ref->data[0] = kFirstLabel + frame->pts;
}

static void print_extras(AVCodecContext* context, const AVPacket* packet) {
  printf(" %d %" PRId64 " ", packet->opaque_ref->data[0], packet->duration);
  AVFrame* frame = av_frame_alloc();
#ifdef AV_CODEC_RECEIVE_FRAME_FLAG_SYNCHRONOUS
  const int received = packet->pts % 2 ? avcodec_receive_frame_flags(context, frame, 0)
                                       : avcodec_receive_frame(context, frame);
#else
  const int received = avcodec_receive_frame(context, frame);
#endif
  require(received == 0, "receive the reconstruction");
  uint8_t samples[kWidth * kHeight * 3 / 2];
  av_image_copy_to_buffer(samples, sizeof(samples), (const uint8_t* const*)frame->data,
                          frame->linesize, frame->format, frame->width, frame->height, 1);
  uint8_t md5[16];
  av_md5_sum(md5, samples, sizeof(samples));
  for (size_t i = 0; i < sizeof(md5); ++i) printf("%02x", md5[i]);
  av_frame_free(&frame);
}
#else
static void ask_for_extras(av_unused AVCodecContext* context) {}

static void label(AVFrame* frame) { frame->reordered_opaque = kFirstLabel + frame->pts; }

static void print_extras(AVCodecContext* context, av_unused const AVPacket* packet) {
  printf(" %" PRId64, context->reordered_opaque);
}
#endif

static AVFrame* make_frame(int time) {
  AVFrame* frame = av_frame_alloc();
  frame->width = kWidth;
  frame->height = kHeight;
  frame->format = AV_PIX_FMT_YUV420P;
  frame->pts = time;
  require(av_frame_get_buffer(frame, 0) == 0, "allocate");
  for (int plane = 0; plane < 3; ++plane) {
    for (int y = 0; y < kHeight >> (plane > 0); ++y) {
      for (int x = 0; x < kWidth >> (plane > 0); ++x) {
        frame->data[plane][y * frame->linesize[plane] + x] = (x + time) * (y + plane) / 8;
      }
    }
  }
  label(frame);
  return frame;
}

static void encode(AVCodecContext* context, const AVFrame* frame, AVFormatContext* output) {
  require(avcodec_send_frame(context, frame) == 0, "send");
  AVPacket* packet = av_packet_alloc();
  while (avcodec_receive_packet(context, packet) == 0) {
    printf("%" PRId64, packet->pts);
    print_extras(context, packet);
    printf("\n");
    av_packet_rescale_ts(packet, context->time_base, output->streams[0]->time_base);
    require(av_write_frame(output, packet) == 0, "write");
  }
  av_packet_free(&packet);
}

int main(int argc, char** argv) {
  const AVCodec* codec = argc == 4 ? avcodec_find_encoder_by_name(argv[1]) : NULL;
  require(codec != NULL, "find the encoder");
  AVCodecContext* context = avcodec_alloc_context3(codec);
  context->width = kWidth;
  context->height = kHeight;
  context->pix_fmt = AV_PIX_FMT_YUV420P;
  context->time_base = (AVRational){1, 25};
  ask_for_extras(context);
  AVDictionary* options = NULL;
  av_dict_parse_string(&options, argv[2], "=", ":", 0);
  require(avcodec_open2(context, codec, &options) == 0 && !options, "open");

  AVFormatContext* output = NULL;
  require(avformat_alloc_output_context2(&output, NULL, NULL, argv[3]) >= 0, "find the muxer");
  avcodec_parameters_from_context(avformat_new_stream(output, NULL)->codecpar, context);
  require(avio_open(&output->pb, argv[3], AVIO_FLAG_WRITE) >= 0, "open the file");
  require(avformat_write_header(output, NULL) >= 0, "write the header");
  for (int time = 0; time < kFrames; ++time) {
    AVFrame* frame = make_frame(time);
    encode(context, frame, output);
    av_frame_free(&frame);
  }
  encode(context, NULL, output);
  require(av_write_trailer(output) == 0 && avio_closep(&output->pb) == 0, "end the file");
  avformat_free_context(output);
  avcodec_free_context(&context);
  return 0;
}
