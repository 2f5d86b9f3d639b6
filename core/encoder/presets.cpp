#include "encoder/presets.h"

#include <array>

namespace tesela {

Effort effort_of(Preset preset) {
  const auto index = static_cast<size_t>(preset);
  const auto pick = [index](const std::array<int, 10>& row) { return row[index]; };
  // clang-format off
  return {
      //                       ultra- super-  very- faster   fast medium   slow slower  very- placebo
      //                        fast   fast   fast                                      slow
      .b_pictures       = pick({  15,    15,    15,    15,    15,    15,    15,    15,    15,    15}),
      .lookahead        = pick({  32,    32,    32,    48,    48,    48,    64,    64,    80,    96}),
      .reduce_twice     = pick({ 200,   200,   800,   800,   800,  3000,  3000,  3000,  9000,  9000}),
      .filter_radius    = pick({   2,     2,     3,     3,     4,     4,     6,     6,     8,     8}),
      .filter_span      = pick({  16,     8,     8,     8,     8,     4,     4,     4,     2,     2}),
      .references       = pick({   1,     1,     1,     2,     2,     2,     3,     4,     4,     4}),
      .merge_candidates = pick({   3,     3,     3,     4,     4,     5,     5,     5,     5,     5}),
      .merge_trials     = pick({   1,     1,     1,     1,     1,     1,     2,     3,     4,     5}),
      .fraction_effort  = pick({   1,     1,     1,     1,     2,     2,     3,     3,     3,     3}),
      .bi_rounds        = pick({   0,     0,     1,     1,     1,     1,     2,     2,     4,     4}),
      .partition_trials = pick({   0,     0,     0,     0,     0,     1,     2,     3,     4,     6}),
      .strip_trials     = pick({   0,     0,     0,     1,     2,     3,     4,     5,     5,     5}),
      .transform_depth  = pick({   0,     0,     0,     0,     0,     1,     1,     2,     2,     3}),
      .intra_step       = pick({   8,     8,     8,     4,     4,     4,     2,     2,     1,     1}),
      .intra_trials     = pick({   1,     1,     1,     1,     2,     2,     3,     4,     6,     8}),
      .log2_smallest    = pick({   4,     3,     3,     3,     3,     3,     3,     3,     3,     3}),
      .rdoq             = pick({   1,     1,     1,     1,     1,     1,     1,     1,     1,     1}),
      .sao_effort       = pick({   1,     1,     1,     2,     2,     2,     3,     3,     3,     3}),
      .thrift = 0.001F * static_cast<float>(
                          pick({1200,   800,   550,   400,   280,   200,    50,    20,     6,     0})),
  };
  // clang-format on
}

}  // namespace tesela
