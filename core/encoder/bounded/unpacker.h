#pragma once

#include <memory>
#include <vector>

#include "pixels/supplement.h"
#include "syntax/packet.h"

namespace tesela::bounded {

/// Gives each of up to kLongestTable values a rank, in constant time.
class RankIndex {
 public:
  void clear() { slots_.assign(kSlots, {}); }
  /// Returns whether the value is new.
  bool insert(uint32_t value);
  uint16_t& rank_of(uint32_t value) { return find(value).rank; }

 private:
  static constexpr int kSlotBits = 18;
  static constexpr size_t kSlots = 1 << kSlotBits;

  struct Slot {
    uint32_t value = 0;
    uint16_t rank = 0;
    bool is_used = false;
  };

  Slot& find(uint32_t value);

  std::vector<Slot> slots_;
};

/// Turns packed pictures into coded planes, and chooses the supplement that goes with each.
class Unpacker {
 public:
  /// Unless `is_exact`, padding bits are kept only as the first row has them, and samples of 32
  /// bits get no tables.
  Unpacker(std::shared_ptr<const Packing> packing, bool is_exact, InstructionSet set)
      : packing_(std::move(packing)), is_exact_(is_exact), set_(set) {}

  Status unpack(PackedInput planes, bool is_key);

  // Of the last picture.
  const Picture& picture() const { return picture_; }
  const Supplement& supplement() const { return supplement_; }
  /// Adds the units for what has changed.
  void add_units(PacketWriter& writer) const;

 private:
  Status rank_wide_samples(bool is_key);
  bool list_values(int plane);
  void choose_table(int plane, TableChange& change);
  Status rank_indices(const uint8_t* colours, bool is_key);
  int64_t roughness(const PaletteOrder& order) const;
  Status keep_padding(PackedInput planes);

  std::shared_ptr<const Packing> packing_;
  bool is_exact_;
  InstructionSet set_;
  Picture picture_;
  Supplement supplement_;
  std::vector<uint8_t> tables_unit_;
  std::vector<uint8_t> padding_unit_;

  RankIndex ranks_;
  std::vector<uint32_t> values_;
  std::array<TableChange, kMaxComponents> changes_;
  std::vector<uint8_t> padding_rows_;
};

}  // namespace tesela::bounded
