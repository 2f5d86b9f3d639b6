#include "pixels/supplement.h"

#include <zlib.h>

#include <algorithm>
#include <functional>
#include <iterator>
#include <numeric>
#include <utility>

namespace tesela {
namespace {

using Bytes = std::span<const uint8_t>;

constexpr size_t kNumberSize = 4;
/// In the size of a plane's padding.
constexpr uint32_t kMirrors = 1U << 31;

void append_number(size_t number, std::vector<uint8_t>& bytes) {
  for (int shift = 24; shift >= 0; shift -= 8)
    bytes.push_back(static_cast<uint8_t>(number >> shift));
}

/// Bytes of the same weight stand together, the highest first, since they are alike.
void append_words(std::span<const uint32_t> words, std::vector<uint8_t>& bytes) {
  for (int shift = 24; shift >= 0; shift -= 8) {
    for (const uint32_t word : words) bytes.push_back(static_cast<uint8_t>(word >> shift));
  }
}

/// Once it runs out it gives nothing, and remembers that.
class ByteReader {
 public:
  explicit ByteReader(Bytes bytes) : rest_(bytes) {}

  Bytes rest() const { return rest_; }
  bool is_used_up() const { return rest_.empty() && !has_overrun_; }

  Bytes take(size_t count) {
    has_overrun_ |= count > rest_.size();
    if (has_overrun_) return {};
    return std::exchange(rest_, rest_.subspan(count)).first(count);
  }
  uint32_t number(size_t size) {
    uint32_t value = 0;
    for (const uint8_t byte : take(size)) value = value << 8 | byte;
    return value;
  }
  void words(std::span<uint32_t> words) {
    const Bytes bytes = take(words.size_bytes());
    for (size_t at = 0; at < bytes.size(); ++at) {
      uint32_t& word = words[at % words.size()];
      word = word << 8 | bytes[at];
    }
  }

