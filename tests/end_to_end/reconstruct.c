// Encodes raw 4:2:0 video from standard input through the C API alone, and writes the encoder's
// own reconstruction beside the stream.
//
// Usage: reconstruct WIDTH HEIGHT DEPTH OPTIONS STREAM RECONSTRUCTION

#include <stdio.h>
#include <stdlib.h>
#include <tesela/tesela.h>

typedef struct Job {
  TeselaVideo video;
  TeselaEncoder* encoder;
  FILE* stream;
  FILE* reconstruction;
} Job;

static size_t row_bytes(const TeselaVideo* video, int plane) {
  return (size_t)(video->width >> (plane > 0)) * (video->luma_depth > 8 ? 2 : 1);
}

static int rows(const TeselaVideo* video, int plane) { return video->height >> (plane > 0); }

static size_t picture_bytes(const TeselaVideo* video) {
  return row_bytes(video, 0) * rows(video, 0) * 3 / 2;
}

/// Pictures come in coding order; their pts is their place in the file.
static void write_reconstruction(const Job* job, const TeselaPicture* picture) {
  fseek(job->reconstruction, (long)(picture->pts * picture_bytes(&job->video)), SEEK_SET);
  for (int plane = 0; plane < 3; ++plane) {
    for (int y = 0; y < rows(picture->video, plane); ++y) {
      fwrite((const char*)picture->planes[plane] + y * picture->strides[plane],
             row_bytes(picture->video, plane), 1, job->reconstruction);
    }
  }
}

static TeselaStatus encode(const Job* job, const TeselaPicture* picture) {
  TeselaStatus status = tesela_encoder_send(job->encoder, picture);
  const TeselaPacket* packet = NULL;
  while (status == TESELA_OK &&
         (status = tesela_encoder_receive(job->encoder, &packet)) == TESELA_OK) {
    fwrite(packet->data, 1, packet->size, job->stream);
    write_reconstruction(job, packet->reconstruction);
  }
  return status;
}

static TeselaStatus encode_all(const Job* job) {
  char* samples = malloc(picture_bytes(&job->video));
  if (!samples) return TESELA_ERROR_OUT_OF_RESOURCES;
  TeselaPicture picture = {.struct_size = sizeof(picture)};
  const char* start = samples;
  for (int plane = 0; plane < 3; ++plane) {
    picture.planes[plane] = start;
    picture.strides[plane] = (ptrdiff_t)row_bytes(&job->video, plane);
    start += picture.strides[plane] * rows(&job->video, plane);
  }
  TeselaStatus status = TESELA_OK;
  for (; status >= 0 && fread(samples, picture_bytes(&job->video), 1, stdin); ++picture.pts) {
    status = encode(job, &picture);
  }
  free(samples);
  return status < 0 ? status : encode(job, NULL);
}

int main(int argc, char** argv) {
  if (argc != 7) return 2;
  const Job job = {.video = {.struct_size = sizeof(TeselaVideo),
                             .width = atoi(argv[1]),
                             .height = atoi(argv[2]),
                             .chroma = TESELA_CHROMA_420,
                             .luma_depth = atoi(argv[3]),
                             .chroma_depth = atoi(argv[3])},
                   .encoder = tesela_encoder_create(TESELA_CODEC_HEVC, NULL, NULL),
                   .stream = fopen(argv[5], "wb"),
                   .reconstruction = fopen(argv[6], "wb")};
  if (!job.encoder || !job.stream || !job.reconstruction) return 2;

  TeselaStatus status = tesela_encoder_set(job.encoder, "recon", "1");
  if (status == TESELA_OK) status = tesela_encoder_set_list(job.encoder, argv[4]);
  if (status == TESELA_OK) status = tesela_encoder_open(job.encoder, &job.video);
  if (status == TESELA_OK) status = encode_all(&job);
  if (status != TESELA_END) fprintf(stderr, "%s\n", tesela_encoder_error(job.encoder));
  tesela_encoder_destroy(job.encoder);
  return fclose(job.stream) != 0 || fclose(job.reconstruction) != 0 || status != TESELA_END;
}
