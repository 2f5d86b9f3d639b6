#pragma once

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <span>

#include "base/arithmetic.h"
#include "syntax/coding_unit.h"
#include "syntax/contexts.h"

namespace tesela {

/// The most levels of a group that get a greater1 flag.
inline constexpr int kFlaggedLevels = 8;
inline constexpr int kMaxRiceParameter = 4;

/// Whether the sign of a group's first level follows from the parity of its levels.
constexpr bool can_hide_sign(uint16_t significant) {
  return floor_log2(significant) - std::countr_zero(significant) > 3;
}

/// See `coded_sub_block_context`. `coded` has bit 8 * y + x set for each coded group.
constexpr int coded_neighbours(uint64_t coded, ScanPosition group) {
  const uint64_t from_here = coded >> (8 * group.y + group.x);
  return static_cast<int>((group.x < 7 ? (from_here >> 1) & 1 : 0) | ((from_here >> 7) & 2));
}

/// The k-th order Exp-Golomb code of H.265 9.3.3.5.
template <typename Coder>
void write_exp_golomb(Coder& coder, uint32_t value, int order) {
  const int length = floor_log2(value + (1U << order));
  const int ones = length - order;
  coder.bypass((2U << ones) - 2, ones + 1);
  coder.bypass(value + (1U << order) - (1U << length), length);
}

/// coeff_abs_level_remaining (H.265 9.3.3.11).
template <typename Coder>
void write_level_remainder(Coder& coder, uint32_t value, int rice) {
  if (const int prefix = static_cast<int>(value >> rice); prefix < 4) {
    coder.bypass(((2U << prefix) - 2) << rice | (value & ((1U << rice) - 1)), prefix + 1 + rice);
    return;
  }
  coder.bypass(15, 4);
  write_exp_golomb(coder, value - (4U << rice), rice + 1);
}

/// The prefix of one coordinate of the last position.
template <typename Coder>
void write_last_prefix(Coder& coder, Context* contexts, int prefix, int log2_size, bool is_chroma) {
  const auto [offset, shift] = last_position_contexts(log2_size, is_chroma);
  for (int bin = 0; bin < prefix; ++bin) coder.bin(contexts[offset + (bin >> shift)], true);
  if (prefix < 2 * log2_size - 1) coder.bin(contexts[offset + (prefix >> shift)], false);
}

struct ResidualShape {
  int log2_size = 2;
  bool is_chroma = false;
  ScanOrder scan = ScanOrder::diagonal;
  bool hides_signs = false;
};

/// residual_coding() from the last position on (H.265 7.3.8.11).
template <typename Coder>
class ResidualWriter {
 public:
  ResidualWriter(Coder& coder, Contexts& contexts, const ResidualShape& shape)
      : coder_(coder), contexts_(contexts), shape_(shape) {}

  void write(std::span<const LevelGroup> groups) {
    const Scan& group_scan = kScans[static_cast<int>(shape_.scan)][shape_.log2_size - 2];
    const int last_group = groups.front().index;
    const int last_level = floor_log2(groups.front().significant);
    write_last_position(group_scan[last_group], last_level);

    uint64_t coded = 0;
    auto next = groups.begin();
    for (int index = last_group; index >= 0; --index) {
      const ScanPosition position = group_scan[index];
      const int neighbours = coded_neighbours(coded, position);
      const bool is_coded = next != groups.end() && next->index == index;
      const bool has_flag = index != last_group && index != 0;
      if (has_flag) {
        coder_.bin(contexts_.coded_sub_block[coded_sub_block_context(neighbours, shape_.is_chroma)],
                   is_coded);
        if (!is_coded) continue;
      }
      const uint16_t significant = is_coded ? next->significant : 0;
      write_significance(significant, index == last_group ? last_level - 1 : 15, index == 0,
                         has_flag, neighbours);
      if (is_coded) write_levels(*next++);
      coded |= uint64_t{1} << (8 * position.y + position.x);
    }
  }

 private:
  void write_last_position(ScanPosition group, int level_index) {
    const ScanPosition inner = kScans[static_cast<int>(shape_.scan)][2][level_index];
    int x = 4 * group.x + inner.x;
    int y = 4 * group.y + inner.y;
    if (shape_.scan == ScanOrder::vertical) std::swap(x, y);
    write_last_prefix(coder_, contexts_.last_x, kLastPrefix[x], shape_.log2_size, shape_.is_chroma);
    write_last_prefix(coder_, contexts_.last_y, kLastPrefix[y], shape_.log2_size, shape_.is_chroma);
    for (const int coordinate : {x, y}) {
      const int prefix = kLastPrefix[coordinate];
      if (prefix > 3)
        coder_.bypass(coordinate - kLastPrefixStart[prefix], last_suffix_bits(prefix));
    }
  }

  void write_significance(uint16_t significant, int first, bool is_dc_group, bool has_flag,
                          int neighbours) {
    if (first < 0) return;
    Context* const base =
        contexts_.significant +
        significance_base(shape_.log2_size, shape_.is_chroma, shape_.scan, is_dc_group);
    const auto& pattern = kSignificancePatterns[static_cast<int>(shape_.scan)]
                                               [significance_pattern(shape_.log2_size, neighbours)];
    for (int index = first; index > 0; --index) {
      coder_.bin(base[pattern[index]], ((significant >> index) & 1) != 0);
    }
    if (has_flag && significant == 1) return;  // The group's flag has said so.
    coder_.bin(is_dc_group ? contexts_.significant[significance_dc_context(shape_.is_chroma)]
                           : base[pattern[0]],
               (significant & 1) != 0);
  }

  void write_levels(const LevelGroup& group) {
    int magnitudes[16];
    int count = 0;
    uint32_t signs = 0;
    for (uint32_t left = group.significant; left != 0; ++count) {
      const int index = floor_log2(left);
      left ^= 1U << index;
      magnitudes[count] = std::abs(group.levels[index]);
      signs = 2 * signs + (group.levels[index] < 0);
    }

    const int set = level_context_set(shape_.is_chroma, group.index == 0, after_large_);
    int first_large = -1;
    for (int index = 0; index < std::min(count, kFlaggedLevels); ++index) {
      const bool is_large = magnitudes[index] > 1;
      coder_.bin(contexts_.greater1[4 * set + (first_large < 0 ? std::min(index + 1, 3) : 0)],
                 is_large);
      if (is_large && first_large < 0) first_large = index;
    }
    after_large_ = first_large >= 0;
    if (after_large_) coder_.bin(contexts_.greater2[set], magnitudes[first_large] > 2);

    const int hidden = shape_.hides_signs && can_hide_sign(group.significant);
    coder_.bypass(signs >> hidden, count - hidden);

    if (!after_large_ && count <= kFlaggedLevels) return;
    int rice = 0;
    for (int index = 0; index < count; ++index) {
      const int base = index < kFlaggedLevels ? 2 + (index == first_large) : 1;
      if (magnitudes[index] < base) continue;
      write_level_remainder(coder_, magnitudes[index] - base, rice);
      if (magnitudes[index] > 3 << rice) rice = std::min(rice + 1, kMaxRiceParameter);
    }
  }

  Coder& coder_;
  Contexts& contexts_;
  const ResidualShape shape_;
  bool after_large_ = false;
};

}  // namespace tesela
