#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>

#include "bitstream/cabac_tables.h"

// A strip along a unit's left or top edge is predicted with the motion of the neighbour there.

namespace tesela {

enum StripSide { kLeftStrip, kTopStrip };

/// Over what distance the neighbour's share would rise from none to all: the unit's size, twice
/// that, a quarter of it, or one sample.
enum class StripBlend : uint8_t { wide, faint, narrow, none };
inline constexpr int kStripBlends = 4;
inline constexpr int kMaxStripSlant = 2;

constexpr int log2_blend_length(StripBlend blend, int log2_size) {
  constexpr int kOverSize[kStripBlends] = {0, 1, -2, -6};
  return std::max(log2_size + kOverSize[static_cast<int>(blend)], 0);
}

struct Strip {
  uint8_t width = 0;  ///< Where the neighbour's share ends, halfway along the edge. 0 is no strip.
  StripBlend blend = StripBlend::wide;
  int8_t slant = 0;  ///< The width grows by so many half samples for each sample along the edge.

  constexpr bool operator==(const Strip&) const = default;
};

/// The commonest strip, which takes one bin: from an even mix at the edge to none in the middle.
constexpr Strip plain_strip(int log2_size) { return {static_cast<uint8_t>(1 << (log2_size - 1))}; }

/// How a neighbour's motion compares with the unit's own. With `none`, it is not usable.
enum class MotionContrast : uint8_t { none, slight, strong };

struct Strips {
  std::array<MotionContrast, 2> contrast{};  ///< Derived, not sent.
  std::array<Strip, 2> sides{};

  constexpr int level(int side) const { return static_cast<int>(contrast[side]); }
  constexpr bool is_usable(int side) const { return level(side) > 0; }
  constexpr bool any_usable() const { return level(kLeftStrip) + level(kTopStrip) > 0; }
  constexpr bool both_usable() const { return is_usable(kLeftStrip) && is_usable(kTopStrip); }

  constexpr bool has(int side) const { return sides[side].width > 0; }
  constexpr bool any() const { return has(kLeftStrip) || has(kTopStrip); }
};

struct StripContexts {
  Context& present_for(const Strips& strips, bool is_skipped) {
    return present[is_skipped][strips.level(kLeftStrip) + strips.level(kTopStrip) - 1];
  }
  Context& top_for(const Strips& strips) {
    return top[1 + strips.level(kTopStrip) - strips.level(kLeftStrip)];
  }

  Context present[2][4];  ///< By whether the unit is skipped, and the sum of the contrasts.
  Context both;
  Context top[3];
  Context plain;
  Context blend[3];
  Context quarters[kStripBlends][3];
  Context trimmed[kStripBlends];
  Context slanted[kStripBlends];

  bool operator==(const StripContexts&) const = default;
};

/// What the syntax of a unit's strips depends on.
struct StripScale {
  int log2_size;
  int log2_step;

  constexpr int quarter() const { return 1 << (log2_size - 2); }
  /// A width is a number of quarters, less a number of steps that has so many bits.
  constexpr int trim_bits() const { return std::max(log2_size - 2 - log2_step, 0); }
};

template <typename Coder>
void write_strip(Coder& coder, StripContexts& contexts, StripScale scale, Strip strip) {
  const bool is_plain = strip == plain_strip(scale.log2_size);
  coder.bin(contexts.plain, is_plain);
  if (is_plain) return;
  const auto two_bins = [&coder](Context* tree, int value) {
    coder.bin(tree[0], value >= 2);
    coder.bin(tree[1 + value / 2], value % 2 != 0);
  };
  const int blend = static_cast<int>(strip.blend);
  two_bins(contexts.blend, blend);
  two_bins(contexts.quarters[blend], (strip.width - 1) >> (scale.log2_size - 2));
  if (scale.trim_bits() > 0) {
    const int trim = (-strip.width & (scale.quarter() - 1)) >> scale.log2_step;
    coder.bin(contexts.trimmed[blend], trim > 0);
    if (trim > 0) coder.bypass(trim, scale.trim_bits());
  }
  coder.bin(contexts.slanted[blend], strip.slant != 0);
  if (strip.slant != 0) coder.bypass(2 * (std::abs(strip.slant) - 1) + (strip.slant < 0), 2);
}

template <typename Coder>
void write_strips(Coder& coder, StripContexts& contexts, StripScale scale, const Strips& strips,
                  bool is_skipped) {
  coder.bin(contexts.present_for(strips, is_skipped), strips.any());
  if (!strips.any()) return;
  if (strips.both_usable()) {
    const bool has_both = strips.has(kLeftStrip) && strips.has(kTopStrip);
    coder.bin(contexts.both, has_both);
    if (!has_both) coder.bin(contexts.top_for(strips), strips.has(kTopStrip));
  }
  for (const Strip& strip : strips.sides) {
    if (strip.width > 0) write_strip(coder, contexts, scale, strip);
  }
}

}  // namespace tesela
