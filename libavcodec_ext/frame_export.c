#include "frame_export.h"

#include <libavutil/imgutils.h>
#include <libavutil/pixdesc.h>

#include "common.h"
#include "ffmpeg.h"
#include "pixel_formats.h"

/// The format of the picture's own planes.
static enum AVPixelFormat planar_format_of(const TeselaVideo* video, TeselaCodec codec) {
  const bool is_rgb = video->chroma == TESELA_CHROMA_444 && video->colour->matrix == AVCOL_SPC_RGB;
  const enum AVPixelFormat format = ff_tesela_planar_format(
      video->chroma, FFMAX(video->luma_depth, video->chroma_depth), is_rgb, video->has_alpha);
  // FFmpeg's own decoder names this one format by its range too. Tesela files do only if their
  // source did: on their way into an encoder without that name, samples would be rescaled.
  const bool is_jpeg = codec == TESELA_CODEC_HEVC && format == AV_PIX_FMT_YUV420P &&
                       video->range == TESELA_RANGE_FULL;
  return is_jpeg ? AV_PIX_FMT_YUVJ420P : format;
}

/// A file from a later FFmpeg may have a layout that this one lacks. Its planes may serve instead.
static int choose_format(const TeselaVideo* video, const TeselaPixelLayout* layout,
                         AVCodecContext* context) {
  enum AVPixelFormat format = layout ? ff_tesela_format_of(layout) : AV_PIX_FMT_NONE;
  if (format == AV_PIX_FMT_NONE && (!layout || layout->has_planar_twin)) {
    format = planar_format_of(video, ff_tesela_codec(context));
  }
  if (format == AV_PIX_FMT_NONE) {
    av_log(context, AV_LOG_ERROR, "this FFmpeg has no pixel format for %s\n",
           layout ? layout->name : "this bit depth");
    return AVERROR(ENOTSUP);
  }
  context->pix_fmt = format;
  return 0;
}

static enum AVColorRange range_of(TeselaRange range) {
  if (range == TESELA_RANGE_UNSPECIFIED) return AVCOL_RANGE_UNSPECIFIED;
  return range == TESELA_RANGE_FULL ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
}

static void export_colour(const TeselaVideo* video, AVCodecContext* context) {
  const TeselaColour colour = *video->colour;
  context->color_range = range_of(video->range);
  context->color_primaries =
      av_color_primaries_name(colour.primaries) ? colour.primaries : AVCOL_PRI_UNSPECIFIED;
  context->color_trc =
      av_color_transfer_name(colour.transfer) ? colour.transfer : AVCOL_TRC_UNSPECIFIED;
  context->colorspace = av_color_space_name(colour.matrix) ? colour.matrix : AVCOL_SPC_UNSPECIFIED;
  const bool has_location = ff_tesela_has_chroma_location(context, video->chroma);
  context->chroma_sample_location =
      has_location ? (enum AVChromaLocation)video->chroma_location : AVCHROMA_LOC_UNSPECIFIED;
}

/// Where an HEVC stream is silent, H.265 E.3.1 speaks for it. In the Tesela format, what was
/// unknown stays unknown.
static void infer_hevc_colour(const TeselaVideo* video, AVCodecContext* context) {
  if (context->color_range == AVCOL_RANGE_UNSPECIFIED) context->color_range = AVCOL_RANGE_MPEG;
  if (video->chroma == TESELA_CHROMA_420 &&
      context->chroma_sample_location == AVCHROMA_LOC_UNSPECIFIED) {
    context->chroma_sample_location = AVCHROMA_LOC_LEFT;
  }
}

int ff_tesela_export_video(const TeselaVideo* video, const TeselaPixelLayout* layout,
                           AVCodecContext* context) {
  TRY(choose_format(video, layout, context));
  context->width = video->width;
  context->height = video->height;
  context->coded_width = video->coded_area.width;
  context->coded_height = video->coded_area.height;
  context->has_b_frames = video->reorder_depth;
  export_colour(video, context);
  if (ff_tesela_codec(context) == TESELA_CODEC_HEVC) {
    context->profile = video->profile;
    context->level = video->level;
    infer_hevc_colour(video, context);
  }

  const AVRational aspect = {video->sample_aspect.numerator, video->sample_aspect.denominator};
  const bool is_usable = av_image_check_sar(video->width, video->height, aspect) == 0;
  context->sample_aspect_ratio = is_usable ? aspect : av_make_q(0, 1);
  if (video->frame_rate.numerator > 0 && video->frame_rate.denominator > 0) {
    AVRational rate;
    av_reduce(&rate.num, &rate.den, video->frame_rate.numerator, video->frame_rate.denominator,
              INT_MAX);
    set_decoded_frame_rate(context, rate);
  }
  return 0;
}

