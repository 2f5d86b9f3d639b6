#pragma once

#include "bounded/layout.h"

namespace tesela::bounded {

/// How hard the encoder works.
struct Effort {
  Layout layout;  ///< Its slices and clipping are for the caller to fill in.
  int max_classes;
  int class_skip;     ///< A block tries its neighbours' classes, and one in so many of the others.
  int rounds;         ///< Of choosing classes and fitting their filters, for each picture.
  int sampling;       ///< Filters are fitted to one block in so many.
  int search_radius;  ///< In samples.
  int subsample_rounds;  ///< 0 keeps vectors whole.
  int recall_error;      ///< The least mean error, in quarters, at which recall is tried.
};

/// `preset` is 0 for ultrafast to 9 for placebo.
Effort effort_for(int preset, bool decodes_fast);

/// Enough for threads and to keep damage local, but each slice has filters and models to pay for.
int default_slices(const PictureFormat& format);

}  // namespace tesela::bounded
