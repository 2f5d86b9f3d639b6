#pragma once

#include <initializer_list>
#include <random>

namespace tesela::generator {

/// The same seed gives the same choices with every standard library.
class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}

  /// Both ends are included.
  int pick(int low, int high) { return low + static_cast<int>(engine_() % (high - low + 1)); }
  /// Favours the ends, where faults are.
  int pick_edgy(int low, int high) { return chance(30) ? one_of({low, high}) : pick(low, high); }
  int one_of(std::initializer_list<int> values) { return values.begin()[index(values)]; }
  template <typename Range>
  int index(const Range& range) {
    return pick(0, static_cast<int>(range.size()) - 1);
  }
  bool chance(int percent) { return pick(0, 99) < percent; }
  bool coin() { return chance(50); }

 private:
  std::mt19937 engine_;
};

}  // namespace tesela::generator
