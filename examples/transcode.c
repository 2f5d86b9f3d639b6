// Transcodes the video of a file through libavformat and libavcodec. Nothing here is particular to
// Tesela: linking with the plugin adds its codecs, and no launcher is needed.
//
//   cc transcode.c -o transcode $(pkg-config --cflags --libs tesela-plugin)
//   ./transcode in.mp4 out.mkv tesela lossless=1
//   ./transcode out.mkv out.mp4 hevc_tesela preset=fast:crf=24

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <stdio.h>

#define TRY(call)                  \
  do {                             \
    const int result = (call);     \
    if (result < 0) return result; \
  } while (0)

typedef struct Job {
  AVFormatContext* input;
  AVStream* input_stream;
  AVCodecContext* decoder;
  AVCodecContext* encoder;
  AVDictionary* encoder_options;
  AVFormatContext* output;
  AVFrame* frame;
  AVPacket* packet;
} Job;

static int open_input(Job* job, const char* path) {
  TRY(avformat_open_input(&job->input, path, NULL, NULL));
  TRY(avformat_find_stream_info(job->input, NULL));
  const int index = av_find_best_stream(job->input, AVMEDIA_TYPE_VIDEO, -1, -1, NULL, 0);
  if (index < 0) return index;
  job->input_stream = job->input->streams[index];

  const AVCodec* codec = avcodec_find_decoder(job->input_stream->codecpar->codec_id);
  if (!codec) return AVERROR_DECODER_NOT_FOUND;
  job->decoder = avcodec_alloc_context3(codec);
  if (!job->decoder) return AVERROR(ENOMEM);
  TRY(avcodec_parameters_to_context(job->decoder, job->input_stream->codecpar));
  return avcodec_open2(job->decoder, codec, NULL);
}

static int open_encoder(Job* job, const char* name, const char* options) {
  const AVCodec* codec = avcodec_find_encoder_by_name(name);
  if (!codec) return AVERROR_ENCODER_NOT_FOUND;
  AVCodecContext* encoder = job->encoder = avcodec_alloc_context3(codec);
  if (!encoder) return AVERROR(ENOMEM);
  const AVCodecParameters* video = job->input_stream->codecpar;
  encoder->width = video->width;
  encoder->height = video->height;
  encoder->pix_fmt = video->format;
  encoder->color_range = video->color_range;
  encoder->color_primaries = video->color_primaries;
  encoder->color_trc = video->color_trc;
  encoder->colorspace = video->color_space;
  encoder->chroma_sample_location = video->chroma_location;
  encoder->sample_aspect_ratio = av_guess_sample_aspect_ratio(job->input, job->input_stream, NULL);
  encoder->framerate = av_guess_frame_rate(job->input, job->input_stream, NULL);
  encoder->time_base = job->input_stream->time_base;
  encoder->thread_count = 0;  // One for each processor.
  if (job->output->oformat->flags & AVFMT_GLOBALHEADER) {
    encoder->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
  }
  TRY(av_dict_parse_string(&job->encoder_options, options, "=", ":", 0));
  TRY(avcodec_open2(encoder, codec, &job->encoder_options));
  return av_dict_count(job->encoder_options) > 0 ? AVERROR_OPTION_NOT_FOUND : 0;
}

static int start_output(Job* job, const char* path) {
  AVStream* stream = avformat_new_stream(job->output, NULL);
  if (!stream) return AVERROR(ENOMEM);
  TRY(avcodec_parameters_from_context(stream->codecpar, job->encoder));
  stream->time_base = job->encoder->time_base;
  stream->avg_frame_rate = job->encoder->framerate;
  stream->sample_aspect_ratio = job->encoder->sample_aspect_ratio;
  TRY(avio_open(&job->output->pb, path, AVIO_FLAG_WRITE));
  return avformat_write_header(job->output, NULL);
}

/// A receive loop ends well when the codec wants more input or has given all its output.
static int end_of_loop(int status) {
  return status == AVERROR(EAGAIN) || status == AVERROR_EOF ? 0 : status;
}

/// NULL drains the encoder.
static int encode(Job* job, const AVFrame* frame) {
  TRY(avcodec_send_frame(job->encoder, frame));
  const AVRational time_base = job->output->streams[0]->time_base;
  int status;
  while ((status = avcodec_receive_packet(job->encoder, job->packet)) == 0) {
    av_packet_rescale_ts(job->packet, job->encoder->time_base, time_base);
    if (job->packet->duration == 0 && job->encoder->framerate.num > 0) {
      job->packet->duration = av_rescale_q(1, av_inv_q(job->encoder->framerate), time_base);
    }
    TRY(av_interleaved_write_frame(job->output, job->packet));
  }
  return end_of_loop(status);
}

/// NULL drains the decoder.
static int decode(Job* job, const AVPacket* packet) {
  TRY(avcodec_send_packet(job->decoder, packet));
  AVFrame* frame = job->frame;
  int status;
  while ((status = avcodec_receive_frame(job->decoder, frame)) == 0) {
    frame->pts = frame->best_effort_timestamp;
    frame->pict_type = AV_PICTURE_TYPE_NONE;  // Else the input's key frames would be forced.
    TRY(encode(job, frame));
  }
  return end_of_loop(status);
}

static int transcode(Job* job, const char* input, const char* output, const char* encoder,
                     const char* options) {
  if (!job->frame || !job->packet) return AVERROR(ENOMEM);
  TRY(open_input(job, input));
  TRY(avformat_alloc_output_context2(&job->output, NULL, NULL, output));
  TRY(open_encoder(job, encoder, options));
  TRY(start_output(job, output));
  int status;
  while ((status = av_read_frame(job->input, job->packet)) == 0) {
    if (job->packet->stream_index == job->input_stream->index) TRY(decode(job, job->packet));
    av_packet_unref(job->packet);
  }
  if (status != AVERROR_EOF) return status;
  TRY(decode(job, NULL));
  TRY(encode(job, NULL));
  TRY(av_write_trailer(job->output));
  return avio_closep(&job->output->pb);
}

int main(int argc, char** argv) {
  if (argc != 4 && argc != 5) {
    fprintf(stderr, "usage: transcode INPUT OUTPUT ENCODER [NAME=VALUE:...]\n");
    return 2;
  }
  Job job = {.frame = av_frame_alloc(), .packet = av_packet_alloc()};
  const int status = transcode(&job, argv[1], argv[2], argv[3], argc == 5 ? argv[4] : "");
  if (status < 0) fprintf(stderr, "transcode: %s\n", av_err2str(status));

  if (job.output) avio_closep(&job.output->pb);
  avformat_free_context(job.output);
  av_dict_free(&job.encoder_options);
  avcodec_free_context(&job.encoder);
  avcodec_free_context(&job.decoder);
  avformat_close_input(&job.input);
  av_packet_free(&job.packet);
  av_frame_free(&job.frame);
  return status < 0;
}
