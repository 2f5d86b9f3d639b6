#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

namespace tesela {

/// Reads bits, the highest first. Past the end it gives zeros, and `overrun` stays true.
class BitReader {
 public:
  /// What `read_ue` gives for a code of more than 63 bits. No field allows it.
  static constexpr uint32_t kInvalidCode = UINT32_MAX;

  explicit BitReader(std::span<const uint8_t> data) : data_(data) {}

  /// `count` is 0 to 32.
  uint32_t peek(int count) const {
    const size_t first = position_ / 8;
    uint64_t window = 0;
    for (size_t i = first; i < first + 5; ++i) {
      window = window << 8 | (i < data_.size() ? data_[i] : 0);
    }
    window >>= 40 - position_ % 8 - count;
    return static_cast<uint32_t>(window & ((uint64_t{1} << count) - 1));
  }
  void skip(size_t count) { position_ += count; }
  uint32_t read(int count) {
    const uint32_t value = peek(count);
    skip(count);
    return value;
  }
  bool read_flag() { return read(1) != 0; }

  uint32_t read_ue() {
    const int zeros = std::countl_zero(peek(32));
    skip(zeros);
    return zeros == 32 ? kInvalidCode : read(zeros + 1) - 1;
  }
  /// An invalid code gives INT32_MIN.
  int32_t read_se() {
    const uint32_t code = read_ue();
    if (code == kInvalidCode) return INT32_MIN;
    const auto magnitude = static_cast<int32_t>((code + 1) / 2);
    return code % 2 != 0 ? magnitude : -magnitude;
  }

  bool overrun() const { return position_ > 8 * data_.size(); }
  bool is_aligned() const { return position_ % 8 == 0; }
  size_t bit_position() const { return position_; }
  /// Negative after an overrun.
  int64_t bits_left() const { return static_cast<int64_t>(8 * data_.size() - position_); }
  /// The whole bytes that have not been read.
  std::span<const uint8_t> remaining_bytes() const {
    return data_.subspan(std::min(data_.size(), (position_ + 7) / 8));
  }

 private:
  std::span<const uint8_t> data_;
  size_t position_ = 0;
};

}  // namespace tesela