/// One plane of the whole coded picture.
typedef struct CodedPlane {
  const uint8_t* samples;
  ptrdiff_t stride;
  int width;
  int height;
} CodedPlane;

static bool is_chroma_plane(int index) { return index == 1 || index == 2; }

static CodedPlane coded_plane(const TeselaPicture* picture, const AVPixFmtDescriptor* format,
                              int index) {
  const TeselaRectangle area = picture->video->coded_area;
  const int shift_x = is_chroma_plane(index) ? format->log2_chroma_w : 0;
  const int shift_y = is_chroma_plane(index) ? format->log2_chroma_h : 0;
  const ptrdiff_t stride = picture->strides[index];
  const ptrdiff_t offset =
      (area.y >> shift_y) * stride + (ptrdiff_t)(area.x >> shift_x) * format->comp[0].step;
  return (CodedPlane){(const uint8_t*)picture->planes[index] + offset, stride,
                      AV_CEIL_RSHIFT(area.width, shift_x), AV_CEIL_RSHIFT(area.height, shift_y)};
}

static void release_plane(void* opaque, av_unused uint8_t* data) {
  AVBufferRef* owner = opaque;
  av_buffer_unref(&owner);
}

static int share_planes(const TeselaPicture* picture, const AVBufferRef* owner, AVFrame* frame) {
  const AVPixFmtDescriptor* format = av_pix_fmt_desc_get(frame->format);
  for (int index = 0; index < format->nb_components; ++index) {
    const CodedPlane plane = coded_plane(picture, format, index);
    AVBufferRef* reference = av_buffer_ref(owner);
    if (!reference) return AVERROR(ENOMEM);
    frame->data[index] = (uint8_t*)plane.samples;
    frame->linesize[index] = (int)plane.stride;
    // Later pictures are predicted from this one, so a filter that draws must copy it.
    frame->buf[index] = av_buffer_create(frame->data[index], plane.stride * plane.height,
                                         release_plane, reference, AV_BUFFER_FLAG_READONLY);
    if (!frame->buf[index]) {
      av_buffer_unref(&reference);
      return AVERROR(ENOMEM);
    }
  }
  return 0;
}

static void copy_planes(const TeselaPicture* picture, AVFrame* frame) {
  const AVPixFmtDescriptor* format = av_pix_fmt_desc_get(frame->format);
  for (int index = 0; index < format->nb_components; ++index) {
    const CodedPlane plane = coded_plane(picture, format, index);
    av_image_copy_plane(frame->data[index], frame->linesize[index], plane.samples,
                        (int)plane.stride, plane.width * format->comp[0].step, plane.height);
  }
}

/// From a pool, since fresh pages would cost more than filling them.
static int ensure_buffers(AVCodecContext* context, AVFrame* frame) {
  return frame->buf[0] ? 0 : avcodec_default_get_buffer2(context, frame, 0);
}

/// For depths that no pixel format has, such as 8 bits of luma with 10 of chroma.
static int copy_planes_scaled_up(AVCodecContext* context, const TeselaPicture* picture,
                                 AVFrame* frame) {
  const AVPixFmtDescriptor* format = av_pix_fmt_desc_get(frame->format);
  TRY(ensure_buffers(context, frame));
  for (int index = 0; index < format->nb_components; ++index) {
    const CodedPlane plane = coded_plane(picture, format, index);
    const int depth =
        is_chroma_plane(index) ? picture->video->chroma_depth : picture->video->luma_depth;
    const int shift = format->comp[0].depth - depth;
    for (ptrdiff_t y = 0; y < plane.height; ++y) {
      const uint16_t* source = (const uint16_t*)(plane.samples + y * plane.stride);
      uint16_t* target = (uint16_t*)(frame->data[index] + y * frame->linesize[index]);
      for (int x = 0; x < plane.width; ++x) target[x] = source[x] << shift;
    }
  }
  return 0;
}

