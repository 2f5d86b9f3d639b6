#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace tesela {

class FieldCoder;

/// The most pictures in a reference set, short-term and long-term together, or in a list.
inline constexpr int kMaxReferences = 16;

struct ShortTermPicture {
  int delta = 0;     ///< Its picture order count minus the current picture's.
  bool used = true;  ///< False if it is only kept for later pictures.

  bool operator==(const ShortTermPicture&) const = default;
};

/// Earlier pictures, nearest first; then later pictures, nearest first.
struct ShortTermSet {
  int count = 0;
  std::array<ShortTermPicture, kMaxReferences> entries{};

  bool operator==(const ShortTermSet&) const = default;

  std::span<const ShortTermPicture> pictures() const { return std::span(entries).first(count); }
  /// Inserts a picture at its place in the order. The set must have room.
  void add(int delta, bool used = true);
};

struct LongTermPicture {
  int poc_lsb = 0;
  bool used = true;
  /// If false, the low bits alone identify the picture.
  bool has_msb = false;
  /// DeltaPocMsbCycleLt. Among an SPS's candidates, and among the rest, it must not fall.
  int msb_cycles = 0;
  int sps_index = -1;  ///< Which of the SPS's candidates it is, if any. Those come first.

  bool operator==(const LongTermPicture&) const = default;

  /// The whole picture order count if `has_msb`, and otherwise its low bits (H.265 8.3.2).
  constexpr int64_t poc(int current_poc, int log2_max_poc_lsb) const {
    if (!has_msb) return poc_lsb;
    const int64_t cycle = int64_t{current_poc >> log2_max_poc_lsb} - msb_cycles;
    return cycle * (int64_t{1} << log2_max_poc_lsb) + poc_lsb;
  }
};

struct LongTermSet {
  int count = 0;
  std::array<LongTermPicture, kMaxReferences> entries{};

  bool operator==(const LongTermSet&) const = default;

  std::span<const LongTermPicture> pictures() const { return std::span(entries).first(count); }
};

/// st_ref_pic_set(). `earlier` are the SPS's sets before this one: all, for a slice header.
/// The writer predicts from one of them where that is shorter.
void describe(FieldCoder& io, ShortTermSet& set, std::span<const ShortTermSet> earlier,
              bool in_slice_header);

}  // namespace tesela
