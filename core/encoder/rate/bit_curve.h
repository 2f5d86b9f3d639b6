#pragma once

#include <algorithm>
#include <array>

#include "encoder/rate/quantiser.h"

namespace tesela {

/// Bits as a function of the base quantiser, linear between knots, so that curves add up.
class BitCurve {
 public:
  static constexpr int kKnots = 32;
  static constexpr float kSpacing = kQpPerDoubling;
  /// Beyond the stream's highest quantiser lambda still rises, until next to nothing is coded.
  static constexpr float kHighestQp = kSpacing * (kKnots - 2);

  template <typename Function>
  static BitCurve of(const Function& bits_at_knot) {
    BitCurve curve;
    for (int knot = 0; knot < kKnots; ++knot) curve.knots_[knot] = bits_at_knot(knot);
    return curve;
  }

  double operator()(float qp) const {
    const float place = std::clamp(qp, 0.0F, kHighestQp) / kSpacing;
    const auto knot = static_cast<int>(place);
    return knots_[knot] + (place - static_cast<float>(knot)) * (knots_[knot + 1] - knots_[knot]);
  }

  void add(const BitCurve& other, double factor, double offset = 0) {
    for (int knot = 0; knot < kKnots; ++knot) knots_[knot] += factor * other.knots_[knot] + offset;
  }
  void scale(double factor) {
    for (double& bits : knots_) bits *= factor;
  }

 private:
  std::array<double, kKnots> knots_{};
};

struct QpRange {
  float low = 0;
  float high = BitCurve::kHighestQp;

  /// The lowest quantiser that `suffices`, as all higher ones must; `high` if none does.
  template <typename Predicate>
  float lowest(const Predicate& suffices) const {
    constexpr float kPrecision = 0.02F;
    if (suffices(low)) return low;
    QpRange left = *this;
    while (left.high - left.low > kPrecision) {
      const float middle = (left.low + left.high) / 2;
      (suffices(middle) ? left.high : left.low) = middle;
    }
    return left.high;
  }
};

}  // namespace tesela
