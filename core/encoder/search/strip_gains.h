#pragma once

#include <bit>
#include <cstdint>

#include "base/arithmetic.h"
#include "dsp/strip.h"

namespace tesela {

/// Running sums over the columns or rows of a unit, from which the squared error that any strip
/// removes follows in constant time.
class StripGains {
 public:
  /// A value for each quarter of the edge. These few operations are in every baseline
  /// instruction set.
  using Bands = float __attribute__((vector_size(4 * LineSums::kBands)));

  static float total(Bands bands) { return (bands[0] + bands[1]) + (bands[2] + bands[3]); }

  StripGains(const LineSums& lines, int size) : size_(size) {
    Moments sum{};
    sums_[0] = sum;
    for (int line = 0; line < size; ++line) {
      const Bands agreement = 2 * load(lines.agreement[line]);
      const Bands contrast = load(lines.contrast[line]);
      const auto distance = static_cast<float>(line);
      sum.agreement[0] += agreement;
      sum.agreement[1] += agreement * distance;
      sum.contrast[0] += contrast;
      sum.contrast[1] += contrast * distance;
      sum.contrast[2] += contrast * (distance * distance);
      sums_[line + 1] = sum;
    }
  }

  /// The gain if line d has the share (width - d) / blend_length, kept within 0 and 1.
  Bands of(int width, int blend_length) const {
    const Moments& full = sums_[clip(width - blend_length + 1, 0, size_)];
    const Moments& all = sums_[clip(width, 0, size_)];
    const auto agreement = [&](int power) { return all.agreement[power] - full.agreement[power]; };
    const auto contrast = [&](int power) { return all.contrast[power] - full.contrast[power]; };
    const auto end = static_cast<float>(width);
    const float slope = 1 / static_cast<float>(blend_length);
    const Bands linear = end * agreement(0) - agreement(1);
    const Bands square = end * (end * contrast(0) - 2 * contrast(1)) + contrast(2);
    return full.agreement[0] - full.contrast[0] + slope * (linear - slope * square);
  }

 private:
  /// Sums over the lines so far, each weighted by a power of its distance from the edge.
  struct Moments {
    Bands agreement[2];  ///< Doubled.
    Bands contrast[3];
  };

  static Bands load(const int32_t (&bands)[LineSums::kBands]) {
    using Integers = int32_t __attribute__((vector_size(sizeof(Bands))));
    return __builtin_convertvector(std::bit_cast<Integers>(bands), Bands);
  }

  Moments sums_[65];
  int size_;
};

}  // namespace tesela
