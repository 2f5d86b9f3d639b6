#pragma once

#include <span>
#include <vector>

#include "bounded/slice_state.h"

// All that a slice holds besides samples. A writer sends what is `wanted`; a reader passes
// anything valid there. Both are left with the result in their state.

namespace tesela::bounded {

/// The largest tolerance whose products with errors fit 32 bits.
inline constexpr int kMaxTolerance = 4095;

/// The two vectors from which that of a block may be coded.
std::array<Vector, 2> vector_predictors(const SliceState& state, int reference, int column,
                                        int row);

template <typename Coder>
class SideSyntax {
 public:
  SideSyntax(Coder coder, SliceState& state) : coder_(coder), state_(state) {}

  /// A writer has put its vectors into the state.
  void motion(int references);
  void basis(int plane, Basis wanted);
  /// These two return false for values out of range.
  bool value_map(int plane, std::span<const uint16_t> wanted, std::vector<uint16_t>& scratch);
  bool bounds(int plane, const Bounds& wanted);
  /// Returns a bit for each mode that occurs.
  uint32_t modes(int plane, const Grid<uint8_t>& wanted);
  void filters(int plane, uint32_t used_modes, const PlaneJob& job,
               std::span<const FilterClass> wanted);

 private:
  void vectors(int reference);
  int mode(SideModels::OfModes& models, std::array<int, 3> offers, int wanted);
  void filter(SideModels::OfFilters& models, const Taps& taps, const Filter* last_class,
              const Filter& wanted, Filter& current);

  Coder coder_;
  SliceState& state_;
};

}  // namespace tesela::bounded
