#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>

#include "base/arithmetic.h"
#include "base/picture.h"
#include "encoder/kernels.h"
#include "syntax/motion.h"

namespace tesela {

/// The vectors that a search may return, in quarter samples.
struct VectorRange {
  /// Samples beyond a block that matching it may read: the filter taps, and one step of a search.
  static constexpr int kGuard = 6;
  /// In samples. It keeps vectors and their differences within 16 bits.
  static constexpr int kLongest = 4000;

  /// Keeps `block` within the picture and margin of `reference`.
  static VectorRange within(const Picture& reference, const Block& block) {
    const int slack = reference.margin() - kGuard;
    const auto quarters = [](int samples) { return 4 * std::min(samples, kLongest); };
    return {-quarters(block.x + slack),
            quarters(reference.format().width + slack - block.x - block.width),
            -quarters(block.y + slack),
            quarters(reference.format().height + slack - block.y - block.height)};
  }

  bool contains(Vector vector) const {
    return vector.x >= min_x && vector.x <= max_x && vector.y >= min_y && vector.y <= max_y;
  }
  Vector clamp(int x, int y) const { return {clip(x, min_x, max_x), clip(y, min_y, max_y)}; }

  int min_x, max_x, min_y, max_y;
};

/// About the bits of a vector difference (H.265 7.3.8.9).
constexpr int difference_bits(Vector difference) {
  const auto magnitude = [](int value) { return value < 0 ? -value : value; };
  return 2 * (floor_log2(2 * magnitude(difference.x) + 1) +
              floor_log2(2 * magnitude(difference.y) + 1) + 1);
}

/// `vector` times `numerator / denominator`, to guess motion over another distance in time.
constexpr Vector stretch(Vector vector, int numerator, int denominator) {
  return {clip_int16(vector.x * numerator / denominator),
          clip_int16(vector.y * numerator / denominator)};
}

template <typename Pixel>
struct MatchTarget {
  Plane<const Pixel> source;     ///< At the block.
  Plane<const Pixel> reference;  ///< At the block, too.
  int width;
  int height;
  int bit_depth;
  VectorRange range;
  std::array<Vector, 2> predictors;
  int bit_cost;  ///< The absolute error that one bit is worth, in sixteenths.
};

/// Finds where one block lies in one reference: first in whole samples by absolute error, then in
/// quarters. The lookahead, the temporal filter and the mode search each script their own steps.
template <typename Pixel>
class BlockMatcher {
 public:
  BlockMatcher(const EncoderKernels<Pixel>& kernels, const MatchTarget<Pixel>& target)
      : kernels_(kernels), target_(target), width_class_(width_class(target.width)) {}

  Vector best() const { return best_; }
  uint32_t cost() const { return cost_; }
  uint32_t error() const { return cost_ - rate_cost(best_); }

  /// Tries the whole vector nearest to `start`.
  void try_start(Vector start) {
    const Vector whole = target_.range.clamp((start.x + 2) & ~3, (start.y + 2) & ~3);
    for (int index = 0; index < start_count_; ++index) {
      if (starts_[index] == whole) return;
    }
    if (start_count_ < kRememberedStarts) starts_[start_count_++] = whole;
    const auto sad = kernels_.distortion.sad[width_class_];
    if (accept(whole, sad(target_.source, reference_at(whole), target_.height))) {
      best_start_ = start;
    }
  }

  /// Walks downhill in steps of one sample.
  void descend(int max_steps = kLongestDescent) {
    for (int step = 0; step < max_steps; ++step) {
      if (!try_four(best_, kCross, 1)) return;
    }
    around_ = {};
  }

  /// Looks in eight directions at doubling distances, to escape a local minimum.
  void explore(int radius = kExploreRadius) {
    const Vector centre = best_;
    const std::array<uint32_t, 4> around_centre = around_;
    try_four(centre, kCorners, 1);
    for (int distance = 3; distance <= radius; distance *= 2) {
      try_four(centre, kCross, distance);
      try_four(centre, kCorners, distance * 3 / 4);
    }
    around_ = around_centre;
    if (best_ == centre) return;
    for (int distance = 4; distance > 1; distance /= 2) try_four(best_, kCross, distance);
    descend(kLongestDescent / 2);
  }

  /// Changes to quarter samples, beginning where the errors around the best whole vector put the
  /// minimum, and at the start that led there.
  void begin_fractions(bool use_satd) {
    const Vector whole = best_;
    const auto centre = static_cast<int>(error());
    measure_by(use_satd);
    if (use_satd) {
      cost_ = UINT32_MAX;
      try_fraction(whole);
    } else {
      visit(whole);
    }
    try_fraction(whole + Vector(parabola_minimum(around_[0], centre, around_[1]),
                                parabola_minimum(around_[2], centre, around_[3])));
    if (std::abs(best_start_.x - whole.x) < 4 && std::abs(best_start_.y - whole.y) < 4) {
      try_fraction(best_start_);
    }
  }

  /// Skips the search in whole samples.
  void begin_at(Vector start, bool use_satd) {
    measure_by(use_satd);
    try_fraction(target_.range.clamp(start.x, start.y));
  }

