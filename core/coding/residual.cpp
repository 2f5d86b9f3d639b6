#include "coding/residual.h"

#include <algorithm>

#include "base/arithmetic.h"

namespace tesela {
namespace {

void accumulate(int16_t* residual, int size, Rdpcm direction) {
  if (direction == Rdpcm::vertical) {
    for (int i = size; i < size * size; ++i) {
      residual[i] = static_cast<int16_t>(residual[i] + residual[i - size]);
    }
    return;
  }
  for (int16_t* row = residual; row < residual + size * size; row += size) {
    for (int x = 1; x < size; ++x) row[x] = static_cast<int16_t>(row[x] + row[x - 1]);
  }
}

}  // namespace

void restore_untransformed(int16_t* residual, int16_t* coefficients, int log2_size,
                           Untransformed how, int bit_depth) {
  const int count = 1 << (2 * log2_size);
  if (how.is_rotated) std::reverse(coefficients, coefficients + count);
  if (how.is_lossless) {
    std::copy_n(coefficients, count, residual);
  } else {
    const int gain = 1 << (5 + log2_size);
    const int shift = 20 - bit_depth;
    for (int i = 0; i < count; ++i) {
      residual[i] = clip_int16((coefficients[i] * gain + (1 << (shift - 1))) >> shift);
    }
  }
  std::fill_n(coefficients, count, 0);
  if (how.rdpcm != Rdpcm::off) accumulate(residual, 1 << log2_size, how.rdpcm);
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
