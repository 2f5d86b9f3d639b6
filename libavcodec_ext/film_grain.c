#include "film_grain.h"

#include <libavutil/pixdesc.h>
#include <string.h>

#include "ffmpeg.h"
#include "versions/metadata.h"

static void export_colour(const TeselaFilmGrain* grain, const TeselaVideo* video,
                          GrainColour* target) {
  const TeselaColour colour = grain->has_colour ? grain->colour : *video->colour;
  const TeselaRange own_range = grain->full_range ? TESELA_RANGE_FULL : TESELA_RANGE_LIMITED;
  target->bit_depth_luma = grain->has_colour ? grain->luma_depth : video->luma_depth;
  target->bit_depth_chroma = grain->has_colour ? grain->chroma_depth : video->chroma_depth;
  target->color_range = (enum AVColorRange)(grain->has_colour ? own_range : video->range);
  target->color_primaries = colour.primaries;
  target->color_trc = colour.transfer;
  target->color_space = colour.matrix;
}

int ff_tesela_export_film_grain(const TeselaFilmGrain* grain, const TeselaVideo* video,
                                AVFrame* frame) {
  AVFilmGrainParams* params = av_film_grain_params_create_side_data(frame);
  if (!params) return AVERROR(ENOMEM);
  params->type = AV_FILM_GRAIN_PARAMS_H274;
  params->seed = grain->seed;
  AVFilmGrainH274Params* h274 = &params->codec.h274;
  h274->model_id = grain->model;
  h274->blending_mode_id = grain->blending_mode;
  h274->log2_scale_factor = grain->log2_scale;
  for (int plane = 0; plane < 3; ++plane) {
    const TeselaGrainComponent* component = &grain->components[plane];
    h274->component_model_present[plane] = component->interval_count > 0;
    h274->num_intensity_intervals[plane] = component->interval_count;
    h274->num_model_values[plane] = component->value_count;
    for (int i = 0; i < component->interval_count; ++i) {
      const TeselaGrainInterval* interval = &component->intervals[i];
      h274->intensity_interval_lower_bound[plane][i] = interval->lower;
      h274->intensity_interval_upper_bound[plane][i] = interval->upper;
      memcpy(h274->comp_model_value[plane][i], interval->values, sizeof(interval->values));
    }
  }
  export_colour(grain, video, grain_colour(params));
  complete_grain_params(params, frame);
  return 0;
}

static void export_av1_components(const TeselaAv1GrainComponent components[3],
                                  AVFilmGrainAOMParams* aom) {
  aom->num_y_points = components[0].point_count;
  memcpy(aom->y_points, components[0].points, sizeof(aom->y_points));
  for (size_t i = 0; i < FF_ARRAY_ELEMS(aom->ar_coeffs_y); ++i) {
    aom->ar_coeffs_y[i] = (int8_t)components[0].coefficients[i];
  }
  for (int chroma = 0; chroma < 2; ++chroma) {
    const TeselaAv1GrainComponent* component = &components[1 + chroma];
    aom->num_uv_points[chroma] = component->point_count;
    memcpy(aom->uv_points[chroma], component->points, sizeof(aom->uv_points[chroma]));
    for (size_t i = 0; i < FF_ARRAY_ELEMS(component->coefficients); ++i) {
      aom->ar_coeffs_uv[chroma][i] = (int8_t)component->coefficients[i];
    }
    aom->uv_mult[chroma] = component->multiplier;
    aom->uv_mult_luma[chroma] = component->luma_multiplier;
    aom->uv_offset[chroma] = component->offset;
  }
}

int ff_tesela_export_av1_film_grain(const TeselaSideData* entry, AVFrame* frame) {
  const TeselaAv1FilmGrain* sets = entry->data;
  for (const TeselaAv1FilmGrain* set = sets; set < sets + entry->size / sizeof(*set); ++set) {
    AVFilmGrainParams* params = av_film_grain_params_create_side_data(frame);
    if (!params) return AVERROR(ENOMEM);
    params->type = AV_FILM_GRAIN_PARAMS_AV1;
    params->seed = set->seed;
    describe_av1_grain(params, set);
    AVFilmGrainAOMParams* aom = &params->codec.aom;
    aom->chroma_scaling_from_luma = set->chroma_scaling_from_luma;
    aom->scaling_shift = set->scaling_shift;
    aom->ar_coeff_lag = set->lag;
    aom->ar_coeff_shift = set->coefficient_shift;
    aom->grain_scale_shift = set->grain_scale_shift;
    aom->overlap_flag = set->overlap;
    aom->limit_output_range = set->limits_output;
    export_av1_components(set->components, aom);
  }
  return 0;
}

static bool differs(int measured, int coded, int unspecified) {
  return measured != coded && measured != unspecified && coded != unspecified;
}

/// The grain needs a colour of its own if the samples were converted on their way here.
static void import_colour(const AVCodecContext* context, const GrainColour* source,
                          TeselaFilmGrain* grain) {
  const int depth = av_clip(av_pix_fmt_desc_get(context->pix_fmt)->comp[0].depth, 8, 16);
  grain->luma_depth = source->bit_depth_luma > 0 ? source->bit_depth_luma : depth;
  grain->chroma_depth = source->bit_depth_chroma > 0 ? source->bit_depth_chroma : depth;
  grain->full_range = source->color_range == AVCOL_RANGE_JPEG;
  grain->colour = (TeselaColour){source->color_primaries, source->color_trc, source->color_space};
  grain->has_colour =
      grain->luma_depth != depth || grain->chroma_depth != depth ||
      differs(source->color_range, context->color_range, AVCOL_RANGE_UNSPECIFIED) ||
      differs(source->color_primaries, context->color_primaries, AVCOL_PRI_UNSPECIFIED) ||
      differs(source->color_trc, context->color_trc, AVCOL_TRC_UNSPECIFIED) ||
      differs(source->color_space, context->colorspace, AVCOL_SPC_UNSPECIFIED);
}

bool ff_tesela_import_film_grain(const AVCodecContext* context, const AVFrameSideData* source,
                                 TeselaFilmGrain* grain) {
  AVFilmGrainParams* params = (void*)source->data;
  if (params->type != AV_FILM_GRAIN_PARAMS_H274) return false;
  const AVFilmGrainH274Params* h274 = &params->codec.h274;
  memset(grain, 0, sizeof(*grain));
  grain->model = h274->model_id;
  grain->blending_mode = h274->blending_mode_id;
  grain->log2_scale = h274->log2_scale_factor;
  import_colour(context, grain_colour(params), grain);
  for (int plane = 0; plane < 3; ++plane) {
    if (!h274->component_model_present[plane]) continue;
    TeselaGrainComponent* component = &grain->components[plane];
    if (h274->num_intensity_intervals[plane] > FF_ARRAY_ELEMS(component->intervals)) return false;
    component->interval_count = h274->num_intensity_intervals[plane];
    component->value_count = h274->num_model_values[plane];
    for (int i = 0; i < component->interval_count; ++i) {
      TeselaGrainInterval* interval = &component->intervals[i];
      interval->lower = h274->intensity_interval_lower_bound[plane][i];
      interval->upper = h274->intensity_interval_upper_bound[plane][i];
      memcpy(interval->values, h274->comp_model_value[plane][i], sizeof(interval->values));
    }
  }
  enum { kDeepestColour = 15 };
  return !grain->has_colour || FFMAX(grain->luma_depth, grain->chroma_depth) <= kDeepestColour;
}
