#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "pixels/packing.h"

namespace tesela {

/// Ranks are coded in planes of 16 bits.
inline constexpr size_t kLongestTable = 1 << 16;

using Palette = std::array<uint32_t, kPaletteSize>;
using PaletteOrder = std::array<uint8_t, kPaletteSize>;

/// Indices as they are.
PaletteOrder plain_order();
/// Indices by rising brightness, so that filters can predict their ranks.
PaletteOrder order_by_brightness(const Palette& palette);

/// What packing a picture takes besides its coded planes. It lasts up to the next key picture, and
/// a packet has units for what changes.
struct Supplement {
  /// For each coded plane of singles that holds ranks: their ordered integers, rising.
  std::array<std::vector<uint32_t>, kMaxComponents> tables;
  Palette palette{};
  PaletteOrder index_of_rank = plain_order();
  /// The first rows of each packed plane, without their samples. Later rows are as the last.
  std::array<std::vector<uint8_t>, kMaxComponents> padding;
  /// The padding is given as its difference from `mirror_padding`.
  std::array<bool, kMaxComponents> mirrors{};
};

/// Inverts each padding bit where the other byte of its pair has a sample's 1. Samples that were
/// widened from 8 bits by repeating the byte thus lose their padding, and get it back the same way.
inline void mirror_padding(std::span<const uint8_t> mask, uint8_t* row) {
  for (size_t at = 0; at + 1 < mask.size(); at += 2) {
    const int changed = (row[at + 1] & mask[at] & ~mask[at + 1]);
    row[at + 1] ^= static_cast<uint8_t>(row[at] & mask[at + 1] & ~mask[at]);
    row[at] ^= static_cast<uint8_t>(changed);
  }
}

/// What a unit says about one table of singles.
struct TableChange {
  bool keeps_values = false;
  std::vector<uint32_t> added;  ///< Rising.
};

/// Returns false if the table would grow too long or have a value twice.
bool change_table(const TableChange& change, std::vector<uint32_t>& table);

enum class PaletteOrdering : uint8_t { as_before, plain, by_brightness };

// Each of these three replaces `payload` with that of a unit.
Status write_tables(std::span<const TableChange> changes, std::vector<uint8_t>& payload);
Status write_palette(const Palette& palette, PaletteOrdering ordering,
                     std::vector<uint8_t>& payload);
Status write_padding(const Supplement& supplement, std::vector<uint8_t>& payload);

/// Reads either of the first two, as the layout says.
Status read_tables(std::span<const uint8_t> payload, const Packing& packing,
                   Supplement& supplement);
Status read_padding(std::span<const uint8_t> payload, const Packing& packing,
                    Supplement& supplement);

}  // namespace tesela
