#include "encoder/bounded/basis_chooser.h"

#include <algorithm>
#include <cstdlib>

namespace tesela::bounded {
namespace {

/// Over squares of two by two levels.
struct Survey {
  int64_t busy = 0;      ///< Squares whose own levels are not all equal.
  int64_t doubled = 0;   ///< Those of them whose differences are.
  int64_t drawn = 0;     ///< Those of them with both a sharp edge and equal neighbours, as in text.
  int64_t own_bits = 0;  ///< About those of the errors of a plane through three corners.
  int64_t difference_bits = 0;
};

int bits_of(int error) { return floor_log2(2 * std::abs(error) + 1); }

Survey survey(const LevelPlane& levels, const LevelPlane& first) {
  constexpr int kRowStep = 8;
  constexpr int kSharpEdge = 32;
  Survey found;
  for (int y = 0; y + 1 < levels.height(); y += kRowStep) {
    const int16_t* upper = levels.row(y);
    const int16_t* lower = levels.row(y + 1);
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
      if (a == b && a == c && a == d) continue;
      ++found.busy;
      const auto [least, most] = std::minmax({a, b, c, d});
      found.drawn += most - least >= kSharpEdge && (a == b || a == c || d == b || d == c);
      found.doubled += da == db && da == dc && da == dd;
    }
  }
  return found;
}

}  // namespace

Basis choose_basis(const LevelPlane& levels, const LevelPlane& first, Basis last) {
  const Survey found = survey(levels, first);
  if (found.busy == 0) return last;
  // Drawings have few colours, which are recalled best as they are.
  if (8 * found.drawn > found.busy) return Basis::samples;
  const int64_t eighths = last == Basis::samples ? 6 : 7;
  if (8 * found.difference_bits >= eighths * found.own_bits) return Basis::samples;
  return 8 * found.doubled > 7 * found.busy ? Basis::doubled_differences : Basis::differences;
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