 private:
  Bytes rest_;
  bool has_overrun_ = false;
};

Status deflate_body(Bytes body, std::vector<uint8_t>& payload) {
  // Only padding that is noise grows so large, and no effort shrinks that.
  constexpr size_t kLargeBody = 1 << 21;
  if (body.size() >= kMirrors) return unsupported("a picture has more than 2 GB of padding");
  payload.clear();
  append_number(body.size(), payload);
  uLongf size = compressBound(body.size());
  payload.resize(kNumberSize + size);
  const int level = body.size() > kLargeBody ? Z_BEST_SPEED : Z_DEFAULT_COMPRESSION;
  if (compress2(&payload[kNumberSize], &size, body.data(), body.size(), level) != Z_OK) {
    return Status(ErrorKind::out_of_resources);
  }
  payload.resize(kNumberSize + size);
  return {};
}

Status damaged(const char* unit) { return invalid_data("the unit of ", unit, " is damaged"); }

Status inflate_body(Bytes payload, size_t most, const char* unit, std::vector<uint8_t>& body) {
  constexpr size_t kBestRatioOfDeflate = 1032;
  ByteReader reader(payload);
  uLongf size = reader.number(kNumberSize);
  const Bytes stream = reader.rest();
  if (size == 0 || size > std::min(most, kBestRatioOfDeflate * stream.size())) return damaged(unit);
  body.resize(size);
  const int result = uncompress(body.data(), &size, stream.data(), stream.size());
  if (result == Z_MEM_ERROR) return Status(ErrorKind::out_of_resources);
  return result == Z_OK && size == body.size() ? Status() : damaged(unit);
}

bool read_palette(ByteReader& reader, Supplement& supplement) {
  const auto ordering = static_cast<PaletteOrdering>(reader.number(1));
  reader.words(supplement.palette);
  if (ordering == PaletteOrdering::plain) supplement.index_of_rank = plain_order();
  if (ordering == PaletteOrdering::by_brightness) {
    supplement.index_of_rank = order_by_brightness(supplement.palette);
  }
  return ordering <= PaletteOrdering::by_brightness;
}

bool read_table(ByteReader& reader, std::vector<uint32_t>& table) {
  const uint32_t keeps_values = reader.number(1);
  const uint32_t count = reader.number(kNumberSize);
  if (keeps_values > 1 || count > kLongestTable) return false;
  TableChange change{keeps_values == 1, std::vector<uint32_t>(count)};
  reader.words(change.added);
  std::partial_sum(change.added.begin(), change.added.end(), change.added.begin());
  return std::ranges::is_sorted(change.added) && change_table(change, table);
}

}  // namespace

PaletteOrder plain_order() {
  PaletteOrder order;
  std::iota(order.begin(), order.end(), uint8_t{0});
  return order;
}

PaletteOrder order_by_brightness(const Palette& palette) {
  PaletteOrder order = plain_order();
  std::ranges::sort(order, {}, [&palette](uint8_t index) {
    const uint32_t colour = palette[index];
    return std::pair(2 * (colour >> 16 & 255) + 5 * (colour >> 8 & 255) + (colour & 255), index);
  });
  return order;
}

bool change_table(const TableChange& change, std::vector<uint32_t>& table) {
  if (!change.keeps_values) table.clear();
  if (table.size() + change.added.size() > kLongestTable) return false;
  std::vector<uint32_t> merged(table.size() + change.added.size());
  std::ranges::merge(table, change.added, merged.begin());
  table = std::move(merged);
  return std::ranges::adjacent_find(table) == table.end();
}

Status write_tables(std::span<const TableChange> changes, std::vector<uint8_t>& payload) {
  std::vector<uint8_t> body;
  std::vector<uint32_t> gaps;
  for (const TableChange& change : changes) {
    body.push_back(change.keeps_values ? 1 : 0);
    append_number(change.added.size(), body);
    gaps.clear();
    std::adjacent_difference(change.added.begin(), change.added.end(), std::back_inserter(gaps));
    append_words(gaps, body);
  }
  return deflate_body(body, payload);
}

Status write_palette(const Palette& palette, PaletteOrdering ordering,
                     std::vector<uint8_t>& payload) {
  std::vector<uint8_t> body{static_cast<uint8_t>(ordering)};
  append_words(palette, body);
  return deflate_body(body, payload);
}

Status write_padding(const Supplement& supplement, std::vector<uint8_t>& payload) {
  std::vector<uint8_t> body;
  for (int plane = 0; plane < kMaxComponents; ++plane) {
    const std::vector<uint8_t>& rows = supplement.padding[plane];
    append_number(rows.size() | (supplement.mirrors[plane] ? kMirrors : 0), body);
    body.insert(body.end(), rows.begin(), rows.end());
  }
  return deflate_body(body, payload);
}

Status read_tables(Bytes payload, const Packing& packing, Supplement& supplement) {
  constexpr const char* kUnit = "value tables";
  constexpr size_t kMost = kMaxComponents * (1 + kNumberSize * (1 + kLongestTable));
  const PixelLayout& layout = packing.layout();
  std::vector<uint8_t> body;
  TESELA_TRY(inflate_body(payload, kMost, kUnit, body));
  ByteReader reader(body);
  bool is_sound = !layout.has_palette() || read_palette(reader, supplement);
  for (int plane = 0; is_sound && layout.has_32_bits() && plane < layout.count; ++plane) {
    is_sound = read_table(reader, supplement.tables[plane]);
  }
  return is_sound && reader.is_used_up() ? Status() : damaged(kUnit);
}

Status read_padding(Bytes payload, const Packing& packing, Supplement& supplement) {
  constexpr const char* kUnit = "padding bits";
  size_t most = 0;
  for (int plane = 0; plane < kMaxComponents; ++plane) {
    most += kNumberSize + static_cast<size_t>(packing.row_size(plane)) * packing.rows(plane);
  }
  std::vector<uint8_t> body;
  TESELA_TRY(inflate_body(payload, most, kUnit, body));
  ByteReader reader(body);
  for (int plane = 0; plane < kMaxComponents; ++plane) {
    const uint32_t size = reader.number(kNumberSize);
    supplement.mirrors[plane] = (size & kMirrors) != 0;
    const Bytes rows = reader.take(size & ~kMirrors);
    const size_t row_size = packing.row_size(plane);
    if (rows.size() > row_size * packing.rows(plane) ||
        (!rows.empty() && rows.size() % row_size != 0)) {
      return damaged(kUnit);
    }
    supplement.padding[plane].assign(rows.begin(), rows.end());
  }
  return reader.is_used_up() ? Status() : damaged(kUnit);
}

}  // namespace tesela