static int pack_planes(AVCodecContext* context, const TeselaPicture* picture, AVFrame* frame) {
  TRY(ensure_buffers(context, frame));
  const int* sizes = frame->linesize;
  const ptrdiff_t strides[] = {sizes[0], sizes[1], sizes[2], sizes[3]};
  return tesela_picture_pack(picture, frame->data, strides) == TESELA_OK ? 0 : AVERROR_BUG;
}

static int export_samples(AVCodecContext* context, const TeselaPicture* picture,
                          const AVBufferRef* owner, AVFrame* frame) {
  const TeselaVideo* video = picture->video;
  const TeselaPixelLayout* layout = tesela_picture_pixel_layout(picture);
  if (layout && ff_tesela_format_of(layout) == frame->format) {
    const bool has_same_planes =
        layout->has_planar_twin &&
        ff_tesela_hold_samples_alike(frame->format,
                                     planar_format_of(video, ff_tesela_codec(context)));
    // With fewer than 16 bits in a word, there may be padding to put back.
    if (!has_same_planes || video->luma_depth % 8 != 0) return pack_planes(context, picture, frame);
  }
  const int depth = av_pix_fmt_desc_get(frame->format)->comp[0].depth;
  const bool is_exact = video->luma_depth == depth &&
                        (video->chroma == TESELA_CHROMA_GREY || video->chroma_depth == depth);
  if (!is_exact) return copy_planes_scaled_up(context, picture, frame);
  if (!frame->buf[0]) return share_planes(picture, owner, frame);
  copy_planes(picture, frame);
  return 0;
}

void ff_tesela_describe_frame(const AVCodecContext* context, AVFrame* frame) {
  frame->format = context->pix_fmt;
  frame->width = context->coded_width;
  frame->height = context->coded_height;
  frame->sample_aspect_ratio = context->sample_aspect_ratio;
  frame->color_range = context->color_range;
  frame->color_primaries = context->color_primaries;
  frame->color_trc = context->color_trc;
  frame->colorspace = context->colorspace;
  frame->chroma_location = context->chroma_sample_location;
}

int ff_tesela_export_frame(AVCodecContext* context, const TeselaPicture* picture,
                           const AVBufferRef* owner, AVFrame* frame) {
  const TeselaVideo* video = picture->video;
  ff_tesela_describe_frame(context, frame);
  frame->crop_left = -video->coded_area.x;
  frame->crop_top = -video->coded_area.y;
  frame->crop_right = frame->width - video->width - frame->crop_left;
  frame->crop_bottom = frame->height - video->height - frame->crop_top;

  frame->pict_type = ff_tesela_picture_type(picture->type);
  set_frame_kind(frame, picture->flags & TESELA_FLAG_KEY,
                 picture->field_order != TESELA_PROGRESSIVE,
                 picture->field_order == TESELA_TOP_FIELD_FIRST);
  if (picture->flags & TESELA_FLAG_CORRUPT) {
    frame->flags |= AV_FRAME_FLAG_CORRUPT;
    frame->decode_error_flags |= FF_DECODE_ERROR_CONCEALMENT_ACTIVE;
  }
  frame->pts = picture->pts;
  set_frame_duration(frame, picture->duration);
  return export_samples(context, picture, owner, frame);
}

int ff_tesela_export_reconstruction(const TeselaPicture* picture, enum AVPixelFormat format,
                                    AVFrame* frame) {
  av_frame_unref(frame);
  frame->format = format;
  frame->width = picture->video->width;
  frame->height = picture->video->height;
  TRY(av_frame_get_buffer(frame, 0));
  const uint8_t* planes[FF_ARRAY_ELEMS(picture->planes)];
  int strides[FF_ARRAY_ELEMS(planes)];
  for (size_t index = 0; index < FF_ARRAY_ELEMS(planes); ++index) {
    planes[index] = picture->planes[index];
    strides[index] = (int)picture->strides[index];
  }
  av_image_copy(frame->data, frame->linesize, planes, strides, format, frame->width, frame->height);
  frame->pts = picture->pts;
  frame->pict_type = ff_tesela_picture_type(picture->type);
  return 0;
}
