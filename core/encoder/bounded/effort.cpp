#include "encoder/bounded/effort.h"

namespace tesela::bounded {
namespace {

constexpr Layout taps(int references, int own, int guide, int nearest, int farther, bool wide) {
  return {1, references, own, guide, nearest, farther, wide};
}

constexpr Effort kEfforts[] = {
    // clang-format off
    //    refs own guide near far wide    classes skip rounds sampling radius subsample recall
    {taps(1,   4,  1,    4,   1,  false), 1,      1,   1,     16,      0,     0,        24},
    {taps(2,   5,  1,    4,   1,  false), 2,      2,   1,     12,      6,     1,        16},
    {taps(2,   6,  2,    6,   3,  false), 4,      4,   1,     8,       12,    1,        8},
    {taps(2,   8,  2,    6,   3,  false), 6,      4,   1,     6,       12,    2,        4},
    {taps(3,   9,  2,    6,   3,  false), 8,      4,   1,     5,       24,    2,        1},
    {taps(3,   10, 2,    7,   4,  true),  10,     3,   1,     4,       24,    2,        1},
    {taps(3,   12, 4,    9,   4,  true),  16,     2,   1,     2,       48,    3,        1},
    {taps(4,   12, 4,    10,  6,  true),  20,     1,   1,     1,       48,    3,        1},
    {taps(4,   14, 6,    12,  6,  true),  24,     1,   2,     1,       96,    4,        1},
    {taps(4,   14, 6,    14,  6,  true),  27,     1,   4,     1,       96,    4,        1},
    // clang-format on
};

}  // namespace

Effort effort_for(int preset, bool decodes_fast) {
  Effort effort = kEfforts[preset];
  if (decodes_fast) effort.layout = kEfforts[0].layout;
  return effort;
}

int default_slices(const PictureFormat& format) {
  constexpr int kSamplesPerSlice = 1 << 18;
  constexpr int kLeastMotionRows = 4;
  int wanted = std::max((format.width * format.height / kSamplesPerSlice + 1) & ~1, 2);
  // A slice of a mosaic pays for more filters.
  if (format.is_mosaic) wanted /= 2;
  return clip(motion_rows(format) / kLeastMotionRows, 1, std::min(wanted, Layout::kMaxSlices));
}

}  // namespace tesela::bounded
