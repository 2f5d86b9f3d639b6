// Uses the C API, without FFmpeg. Encodes raw 8-bit 4:2:0 video from standard input as an HEVC
// file, decodes each packet again, and writes the decoded video to standard output.
//
//   cc round_trip.c -o round_trip $(pkg-config --cflags --libs tesela)
//   ./round_trip 1280x720 preset=fast:crf=24 out.hevc < in.yuv > decoded.yuv

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <tesela/tesela.h>

enum { kPlanes = 3 };

typedef struct Job {
  TeselaVideo video;
  TeselaEncoder* encoder;
  TeselaDecoder* decoder;
  uint8_t* samples;
  FILE* stream;
} Job;

static bool fail(const char* message) {
  fprintf(stderr, "round_trip: %s\n", message);
  return false;
}

static void log_warnings(void* name, TeselaLogLevel level, const char* message) {
  if (level <= TESELA_LOG_WARNING) fprintf(stderr, "%s: %s\n", (const char*)name, message);
}

/// The width or height of a plane, from that of the picture.
static size_t extent(int32_t luma, int plane) { return plane == 0 ? luma : (luma + 1) / 2; }

static void write_picture(const TeselaPicture* picture) {
  for (int plane = 0; plane < kPlanes; ++plane) {
    const uint8_t* row = picture->planes[plane];
    for (size_t y = 0; y < extent(picture->video->height, plane); ++y) {
      fwrite(row, 1, extent(picture->video->width, plane), stdout);
      row += picture->strides[plane];
    }
  }
}

/// NULL ends the input, and brings out the pictures that were held back.
static bool decode(const Job* job, const TeselaPacket* packet) {
  TeselaStatus status = tesela_decoder_send(job->decoder, packet);
  const TeselaPicture* picture;
  while (status == TESELA_OK &&
         (status = tesela_decoder_receive(job->decoder, &picture)) == TESELA_OK) {
    write_picture(picture);
    tesela_picture_release(picture);
  }
  return status >= 0 || fail(tesela_decoder_error(job->decoder));
}

/// NULL ends the input, and brings out the packets that were held back.
static bool encode(const Job* job, const TeselaPicture* picture) {
  TeselaStatus status = tesela_encoder_send(job->encoder, picture);
  const TeselaPacket* packet;
  while (status == TESELA_OK &&
         (status = tesela_encoder_receive(job->encoder, &packet)) == TESELA_OK) {
    fwrite(packet->data, 1, packet->size, job->stream);
    if (!decode(job, packet)) return false;
  }
  return status >= 0 || fail(tesela_encoder_error(job->encoder));
}

static bool open_codecs(Job* job, const char* options) {
  job->encoder = tesela_encoder_create(TESELA_CODEC_HEVC, log_warnings, "encoder");
  job->decoder = tesela_decoder_create(TESELA_CODEC_HEVC, log_warnings, "decoder");
  if (!job->encoder || !job->decoder) return fail("out of memory");
  if (tesela_encoder_set_list(job->encoder, options) < 0 ||
      tesela_encoder_open(job->encoder, &job->video) < 0) {
    return fail(tesela_encoder_error(job->encoder));
  }
  return tesela_decoder_open(job->decoder) >= 0 || fail(tesela_decoder_error(job->decoder));
}

static bool encode_input(Job* job) {
  const size_t luma = (size_t)job->video.width * job->video.height;
  const size_t chroma = extent(job->video.width, 1) * extent(job->video.height, 1);
  const size_t size = luma + 2 * chroma;
  uint8_t* samples = job->samples = malloc(size);
  if (!samples) return fail("out of memory");

  // The encoder copies each picture, so one buffer serves them all.
  TeselaPicture picture = {.struct_size = sizeof(picture),
                           .planes = {samples, samples + luma, samples + luma + chroma},
                           .duration = 1};
  for (int plane = 0; plane < kPlanes; ++plane) {
    picture.strides[plane] = (ptrdiff_t)extent(job->video.width, plane);
  }
  size_t count;
  for (; (count = fread(samples, 1, size, stdin)) == size; ++picture.pts) {
    if (!encode(job, &picture)) return false;
  }
  if (!encode(job, NULL) || !decode(job, NULL)) return false;
  return (count == 0 && !ferror(stdin)) || fail("the last picture is incomplete");
}

static bool write_stream(Job* job, const char* path) {
  job->stream = fopen(path, "wb");
  if (!job->stream) return fail("cannot create the stream's file");
  const bool is_encoded = encode_input(job);
  const bool is_written = !ferror(job->stream) && fflush(stdout) == 0 && !ferror(stdout);
  if (fclose(job->stream) != 0 || !is_written) return fail("cannot write the output");
  return is_encoded;
}

int main(int argc, char** argv) {
  Job job = {.video = {.struct_size = sizeof(TeselaVideo),
                       .chroma = TESELA_CHROMA_420,
                       .luma_depth = 8,
                       .chroma_depth = 8,
                       .frame_rate = {25, 1}}};
  if (argc != 4 || sscanf(argv[1], "%9dx%9d", &job.video.width, &job.video.height) != 2) {
    fprintf(stderr, "usage: round_trip WIDTHxHEIGHT NAME=VALUE:... STREAM <INPUT >DECODED\n");
    return 2;
  }
  const bool is_done = open_codecs(&job, argv[2]) && write_stream(&job, argv[3]);
  free(job.samples);
  tesela_decoder_destroy(job.decoder);
  tesela_encoder_destroy(job.encoder);
  return !is_done;
}
