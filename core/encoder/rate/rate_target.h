#pragma once

namespace tesela {

/// In bits, and bits a second; 0 where there is none.
struct RateTarget {
  double average = 0;
  double peak = 0;  ///< The rate at which the decoder's buffer fills.
  double buffer = 0;

  bool operator==(const RateTarget&) const = default;

  bool is_constant() const { return peak > 0 && average >= peak; }
};

}  // namespace tesela
