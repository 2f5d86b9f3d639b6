#pragma once

#include "encoder/settings.h"

namespace tesela {

/// How hard each stage of the encoder works: one column of the table in presets.cpp.
struct Effort {
  // Lookahead
  int b_pictures;
  int lookahead;      ///< Pictures whose needs shape the quantisers of earlier ones.
  int reduce_twice;   ///< From this many thousand samples, look ahead at a quarter of the width.
  int filter_radius;  ///< Pictures on each side that the temporal filter mixes in; 0 is off.
  int filter_span;    ///< It filters pictures at least this far from their references.
  // Inter
  int references;  ///< In each list.
  int merge_candidates;
  int merge_trials;      ///< Merge candidates that are tried with a residual.
  int fraction_effort;   ///< 1: refine by SAD; 2: by SATD; 3: with half steps, diagonals.
  int bi_rounds;         ///< Refinements of one vector of a bi-prediction, given the other.
  int partition_trials;  ///< Two-part shapes that get a motion search.
  int strip_trials;      ///< Merge candidates that are tried with strips, in Tesela.
  int transform_depth;   ///< Splits of the transform tree that are tried.
  // Intra
  int intra_step;    ///< Between the angular modes of the first, coarse pass.
  int intra_trials;  ///< Modes that are coded to find their true cost.
  // Both
  int log2_smallest;  ///< The smallest coding unit that is tried in inter pictures.
  int rdoq;           ///< 0: levels are rounded; 1: they are chosen by rate and distortion.
  int sao_effort;     ///< 0 is off.
  float thrift;       ///< A search step must promise this many bits for a unit of time.
};

Effort effort_of(Preset preset);

}  // namespace tesela
