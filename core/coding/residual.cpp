#include "coding/residual.h"

#include <algorithm>

#include "base/arithmetic.h"

namespace tesela {
namespace {

/// Only the results are clipped: a sum may leave 16 bits and come back.
template <typename Scale>
void fill_residual(int16_t* residual, const int16_t* coefficients, int size, Rdpcm direction,
                   Scale scale) {
  if (direction == Rdpcm::off) {
    for (int i = 0; i < size * size; ++i) residual[i] = clip_int16(scale(coefficients[i]));
    return;
  }
  const int along = direction == Rdpcm::vertical ? size : 1;
  const int across = direction == Rdpcm::vertical ? 1 : size;
  for (int line = 0; line < size; ++line) {
    int sum = 0;
    for (int step = 0, i = line * across; step < size; ++step, i += along) {
      sum += scale(coefficients[i]);
      residual[i] = clip_int16(sum);
    }
  }
}

}  // namespace

void restore_untransformed(int16_t* residual, int16_t* coefficients, int log2_size,
                           Untransformed how, int bit_depth) {
  const int size = 1 << log2_size;
  if (how.is_rotated) std::reverse(coefficients, coefficients + size * size);
  if (how.is_lossless) {
    fill_residual(residual, coefficients, size, how.rdpcm, [](int level) { return level; });
  } else {
    const int gain = 1 << (5 + log2_size);
    const int shift = 20 - bit_depth;
    fill_residual(residual, coefficients, size, how.rdpcm,
                  [=](int value) { return (value * gain + (1 << (shift - 1))) >> shift; });
  }
  std::fill_n(coefficients, size * size, 0);
}

void add_luma_residual(int16_t* chroma, const int16_t* luma, int log2_size, int scale,
                       const PictureFormat& format) {
  const int gain = 1 << format.chroma_depth;
  const int shift = format.luma_depth;
  for (int i = 0; i < 1 << (2 * log2_size); ++i) {
    chroma[i] = clip_int16(chroma[i] + ((scale * ((luma[i] * gain) >> shift)) >> 3));
  }
}

}  // namespace tesela
