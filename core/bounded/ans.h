#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <span>
#include <utility>
#include <vector>

#include "base/arithmetic.h"
#include "base/portable_math.h"

// Range asymmetric numeral systems, with a state for each of the rows in flight and one stream for
// all. Syntax is written once for all coders: each call takes the value that a writer sends, which
// a reader ignores, and returns the value that the stream holds.

namespace tesela::bounded {

inline constexpr int kProbabilityBits = 15;
inline constexpr uint32_t kCertain = 1 << kProbabilityBits;
inline constexpr int kLanes = 8;
/// Between symbols, a state lies in [2^24, 2^40).
inline constexpr uint64_t kLowestState = 1 << 24;
inline constexpr int kStateBytes = 5;

static_assert(std::endian::native == std::endian::little);

/// The share of kCertain that stands for one outcome.
struct Interval {
  uint32_t start;
  uint32_t size;
};

/// The adaptive probability of a flag. It moves fast at first.
class FlagModel {
 public:
  Interval interval(bool value) const {
    const uint32_t split = (zero_ >> 1) | 1;
    return value ? Interval{split, kCertain - split} : Interval{0, split};
  }
  void learn(bool value) {
    constexpr int kSettled = 62;
    const int shift = floor_log2(seen_ + 2);
    seen_ += seen_ < kSettled;
    zero_ = static_cast<uint16_t>(value ? zero_ - (zero_ >> shift)
                                        : zero_ + ((UINT16_MAX - zero_) >> shift));
  }

 private:
  uint16_t zero_ = 1 << 15;
  uint16_t seen_ = 0;
};

/// Notes intervals. ANS codes them backwards, once all are known.
class AnsEncoder {
 public:
  static constexpr bool kReads = false;

  AnsEncoder() = default;
  AnsEncoder(const AnsEncoder&) = delete;
  AnsEncoder& operator=(const AnsEncoder&) = delete;

  void code(int lane, Interval interval) {
    if (next_ == end_) [[unlikely]]
      grow();
    *next_++ = {static_cast<uint16_t>(interval.start), static_cast<uint16_t>(interval.size),
                static_cast<uint16_t>(lane)};
  }
  /// Appends the stream, and starts anew.
  void finish(std::vector<uint8_t>& out);

 private:
  struct Note {
    uint16_t start;
    uint16_t size;
    uint16_t lane;
  };

  void grow();

  std::vector<Note> notes_;
  Note* next_ = nullptr;
  Note* end_ = nullptr;
  std::vector<uint16_t> words_;
};

/// Reading on past the end of the data is safe.
class AnsDecoder {
 public:
  static constexpr bool kReads = true;
  /// So many readable bytes must follow the data.
  static constexpr size_t kPadding = 4;

  explicit AnsDecoder(std::span<const uint8_t> data);

  /// A point in the interval that comes next.
  uint32_t slot(int lane) const { return states_[lane] & (kCertain - 1); }
  void code(int lane, Interval interval) {
    const uint64_t state =
        interval.size * (states_[lane] >> kProbabilityBits) + (slot(lane) - interval.start);
    uint16_t word;
    std::memcpy(&word, next_, sizeof word);
    const uint64_t is_low = -uint64_t{state < kLowestState};  // A branch could not be predicted.
    states_[lane] = state << (is_low & 16) | (word & is_low);
    next_ = std::min(next_ + (is_low & sizeof word), limit_);
  }
  /// Whether all data is used and the states are back where the encoder began, as they are after
  /// an intact stream.
  bool finished() const;

 private:
  std::array<uint64_t, kLanes> states_{};
  const uint8_t* next_;
  const uint8_t* limit_;  ///< One word past the end.
};

/// One state of an AnsEncoder or AnsDecoder.
template <typename Ans>
struct Lane {
  static constexpr bool kReads = Ans::kReads;

  uint32_t slot() const { return ans.slot(index); }
  void code(Interval interval) { ans.code(index, interval); }

  Ans& ans;
  int index;
};

using AnsWriter = Lane<AnsEncoder>;
using AnsReader = Lane<AnsDecoder>;

/// Estimates what a writer would spend.
struct AnsCounter {
  static constexpr bool kReads = false;

  void code(Interval interval) {
    bits += kProbabilityBits - rough_log2(static_cast<float>(interval.size));
  }

  float bits = 0;
};

template <typename Coder>
bool code_flag(Coder& coder, FlagModel& model, bool value) {
  if constexpr (Coder::kReads) value = coder.slot() >= model.interval(true).start;
  coder.code(model.interval(value));
  model.learn(value);
  return value;
}

/// `count` is 0 to 30. The low bits come first.
template <typename Coder>
int code_bits(Coder& coder, int value, int count) {
  int result = 0;
  for (int done = 0; done < count; done += kProbabilityBits) {
    const int spare = kProbabilityBits - std::min(count - done, kProbabilityBits);
    uint32_t part = (static_cast<uint32_t>(value) >> done) & ((kCertain - 1) >> spare);
    if constexpr (Coder::kReads) part = coder.slot() >> spare;
    coder.code({part << spare, 1U << spare});
    result |= static_cast<int>(part << done);
  }
  return result;
}

/// An Exp-Golomb code with an adaptive prefix, for numbers below 2^18 - 1.
struct NumberModel {
  static constexpr int kLongestPrefix = 17;
  std::array<FlagModel, kLongestPrefix> prefix;
};

template <typename Coder>
int code_number(Coder& coder, NumberModel& model, int value) {
  int length = 0;
  while (length < NumberModel::kLongestPrefix &&
         code_flag(coder, model.prefix[length], (value + 1) >> length > 1)) {
    ++length;
  }
  return (1 << length) - 1 + code_bits(coder, value + 1, length);
}

template <typename Coder>
int code_signed(Coder& coder, NumberModel& model, int value) {
  const int size = code_number(coder, model, std::abs(value));
  return size != 0 && code_bits(coder, value < 0, 1) != 0 ? -size : size;
}

}  // namespace tesela::bounded
