#include "hdr_vivid.h"

#include <libavutil/error.h>
#include <string.h>

#include "bit_walker.h"
#include "ffmpeg.h"
#include "versions/metadata.h"

/// For a count of 1 or 2.
static int walk_pair_count(Walker* walker, int* count) {
  return *count = 1 + walk_bits(walker, 1, (int64_t)*count - 1);
}

static void walk_base_curve(Walker* walker, AVHDRVividColorToneMappingParams* curve) {
  walk_ratio(walker, 14, &curve->base_param_m_p, 16383);
  walk_ratio(walker, 6, &curve->base_param_m_m, 10);
  walk_ratio(walker, 10, &curve->base_param_m_a, 1023);
  walk_ratio(walker, 10, &curve->base_param_m_b, 1023);
  walk_ratio(walker, 6, &curve->base_param_m_n, 10);
  walk_int(walker, 2, &curve->base_param_k1);
  walk_int(walker, 2, &curve->base_param_k2);
  walk_int(walker, 4, &curve->base_param_k3);
  const int sign = vivid_delta_sign(walk_int(walker, 3, &curve->base_param_Delta_enable_mode));
  AVRational delta = av_mul_q(curve->base_param_Delta, av_make_q(sign, 1));
  walk_ratio(walker, 7, &delta, 127);
  curve->base_param_Delta = av_make_q(sign * delta.num, delta.den);
}

static void walk_spline(Walker* walker, VividSpline* spline) {
  const int mode = walk_int(walker, 2, &spline->th_mode);
  if (mode == 0 || mode == 2) walk_ratio(walker, 8, &spline->th_enable_mb, 255);
  walk_ratio(walker, 12, &spline->th_enable, 4095);
  walk_ratio(walker, 10, &spline->th_delta1, 1023);
  walk_ratio(walker, 10, &spline->th_delta2, 1023);
  walk_ratio(walker, 8, &spline->enable_strength, 255);
}

static void walk_curve(Walker* walker, AVHDRVividColorToneMappingParams* curve) {
  walk_ratio(walker, 12, &curve->targeted_system_display_maximum_luminance, 4095);
  if (walk_int(walker, 1, &curve->base_enable_flag)) walk_base_curve(walker, curve);
  if (!walk_int(walker, 1, &curve->three_Spline_enable_flag)) {
    curve->three_Spline_num = kVividSplinesIfNone;
    return;
  }
  const int count = walk_pair_count(walker, &curve->three_Spline_num);
  for (int i = 0; i < count; ++i) {
    VividSpline spline = vivid_spline(curve, i);
    walk_spline(walker, &spline);
    set_vivid_spline(curve, i, spline);
  }
}

static void walk_metadata(Walker* walker, AVDynamicHDRVivid* hdr) {
  enum { kLastKnownSystem = 7 };
  const int system = walk_byte(walker, 8, &hdr->system_start_code);
  if (system == 0 || system > kLastKnownSystem) return;
  hdr->num_windows = 1;
  AVHDRVividColorTransformParams* window = &hdr->params[0];
  walk_ratio(walker, 12, &window->minimum_maxrgb, 4095);
  walk_ratio(walker, 12, &window->average_maxrgb, 4095);
  walk_ratio(walker, 12, &window->variance_maxrgb, 4095);
  walk_ratio(walker, 12, &window->maximum_maxrgb, 4095);
  if (walk_int(walker, 1, &window->tone_mapping_mode_flag)) {
    const int count = walk_pair_count(walker, &window->tone_mapping_param_num);
    for (int i = 0; i < count; ++i) walk_curve(walker, &window->tm_params[i]);
  }
  if (walk_int(walker, 1, &window->color_saturation_mapping_flag)) {
    const int count = walk_int(walker, 3, &window->color_saturation_num);
    for (int i = 0; i < count; ++i) walk_ratio(walker, 8, &window->color_saturation_gain[i], 128);
  }
}

int ff_tesela_hdr_vivid_read(const uint8_t* bytes, size_t size, AVDynamicHDRVivid* metadata) {
  if (size == 0) return AVERROR_INVALIDDATA;
  Walker walker = {.input = bytes, .end = size * 8};
  walk_metadata(&walker, metadata);
  return walker.failed ? AVERROR_INVALIDDATA : 0;
}

bool ff_tesela_hdr_vivid_is_whole(const AVDynamicHDRVivid* metadata) {
  const AVHDRVividColorTransformParams* window = &metadata->params[0];
  if (!window->tone_mapping_mode_flag) return true;
  return is_vivid_curve_whole(&window->tm_params[0]) &&
         (window->tone_mapping_param_num < 2 || is_vivid_curve_whole(&window->tm_params[1]));
}

int ff_tesela_hdr_vivid_write(const AVDynamicHDRVivid* metadata, uint8_t bytes[kHdrVividMaxBytes]) {
  if (metadata->num_windows != 1) return AVERROR_INVALIDDATA;
  memset(bytes, 0, kHdrVividMaxBytes);
  Walker walker = {.output = bytes, .end = (size_t)kHdrVividMaxBytes * 8};
  AVDynamicHDRVivid copy = *metadata;
  if (!ff_tesela_hdr_vivid_is_whole(metadata)) {
    copy.params[0].tone_mapping_mode_flag = 0;
    copy.params[0].color_saturation_mapping_flag = 0;
  }
  walk_metadata(&walker, &copy);
  return walker.failed ? AVERROR_INVALIDDATA : (int)((walker.position + 7) / 8);
}
