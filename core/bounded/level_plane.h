#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "base/arithmetic.h"
#include "base/plane.h"

namespace tesela::bounded {

/// One plane of a slice in signed 16 bits, with a border for the taps of filters. Planes of one
/// width have one stride, so a single offset finds a position in all of them.
class LevelPlane {
 public:
  /// The farthest that a tap lies from its sample.
  static constexpr int kReach = 4;
  /// On the right and below, the border also completes the last block.
  static constexpr int kFarBorder = 12;

  /// Keeps its memory if that suffices. Values are undefined afterwards.
  void reshape(int width, int height) {
    width_ = width;
    height_ = height;
    stride_ = (align_up(kLeft + width + kFarBorder, 32) | 32);
    const auto size = static_cast<size_t>(stride_ * (kReach + height + kFarBorder));
    if (values_.size() < size) values_.resize(size);
  }

  int width() const { return width_; }
  int height() const { return height_; }
  ptrdiff_t stride() const { return stride_; }
  int16_t* row(int y) { return values_.data() + (kReach + y) * stride_ + kLeft; }
  const int16_t* row(int y) const { return values_.data() + (kReach + y) * stride_ + kLeft; }

  void set_left_border(int y, int16_t value) { std::fill_n(row(y) - kReach, kReach, value); }
  void extend_right(int y) { std::fill_n(row(y) + width_, kFarBorder, row(y)[width_ - 1]); }
  /// Copies columns `first` to `end` of the top row into the border above.
  void extend_up(int first, int end) {
    for (int y = -kReach; y < 0; ++y) std::copy(row(0) + first, row(0) + end, row(y) + first);
  }
  /// Fills the whole border with the nearest values.
  void extend() {
    for (int y = 0; y < height_; ++y) {
      set_left_border(y, row(y)[0]);
      extend_right(y);
    }
    extend_up(-kReach, width_ + kFarBorder);
    for (int y = height_; y < height_ + kFarBorder; ++y) {
      std::copy_n(row(height_ - 1) - kReach, kReach + width_ + kFarBorder, row(y) - kReach);
    }
  }
  /// Adds `sign` times another plane, wrapping around, but for the border.
  void add(const LevelPlane& other, int sign) {
    const int width = width_;
    for (int y = 0; y < height_; ++y) {
      const int16_t* in = other.row(y);
      int16_t* out = row(y);
      for (int x = 0; x < width; ++x) out[x] = static_cast<int16_t>(out[x] + sign * in[x]);
    }
  }
  void fill_top_border(int16_t value) { std::fill(values_.data(), row(0) - kLeft, value); }

 private:
  static constexpr int kLeft = 8;

  std::vector<int16_t> values_;
  int width_ = 0;
  int height_ = 0;
  ptrdiff_t stride_ = 0;
};

}  // namespace tesela::bounded
