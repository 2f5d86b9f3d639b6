// The side data of frames, alike in each release.
#pragma once

#include <libavcodec/avcodec.h>
#include <libavutil/film_grain_params.h>
#include <libavutil/hdr_dynamic_vivid_metadata.h>
#include <libavutil/mastering_display_metadata.h>
#include <stdbool.h>
#include <tesela/tesela.h>

#include "../colour_volume.h"
#include "differences.h"

#if FRAMES_HAVE_AMBIENT_VIEWING
#include <libavutil/ambient_viewing_environment.h>
#endif

/// Types of side data; -1 in a release that lacks one.
enum {
#if FRAMES_HAVE_AMBIENT_VIEWING
  kFrameAmbientViewing = AV_FRAME_DATA_AMBIENT_VIEWING_ENVIRONMENT,
#else
  kFrameAmbientViewing = -1,
#endif
#if PACKETS_HAVE_AMBIENT_VIEWING
  kPacketAmbientViewing = AV_PKT_DATA_AMBIENT_VIEWING_ENVIRONMENT,
#else
  kPacketAmbientViewing = -1,
#endif
#if SIDE_DATA_HAS_LCEVC_AND_VIEWS
  kFrameLcevc = AV_FRAME_DATA_LCEVC,
  kFrameViewId = AV_FRAME_DATA_VIEW_ID,
#else
  kFrameLcevc = -1,
  kFrameViewId = -1,
#endif
};

/// The side data of containers that FFmpeg's own decoders pass on to their frames.
static const struct {
  enum AVPacketSideDataType from;
  enum AVFrameSideDataType to;
} kPassedSideData[] = {
    {AV_PKT_DATA_DISPLAYMATRIX, AV_FRAME_DATA_DISPLAYMATRIX},
    {AV_PKT_DATA_SPHERICAL, AV_FRAME_DATA_SPHERICAL},
    {AV_PKT_DATA_STEREO3D, AV_FRAME_DATA_STEREO3D},
    {AV_PKT_DATA_MASTERING_DISPLAY_METADATA, AV_FRAME_DATA_MASTERING_DISPLAY_METADATA},
    {AV_PKT_DATA_CONTENT_LIGHT_LEVEL, AV_FRAME_DATA_CONTENT_LIGHT_LEVEL},
    {AV_PKT_DATA_A53_CC, AV_FRAME_DATA_A53_CC},
    {AV_PKT_DATA_ICC_PROFILE, AV_FRAME_DATA_ICC_PROFILE},
    {AV_PKT_DATA_S12M_TIMECODE, AV_FRAME_DATA_S12M_TIMECODE},
    {AV_PKT_DATA_DYNAMIC_HDR10_PLUS, AV_FRAME_DATA_DYNAMIC_HDR_PLUS},
#if PACKETS_HAVE_AMBIENT_VIEWING
    {AV_PKT_DATA_AMBIENT_VIEWING_ENVIRONMENT, AV_FRAME_DATA_AMBIENT_VIEWING_ENVIRONMENT},
#endif
#if PACKETS_PASS_ON_ACTIVE_FORMAT
    {AV_PKT_DATA_AFD, AV_FRAME_DATA_AFD},
#endif
#if SIDE_DATA_HAS_LCEVC_AND_VIEWS
    {AV_PKT_DATA_LCEVC, AV_FRAME_DATA_LCEVC},
#endif
#if PACKETS_HAVE_REFERENCE_DISPLAYS
    {AV_PKT_DATA_3D_REFERENCE_DISPLAYS, AV_FRAME_DATA_3D_REFERENCE_DISPLAYS},
#endif
#if PACKETS_HAVE_EXIF
    {AV_PKT_DATA_EXIF, AV_FRAME_DATA_EXIF},
#endif
#if PACKETS_HAVE_HDR_APPLICATION_5
    {AV_PKT_DATA_DYNAMIC_HDR_SMPTE_2094_APP5, AV_FRAME_DATA_DYNAMIC_HDR_SMPTE_2094_APP5},
#endif
};

// The mastering display.

static inline bool is_chromaticity(const AVRational point[2]) {
  return point[0].num >= 5 && point[0].num <= 37000 && point[1].num >= 5 && point[1].num <= 42000;
}

/// Marks the parts that FFmpeg's HEVC decoder takes as known. The numerators are the stream's
/// numbers.
static inline void judge_hevc_mastering_display(AVMasteringDisplayMetadata* display) {
  if (!HEVC_JUDGES_MASTERING_DISPLAY) {
    display->has_primaries = display->has_luminance = true;
    return;
  }
  display->has_primaries = is_chromaticity(display->white_point);
  for (int i = 0; i < 3; ++i) {
    if (!is_chromaticity(display->display_primaries[i])) display->has_primaries = false;
  }
  const int least = display->min_luminance.num;
  const int most = display->max_luminance.num;
  display->has_luminance = most >= 50000 && most <= 100000000 && least <= 50000 && least < most;
}

// The ambient viewing environment.

#if FRAMES_HAVE_AMBIENT_VIEWING
static inline int export_ambient_viewing(const TeselaAmbientViewing* source, AVFrame* frame) {
  AVAmbientViewingEnvironment* ambient = av_ambient_viewing_environment_create_side_data(frame);
  if (!ambient) return AVERROR(ENOMEM);
  ambient->ambient_illuminance =
      av_make_q((int)FFMIN(source->illuminance, INT_MAX), kLuminanceUnit);
  ambient->ambient_light_x = av_make_q(source->light[0], kChromaticityUnit);
  ambient->ambient_light_y = av_make_q(source->light[1], kChromaticityUnit);
  return 0;
}

