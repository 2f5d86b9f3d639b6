#include "encoder/bounded/basis_chooser.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace tesela::bounded {
namespace {

/// Over squares of two by two levels.
struct Survey {
  int64_t busy = 0;      ///< Squares whose own levels are not all equal.
  int64_t doubled = 0;   ///< Those of them whose differences are.
  int64_t drawn = 0;     ///< Those of them with both a sharp edge and equal neighbours, as in text.
  int64_t own_bits = 0;  ///< About those of the errors of a plane through three corners.
  int64_t difference_bits = 0;
  int64_t within_bits = 0;   ///< Of the steps of the differences from even columns to odd ones,
  int64_t between_bits = 0;  ///< and from odd ones to even ones.
};

int bits_of(int error) { return floor_log2(2 * std::abs(error) + 1); }

Survey survey(const LevelPlane& levels, const LevelPlane& first, int sharp_edge) {
  constexpr int kRowStep = 8;
  Survey found;
  for (int y = 0; y + 1 < levels.height(); y += kRowStep) {
    const int16_t* upper = levels.row(y);
    const int16_t* lower = levels.row(y + 1);
    int before = upper[0] - first.row(y)[0];
    for (int x = 0; x + 1 < levels.width(); x += 2) {
      const int a = upper[x];
      const int b = upper[x + 1];
      const int c = lower[x];
      const int d = lower[x + 1];
      const int da = a - first.row(y)[x];
      const int db = b - first.row(y)[x + 1];
      const int dc = c - first.row(y + 1)[x];
      const int dd = d - first.row(y + 1)[x + 1];
      found.own_bits += bits_of(a - b - c + d);
      found.difference_bits += bits_of(da - db - dc + dd);
      found.within_bits += bits_of(db - da);
      found.between_bits += bits_of(da - std::exchange(before, db));
      if (a == b && a == c && a == d) continue;
      ++found.busy;
      const auto [least, most] = std::minmax({a, b, c, d});
      found.drawn += most - least >= sharp_edge && (a == b || a == c || d == b || d == c);
      found.doubled += da == db && da == dc && da == dd;
    }
  }
  return found;
}

}  // namespace

Basis choose_basis(const LevelPlane& levels, const LevelPlane& first, const ValueMap& map,
                   Basis last) {
  const int count = map.values().empty() ? 1 << map.depth() : static_cast<int>(map.values().size());
  const Survey found = survey(levels, first, std::max(count, 256) / 8);
  if (found.busy == 0) return last;
  // Drawings have few colours, which are recalled best as they are.
  if (16 * found.drawn > found.busy) return Basis::samples;
  const int64_t eighths = last == Basis::samples ? 6 : 7;
  if (8 * found.difference_bits >= eighths * found.own_bits) return Basis::samples;
  if (8 * found.doubled > 7 * found.busy) return Basis::doubled_differences;
  return 2 * found.within_bits < found.between_bits ? Basis::paired_differences
                                                    : Basis::differences;
}

Bounds bounds_of(const LevelPlane& levels) {
  int16_t low = INT16_MAX;
  int16_t high = INT16_MIN;
  for (int y = 0; y < levels.height(); ++y) {
    const int16_t* row = levels.row(y);
    for (int x = 0; x < levels.width(); ++x) {
      low = std::min(low, row[x]);
      high = std::max(high, row[x]);
    }
  }
  return {.low = low, .high = high};
}

}  // namespace tesela::bounded
