#include "coding/block_map.h"

#include "base/arithmetic.h"

namespace tesela {

void BlockMap::resize(int width, int height, int log2_ctu_size) {
  width_ = width;
  height_ = height;
  log2_ctu_size_ = log2_ctu_size;
  ctus_.resize(divide_up(width, 1 << log2_ctu_size), divide_up(height, 1 << log2_ctu_size));
  units_.resize(divide_up(width, 8), divide_up(height, 8));
  intra_modes_.resize(divide_up(width, 4), divide_up(height, 4));
  motion_.resize(divide_up(width, 4), divide_up(height, 4));
}

}  // namespace tesela
