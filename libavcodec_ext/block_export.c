#include "block_export.h"

#include <libavutil/common.h>
#include <libavutil/error.h>
#include <libavutil/motion_vector.h>
#include <libavutil/video_enc_params.h>
#include <stdbool.h>

enum { kQuarterSamples = 4, kCellSize = 16 };

/// `codecview` does not clip what it draws. Width or height is not positive if nothing is left.
static TeselaRectangle visible_part(TeselaRectangle area, const TeselaVideo* video) {
  const int x = FFMAX(area.x, 0);
  const int y = FFMAX(area.y, 0);
  return (TeselaRectangle){x, y, FFMIN(area.x + area.width, video->width) - x,
                           FFMIN(area.y + area.height, video->height) - y};
}

static bool is_empty(TeselaRectangle area) { return area.width <= 0 || area.height <= 0; }

static int cells_for(int samples) { return (samples + kCellSize - 1) / kCellSize; }

static void set_area(AVVideoBlockParams* block, TeselaRectangle area) {
  block->src_x = area.x;
  block->src_y = area.y;
  block->w = area.width;
  block->h = area.height;
}

int ff_tesela_export_vectors(const TeselaSideData* vectors, AVFrame* frame) {
  const TeselaVector* source = vectors->data;
  const size_t count = vectors->size / sizeof(*source);
  AVFrameSideData* side_data =
      av_frame_new_side_data(frame, AV_FRAME_DATA_MOTION_VECTORS, count * sizeof(AVMotionVector));
  if (!side_data) return AVERROR(ENOMEM);
  AVMotionVector* target = (void*)side_data->data;
  for (size_t i = 0; i < count; ++i) {
    const TeselaRectangle area = source[i].area;
    const int x = area.x + area.width / 2;
    const int y = area.y + area.height / 2;
    target[i] = (AVMotionVector){.source = source[i].distance < 0 ? -1 : 1,
                                 .w = area.width,
                                 .h = area.height,
                                 .src_x = (int16_t)(x + source[i].x / kQuarterSamples),
                                 .src_y = (int16_t)(y + source[i].y / kQuarterSamples),
                                 .dst_x = (int16_t)x,
                                 .dst_y = (int16_t)y,
                                 .motion_x = source[i].x,
                                 .motion_y = source[i].y,
                                 .motion_scale = kQuarterSamples};
  }
  return 0;
}

int ff_tesela_export_blocks(const TeselaPicture* picture, const TeselaSideData* blocks,
                            AVFrame* frame) {
  const TeselaBlock* source = blocks->data;
  const size_t count = blocks->size / sizeof(*source);
  // FFmpeg has no type for HEVC, whose quantisers have the scale of H.264's.
  AVVideoEncParams* params =
      av_video_enc_params_create_side_data(frame, AV_VIDEO_ENC_PARAMS_H264, count);
  if (!params) return AVERROR(ENOMEM);
  params->qp = picture->qp;
  unsigned used = 0;
  for (size_t i = 0; i < count; ++i) {
    const TeselaRectangle area = visible_part(source[i].area, picture->video);
    if (is_empty(area)) continue;
    AVVideoBlockParams* block = av_video_enc_params_block(params, used++);
    set_area(block, area);
    block->delta_qp = source[i].qp - picture->qp;
  }
  params->nb_blocks = used;
  return 0;
}

int ff_tesela_export_qp_grid(const TeselaPicture* picture, const TeselaSideData* blocks,
                             AVFrame* frame) {
  const TeselaVideo* video = picture->video;
  const int columns = cells_for(video->width);
  AVVideoEncParams* params = av_video_enc_params_create_side_data(
      frame, AV_VIDEO_ENC_PARAMS_MPEG2, columns * cells_for(video->height));
  if (!params) return AVERROR(ENOMEM);
  params->qp = picture->qp;
  const TeselaBlock* source = blocks->data;
  // A cell takes the quantiser of the block that holds its first sample.
  for (size_t i = 0; i < blocks->size / sizeof(*source); ++i) {
    const TeselaRectangle area = visible_part(source[i].area, video);
    if (is_empty(area)) continue;
    for (int row = cells_for(area.y); row < cells_for(area.y + area.height); ++row) {
      for (int column = cells_for(area.x); column < cells_for(area.x + area.width); ++column) {
        const TeselaRectangle cell = {column * kCellSize, row * kCellSize, kCellSize, kCellSize};
        AVVideoBlockParams* block = av_video_enc_params_block(params, row * columns + column);
        set_area(block, visible_part(cell, video));
        block->delta_qp = source[i].qp - picture->qp;
      }
    }
  }
  return 0;
}
