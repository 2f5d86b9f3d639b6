#include "encoder/bounded/unpacker.h"

#include <algorithm>
#include <cstring>
#include <iterator>
#include <utility>

#include "base/arithmetic.h"

namespace tesela::bounded {
namespace {

PaletteOrder inverse(const PaletteOrder& order) {
  PaletteOrder result{};
  for (int rank = 0; rank < kPaletteSize; ++rank) result[order[rank]] = static_cast<uint8_t>(rank);
  return result;
}

bool differ_under(std::span<const uint8_t> mask, const uint8_t* first, const uint8_t* second) {
  uint8_t bits = 0;
  for (size_t at = 0; at < mask.size(); ++at) bits |= (first[at] ^ second[at]) & mask[at];
  return bits != 0;
}

bool is_zero(std::span<const uint8_t> bytes) {
  return std::ranges::all_of(bytes, [](uint8_t byte) { return byte == 0; });
}

/// Whether `mirror_padding` leaves no padding in any row.
bool is_mirrored(std::span<const uint8_t> mask, Plane<const uint8_t> packed, int rows) {
  std::vector<uint8_t> row(mask.size());
  for (int y = 0; y < rows; ++y) {
    std::copy_n(packed.row(y), row.size(), row.begin());
    mirror_padding(mask, row.data());
    std::ranges::transform(row, mask, row.begin(), std::bit_and<>());
    if (!is_zero(row)) return false;
  }
  return true;
}

}  // namespace

RankIndex::Slot& RankIndex::find(uint32_t value) {
  constexpr uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
  size_t at = value * kGoldenRatio >> (64 - kSlotBits);
  while (slots_[at].is_used && slots_[at].value != value) at = (at + 1) % kSlots;
  return slots_[at];
}

bool RankIndex::insert(uint32_t value) {
  Slot& slot = find(value);
  if (slot.is_used) return false;
  slot = {value, 0, true};
  return true;
}

Status Unpacker::unpack(PackedInput planes, bool is_key) {
  picture_.allocate(packing_->format());
  packing_->unpack(planes, picture_, set_);
  if (is_key) supplement_ = {};
  tables_unit_.clear();
  padding_unit_.clear();
  if (packing_->layout().has_32_bits()) TESELA_TRY(rank_wide_samples(is_key));
  if (packing_->layout().has_palette()) TESELA_TRY(rank_indices(planes[1].data, is_key));
  return keep_padding(planes);
}

void Unpacker::add_units(PacketWriter& writer) const {
  if (!tables_unit_.empty()) writer.add(UnitType::value_tables, tables_unit_);
  if (!padding_unit_.empty()) writer.add(UnitType::padding_bits, padding_unit_);
}

/// Returns false if a table cannot hold them all.
bool Unpacker::list_values(int plane) {
  const PictureFormat& format = picture_.format();
  ranks_.clear();
  values_.clear();
  for (int y = 0; y < format.height; ++y) {
    const uint16_t* high = picture_.plane<uint16_t>(plane).row(y);
    const uint16_t* low = picture_.plane<uint16_t>(plane + format.components()).row(y);
    for (int x = 0; x < format.width; ++x) {
      const uint32_t value = uint32_t{high[x]} << 16 | low[x];
      if (ranks_.insert(value)) values_.push_back(value);
    }
    if (values_.size() > kLongestTable) return false;
  }
  std::ranges::sort(values_);
  return true;
}

/// A table that keeps its values soon settles, and so do the ranks that pictures are predicted
/// from.
void Unpacker::choose_table(int plane, TableChange& change) {
  const std::vector<uint32_t>& table = supplement_.tables[plane];
  change.added.clear();
  // An error in a rank would have no bound.
  if (!is_exact_ || !list_values(plane)) {
    change.keeps_values = table.empty();
    return;
  }
  std::ranges::set_difference(values_, table, std::back_inserter(change.added));
  change.keeps_values = table.size() + change.added.size() <= kLongestTable &&
                        4 * change.added.size() <= 3 * values_.size();
  if (!change.keeps_values) change.added = values_;
}

/// Samples of 32 bits that were made from shorter ones have few values, whatever their low bits.
Status Unpacker::rank_wide_samples(bool is_key) {
  const PictureFormat& format = picture_.format();
  bool has_changed = is_key;
  for (int plane = 0; plane < format.components(); ++plane) {
    TableChange& change = changes_[plane];
    std::vector<uint32_t>& table = supplement_.tables[plane];
    choose_table(plane, change);
    change_table(change, table);
    has_changed |= !change.keeps_values || !change.added.empty();
    if (table.empty()) continue;
    for (size_t rank = 0; rank < table.size(); ++rank) {
      // A value that this picture lacks finds an empty slot, where a rank does no harm.
      ranks_.rank_of(table[rank]) = static_cast<uint16_t>(rank);
    }
    for (int y = 0; y < format.height; ++y) {
      uint16_t* high = picture_.plane<uint16_t>(plane).row(y);
      uint16_t* low = picture_.plane<uint16_t>(plane + format.components()).row(y);
      for (int x = 0; x < format.width; ++x) high[x] = ranks_.rank_of(high[x] * 65536U + low[x]);
      std::fill_n(low, format.width, 0);
    }
  }
  if (!has_changed) return {};
  return write_tables(std::span(changes_).first(format.components()), tables_unit_);
}

/// About the bits of the steps between neighbours, in some rows.
int64_t Unpacker::roughness(const PaletteOrder& order) const {
  const PaletteOrder rank_of = inverse(order);
  int64_t bits = 0;
  for (int y = 0; y < picture_.format().height; y += 4) {
    const uint8_t* row = picture_.plane<uint8_t>(0).row(y);
    for (int x = 1; x < picture_.format().width; ++x) {
      bits += floor_log2(2 * std::abs(rank_of[row[x]] - rank_of[row[x - 1]]) + 1);
    }
  }
  return bits;
}

Status Unpacker::rank_indices(const uint8_t* colours, bool is_key) {
  Palette palette;
  std::memcpy(palette.data(), colours, sizeof palette);
  if (is_key || palette != supplement_.palette) {
    supplement_.palette = palette;
    // A new order spoils the references, as where only the colours of a still picture cycle.
    int64_t least = roughness(supplement_.index_of_rank) * (is_key ? 8 : 7) / 8;
    PaletteOrdering chosen = PaletteOrdering::as_before;
    for (const auto& [ordering, order] :
         {std::pair(PaletteOrdering::plain, plain_order()),
          std::pair(PaletteOrdering::by_brightness, order_by_brightness(palette))}) {
      const int64_t bits = roughness(order);
      if (bits >= least) continue;
      least = bits;
      chosen = ordering;
      supplement_.index_of_rank = order;
    }
    TESELA_TRY(write_palette(palette, chosen, tables_unit_));
  }
  const PaletteOrder rank_of = inverse(supplement_.index_of_rank);
  for (int y = 0; y < picture_.format().height; ++y) {
    for (uint8_t& index : std::span(picture_.plane<uint8_t>(0).row(y), picture_.format().width)) {
      index = rank_of[index];
    }
  }
  return {};
}

/// They show nothing, but checksums of whole frames cover them.
Status Unpacker::keep_padding(PackedInput planes) {
  bool has_changed = false;
  for (int plane = 0; plane < kMaxComponents; ++plane) {
    const std::span<const uint8_t> mask = packing_->padding_mask(plane);
    if (is_zero(mask)) continue;
    const Plane<const uint8_t> packed = planes[plane];
    int rows = is_exact_ ? packing_->rows(plane) : 1;
    while (rows > 1 && !differ_under(mask, packed.row(rows - 1), packed.row(rows - 2))) --rows;
    padding_rows_.resize(rows * mask.size());
    for (int y = 0; y < rows; ++y) {
      std::transform(mask.begin(), mask.end(), packed.row(y), &padding_rows_[y * mask.size()],
                     std::bit_and<>());
    }
    if (is_zero(padding_rows_)) padding_rows_.clear();
    const bool mirrors = rows > 1 && is_mirrored(mask, packed, packing_->rows(plane));
    if (mirrors) padding_rows_.clear();
    has_changed |= std::exchange(supplement_.mirrors[plane], mirrors) != mirrors;
    has_changed |= padding_rows_ != supplement_.padding[plane];
    std::swap(padding_rows_, supplement_.padding[plane]);
  }
  return has_changed ? write_padding(supplement_, padding_unit_) : Status();
}

}  // namespace tesela::bounded
