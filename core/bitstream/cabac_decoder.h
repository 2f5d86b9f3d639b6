#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include "bitstream/cabac_tables.h"

namespace tesela {

/// The arithmetic decoder of H.265 9.3.4.3. A store to a context may alias anything, so hot loops
/// work on a local copy, which stays in registers.
///
/// The offset and the range sit in the top 9 bits of their words. Below the offset come the bits
/// that have been fetched ahead, then a marker bit that stands in for a counter.
class CabacDecoder {
 public:
  /// So many readable bytes must follow the data.
  static constexpr size_t kPadding = 12;
  /// The most bypass bins that can be read at once.
  static constexpr int kMaxBypassRun = 23;

  /// False if the first bits are not a legal offset. Decoding is safe all the same.
  bool start(std::span<const uint8_t> data) {
    next_ = data.data();
    end_ = data.data() + data.size();
    range_ = uint64_t{510} << kPoint;
    value_ = uint64_t{fetch()} << 32 | uint64_t{1} << 31;
    if (value_ < range_) return true;
    value_ &= UINT32_MAX;
    return false;
  }

  [[gnu::always_inline]] unsigned decode(Context& context) {
    const unsigned state = context;
    const uint64_t entry = kEntries[state];
    const uint64_t lps_range = (entry << ((range_ >> 57) & 0x30)) & (uint64_t{0xff} << kPoint);
    const uint64_t mps_range = range_ - lps_range;
    const uint64_t is_mps = choose_interval(mps_range, lps_range);
    const int shift = leading_zeros(range_);
    range_ <<= shift;
    value_ <<= shift;
    context = static_cast<Context>((entry >> (is_mps & 16)) & 127);
    refill_if_low();
    return ~(state ^ is_mps) & 1;
  }

  [[gnu::always_inline]] unsigned decode_bypass() {
    const uint64_t half = range_ >> 1;
    const unsigned bin = value_ >= half;
    value_ = (value_ - (half & -uint64_t{bin})) << 1;
    refill_if_low();
    return bin;
  }

  /// The next kMaxBypassRun bins, if they are bypass bins: together they are one long division.
  [[gnu::always_inline]] uint32_t peek_bypass() const {
    return static_cast<uint32_t>(value_ >> 32) / static_cast<uint32_t>(range_ >> kPoint);
  }

  /// Consumes and returns the first `count` bins of what `peek_bypass` gave.
  [[gnu::always_inline]] uint32_t take_bypass(uint32_t peeked, int count) {
    const uint32_t bins = peeked >> (kMaxBypassRun - count);
    value_ = (value_ << count) - bins * range_;
    refill_if_low();
    return bins;
  }

  /// `count` is 0 to kMaxBypassRun. The first bin is the highest bit.
  [[gnu::always_inline]] uint32_t decode_bypass(int count) {
    return take_bypass(peek_bypass(), count);
  }

  /// Counts bypass bins of 1 up to a 0, or up to `limit`, which is at most kMaxBypassRun.
  [[gnu::always_inline]] int decode_bypass_unary(int limit) {
    const uint32_t peeked = peek_bypass();
    const int ones = std::min(leading_ones(peeked), limit);
    take_bypass(peeked, std::min(ones + 1, limit));
    return ones;
  }

  /// After a bin of 1, go on with `start(remaining())`.
  bool decode_terminate() {
    range_ -= uint64_t{2} << kPoint;
    if (value_ >= range_) return true;
    const int shift = leading_zeros(range_);
    range_ <<= shift;
    value_ <<= shift;
    refill_if_low();
    return false;
  }

  /// Whether more bits were used than the data has.
  bool overrun() const { return position() > end_; }
  /// The whole bytes that have not been used.
  std::span<const uint8_t> remaining() const { return {std::min(position(), end_), end_}; }

  /// Of what `peek_bypass` gave.
  static int leading_ones(uint32_t peeked) {
    return __builtin_clz(~(peeked << (32 - kMaxBypassRun)));
  }

 private:
  static constexpr int kPoint = 55;

  /// All that a decision needs, in one load: the four LPS ranges 16 bits apart, the first in line
  /// with `range_`, and between them the next context for each outcome.
  static constexpr std::array<uint64_t, kContextValues> kEntries = [] {
    std::array<uint64_t, kContextValues> entries{};
    for (int context = 0; context < kContextValues; ++context) {
      const int mps = context & 1;
      entries[context] = kNextContext[context][1 - mps] | kNextContext[context][mps] << 16;
      for (int quarter = 0; quarter < 4; ++quarter) {
        entries[context] |= uint64_t{kLpsRange[context >> 1][quarter]} << (kPoint - 16 * quarter);
      }
    }
    return entries;
  }();

  /// Unlike std::countl_zero, it need not test for zero.
  static int leading_zeros(uint64_t word) { return __builtin_clzll(word); }

  /// Narrows to the interval that holds the offset, and gives all ones for that of the MPS. Bins
  /// are unpredictable by design, so it must not branch.
  [[gnu::always_inline]] uint64_t choose_interval(uint64_t mps_range, uint64_t lps_range) {
    uint64_t is_mps = 0;
#ifdef __x86_64__
    // Compilers turn a conditional into a branch, and the masks below take three more cycles.
    uint64_t value = value_;
    asm("sub %[mps], %[value]\n\t"
        "cmovb %[mps], %[range]\n\t"
        "cmovb %[old], %[value]\n\t"
        "sbb %[mask], %[mask]"
        : [value] "+&r"(value), [range] "+&r"(lps_range), [mask] "+r"(is_mps)
        : [mps] "r"(mps_range), [old] "r"(value_)
        : "cc");
    value_ = value;
    range_ = lps_range;
#else
    is_mps = -static_cast<uint64_t>(value_ < mps_range);
    value_ -= mps_range & ~is_mps;
    range_ = lps_range ^ ((mps_range ^ lps_range) & is_mps);
#endif
    return is_mps;
  }

  const uint8_t* position() const { return next_ - (kPoint - 1 - std::countr_zero(value_)) / 8; }

  [[gnu::always_inline]] uint32_t fetch() {
    const uint32_t word = uint32_t{next_[0]} << 24 | next_[1] << 16 | next_[2] << 8 | next_[3];
    next_ = std::min(next_ + 4, end_ + kPadding - 4);
    return word;
  }

  [[gnu::always_inline]] void refill_if_low() {
    if (static_cast<uint32_t>(value_) != 0) [[likely]]
      return;
    const uint64_t bits_for_marker = (uint64_t{fetch()} << 1 | 1) - (uint64_t{1} << 32);
    value_ += bits_for_marker << (__builtin_ctzll(value_) - 32);
  }

  uint64_t value_ = 0;
  uint64_t range_ = 0;
  const uint8_t* next_ = nullptr;
  const uint8_t* end_ = nullptr;
};

}  // namespace tesela