/// Gives the illuminance, x and y.
static inline void read_ambient_viewing(const AVFrameSideData* source, AVRational values[3]) {
  const AVAmbientViewingEnvironment* ambient = (const void*)source->data;
  values[0] = ambient->ambient_illuminance;
  values[1] = ambient->ambient_light_x;
  values[2] = ambient->ambient_light_y;
}
#else
static inline int export_ambient_viewing(av_unused const TeselaAmbientViewing* source,
                                         av_unused AVFrame* frame) {
  return 0;
}

static inline void read_ambient_viewing(av_unused const AVFrameSideData* source,
                                        av_unused AVRational values[3]) {}
#endif

// Film grain.

#if GRAIN_HAS_SHARED_COLOUR
/// The struct with the depths and colours of the samples that grain was measured on.
typedef AVFilmGrainParams GrainColour;

static inline GrainColour* grain_colour(AVFilmGrainParams* params) { return params; }

/// Call it once the colour is set.
static inline void complete_grain_params(AVFilmGrainParams* params, const AVFrame* frame) {
  params->width = frame->width;
  params->height = frame->height;
#if GRAIN_HAS_H274_COLOUR
  AVFilmGrainH274Params* h274 = &params->codec.h274;
  // clang-format off
  AV_NOWARN_DEPRECATED(h274->bit_depth_luma = params->bit_depth_luma;
                       h274->bit_depth_chroma = params->bit_depth_chroma;
                       h274->color_range = params->color_range;
                       h274->color_primaries = params->color_primaries;
                       h274->color_trc = params->color_trc;
                       h274->color_space = params->color_space;)
  // clang-format on
#endif
}

/// Tells which video the set is made for.
static inline void describe_av1_grain(AVFilmGrainParams* params, const TeselaAv1FilmGrain* set) {
  params->width = set->width;
  params->height = set->height;
  params->subsampling_x = set->subsampling_x;
  params->subsampling_y = set->subsampling_y;
  params->bit_depth_luma = set->luma_depth;
  params->bit_depth_chroma = set->chroma_depth;
  params->color_range = (enum AVColorRange)set->range;
  params->color_primaries = set->colour.primaries;
  params->color_trc = set->colour.transfer;
  params->color_space = set->colour.matrix;
}
#else
typedef AVFilmGrainH274Params GrainColour;

static inline GrainColour* grain_colour(AVFilmGrainParams* params) { return &params->codec.h274; }

static inline void complete_grain_params(av_unused AVFilmGrainParams* params,
                                         av_unused const AVFrame* frame) {}

static inline void describe_av1_grain(av_unused AVFilmGrainParams* params,
                                      av_unused const TeselaAv1FilmGrain* set) {}
#endif

// HDR Vivid.

#if VIVID_HAS_SPLINE_LIST
typedef AVHDRVivid3SplineParams VividSpline;

/// The count that a curve without splines has.
enum { kVividSplinesIfNone = 0 };

/// By which the struct's `base_param_Delta` differs from the stream's.
static inline int vivid_delta_sign(av_unused int mode) { return 1; }

static inline VividSpline vivid_spline(const AVHDRVividColorToneMappingParams* curve, int index) {
  return curve->three_spline[index];
}

/// Whether a curve from a decoder, and all after it, is as the stream had it.
static inline bool is_vivid_curve_whole(av_unused const AVHDRVividColorToneMappingParams* curve) {
  return true;
}
#else
typedef struct VividSpline {
  int th_mode;
  AVRational th_enable_mb, th_enable, th_delta1, th_delta2, enable_strength;
} VividSpline;

enum { kVividSplinesIfNone = 1 };

static inline int vivid_delta_sign(int mode) { return mode == 2 || mode == 6 ? -1 : 1; }

// A curve has room for one spline, which is the last.

static inline VividSpline vivid_spline(const AVHDRVividColorToneMappingParams* curve,
                                       av_unused int index) {
  return (VividSpline){curve->three_Spline_TH_mode,   curve->three_Spline_TH_enable_MB,
                       curve->three_Spline_TH_enable, curve->three_Spline_TH_Delta1,
                       curve->three_Spline_TH_Delta2, curve->three_Spline_enable_Strength};
}

/// FFmpeg's decoder also misreads all that follows a curve without a base.
static inline bool is_vivid_curve_whole(const AVHDRVividColorToneMappingParams* curve) {
  return curve->base_enable_flag && curve->three_Spline_num < 2;
}
#endif

static inline void set_vivid_spline(AVHDRVividColorToneMappingParams* curve, av_unused int index,
                                    VividSpline spline) {
#if VIVID_HAS_SPLINE_LIST
  curve->three_spline[index] = spline;
  if (index > 0) return;
#endif
#if VIVID_HAS_SINGLE_SPLINE
  // clang-format off
  AV_NOWARN_DEPRECATED(curve->three_Spline_TH_mode = spline.th_mode;
                       curve->three_Spline_TH_enable_MB = spline.th_enable_mb;
                       curve->three_Spline_TH_enable = spline.th_enable;
                       curve->three_Spline_TH_Delta1 = spline.th_delta1;
                       curve->three_Spline_TH_Delta2 = spline.th_delta2;
                       curve->three_Spline_enable_Strength = spline.enable_strength;)
  // clang-format on
#endif
}