  /// Returns the cost of `vector`, or the highest cost if it is not new or not allowed.
  uint32_t try_fraction(Vector vector) {
    if (!target_.range.contains(vector) || !visit(vector)) return UINT32_MAX;
    const uint32_t rate = rate_cost(vector);
    if (rate >= cost_) return UINT32_MAX;
    const uint32_t cost = rate + measure_(target_.source, predict(vector), target_.height);
    if (cost < cost_) {
      cost_ = cost;
      best_ = vector;
    }
    return cost;
  }

  /// Walks downhill in steps of `step` quarters, one axis at a time.
  void refine(int step, int max_rounds) {
    for (int round = 0; round < max_rounds; ++round) {
      const Vector from = best_;
      for (const Vector move : {Vector(step, 0), Vector(0, step)}) {
        const Vector centre = best_;
        try_fraction(centre + move);
        if (best_ == centre) try_fraction(centre - move);
      }
      if (best_ == from) return;
    }
  }

  /// Tries the four diagonal neighbours, which `refine` can miss along a slanted edge.
  void refine_diagonally() {
    const Vector centre = best_;
    for (const Vector corner : kCorners) try_fraction(centre + corner);
  }

  /// The luma prediction for a vector in range; valid until the next call of any function.
  Plane<const Pixel> predict(Vector vector) {
    const auto fraction_x = static_cast<uint8_t>(vector.x & 3);
    const auto fraction_y = static_cast<uint8_t>(vector.y & 3);
    const int filter = (fraction_x != 0) + 2 * (fraction_y != 0);
    if (filter == 0) return reference_at(vector);
    const Plane<Pixel> out{interpolated_, target_.width <= 16 ? 16 : 64};
    kernels_.inter.luma.to_samples[filter](
        out, reference_at(vector),
        {static_cast<uint8_t>(target_.width), static_cast<uint8_t>(target_.height), fraction_x,
         fraction_y, static_cast<uint8_t>(target_.bit_depth)});
    return out;
  }

 private:
  using Pattern = std::array<Vector, 4>;
  static constexpr Pattern kCross{{{-1, 0}, {1, 0}, {0, -1}, {0, 1}}};
  static constexpr Pattern kCorners{{{-1, -1}, {1, -1}, {-1, 1}, {1, 1}}};
  static constexpr int kRememberedStarts = 8;
  static constexpr int kLongestDescent = 16;
  static constexpr int kExploreRadius = 24;

  /// In quarters from the centre.
  static int parabola_minimum(uint32_t before, int centre, uint32_t after) {
    const int curvature = static_cast<int>(before + after) - 2 * centre;
    if (curvature <= 0) return 0;
    const int slope = 4 * (static_cast<int>(before) - static_cast<int>(after));
    return clip((slope + (slope < 0 ? -curvature : curvature)) / (2 * curvature), -2, 2);
  }

  Plane<const Pixel> reference_at(Vector vector) const {
    return target_.reference.at(vector.x >> 2, vector.y >> 2);
  }

  uint32_t rate_cost(Vector vector) const {
    const int bits = std::min(difference_bits(vector - target_.predictors[0]),
                              difference_bits(vector - target_.predictors[1]));
    return static_cast<uint32_t>(bits * target_.bit_cost) >> 4;
  }

  bool accept(Vector vector, uint32_t error) {
    if (error >= cost_) return false;
    const uint32_t cost = error + rate_cost(vector);
    if (cost >= cost_) return false;
    cost_ = cost;
    best_ = vector;
    return true;
  }

  bool try_four(Vector centre, const Pattern& pattern, int distance) {
    std::array<Vector, 4> vectors;
    std::array<int32_t, 4> offsets;
    for (int index = 0; index < 4; ++index) {
      vectors[index] = target_.range.clamp(centre.x + 4 * distance * pattern[index].x,
                                           centre.y + 4 * distance * pattern[index].y);
      offsets[index] = static_cast<int32_t>((vectors[index].y >> 2) * target_.reference.stride +
                                            (vectors[index].x >> 2));
    }
    kernels_.distortion.sad_of_four[width_class_](target_.source, target_.reference, offsets.data(),
                                                  target_.height, around_.data());
    bool moved = false;
    for (int index = 0; index < 4; ++index) moved |= accept(vectors[index], around_[index]);
    return moved;
  }

  void measure_by(bool use_satd) {
    measure_ = (use_satd ? kernels_.distortion.satd : kernels_.distortion.sad)[width_class_];
  }

  /// False if already visited. Vectors two samples apart share a bit; a refinement stays closer.
  bool visit(Vector vector) {
    const uint64_t bit = uint64_t{1} << ((vector.y & 7) * 8 + (vector.x & 7));
    const bool is_new = (visited_ & bit) == 0;
    visited_ |= bit;
    return is_new;
  }

  const EncoderKernels<Pixel>& kernels_;
  const MatchTarget<Pixel> target_;
  const int width_class_;
  uint32_t (*measure_)(Plane<const Pixel>, Plane<const Pixel>, int) = nullptr;
  Vector best_;
  Vector best_start_;
  uint32_t cost_ = UINT32_MAX;
  std::array<uint32_t, 4> around_{};  ///< Errors left of, right of, above and below the best.
  std::array<Vector, kRememberedStarts> starts_;
  int start_count_ = 0;
  uint64_t visited_ = 0;
  alignas(64) Pixel interpolated_[64 * 64];
};

}  // namespace tesela
