#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace tesela {

/// The length of ue(v).
constexpr int ue_bits(uint32_t value) { return 2 * (64 - std::countl_zero(value + 1ULL)) - 1; }

/// The ue(v) value that se(v) sends.
constexpr uint32_t signed_code(int32_t value) {
  return static_cast<uint32_t>(value > 0 ? 2 * int64_t{value} - 1 : -2 * int64_t{value});
}

/// Collects bits, the highest first.
class BitWriter {
 public:
  /// Writes the low `count` bits of `value`, 0 to 32.
  void write(uint32_t value, int count) {
    pending_ = pending_ << count | (value & ((uint64_t{1} << count) - 1));
    for (pending_count_ += count; pending_count_ >= 8; pending_count_ -= 8) {
      bytes_.push_back(static_cast<uint8_t>(pending_ >> (pending_count_ - 8)));
    }
  }
  void write_flag(bool value) { write(value ? 1 : 0, 1); }
  /// `value` is below 2^32 - 1.
  void write_ue(uint32_t value) {
    const int zeros = ue_bits(value) / 2;
    write(0, zeros);
    write(value + 1, zeros + 1);
  }
  void write_se(int32_t value) { write_ue(signed_code(value)); }
  /// The writer must be at a byte boundary.
  void write_bytes(std::span<const uint8_t> data) {
    bytes_.insert(bytes_.end(), data.begin(), data.end());
  }
  /// A one, then zeros up to a byte boundary: rbsp_trailing_bits() and byte_alignment().
  void write_trailing_bits() {
    write(1, 1);
    write(0, (8 - pending_count_) % 8);
  }

  bool is_aligned() const { return pending_count_ == 0; }
  size_t bit_count() const { return 8 * bytes_.size() + pending_count_; }
  /// The completed bytes.
  std::span<const uint8_t> bytes() const { return bytes_; }
  /// Keeps its memory.
  void clear() {
    bytes_.clear();
    pending_count_ = 0;
  }

 private:
  std::vector<uint8_t> bytes_;
  uint64_t pending_ = 0;
  int pending_count_ = 0;
};

}  // namespace tesela
