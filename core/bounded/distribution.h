#pragma once

#include <array>
#include <cstdint>

#include "bounded/ans.h"

namespace tesela::bounded {

/// Symbols stand for runs of errors, in rising order. Those from kZeroSymbol up hold the errors
/// from 0 up; those below mirror them, from -1 down.
inline constexpr int kSymbols = 64;
inline constexpr int kZeroSymbol = kSymbols / 2;

struct SymbolRun {
  uint16_t first;
  uint16_t extra_bits;
};

/// Single errors up to 15, then four runs for each octave, then two, then all that is left.
inline constexpr auto kSymbolRuns = [] {
  constexpr uint16_t kExtraBits[] = {2, 2, 2, 2, 3, 3, 3, 3, 5, 5, 6, 6, 7, 7, 9, 16};
  std::array<SymbolRun, kZeroSymbol> runs{};
  for (int index = 1; index < kZeroSymbol; ++index) {
    const auto [first, extra_bits] = runs[index - 1];
    runs[index] = {static_cast<uint16_t>(first + (1 << extra_bits)),
                   index < 16 ? uint16_t{0} : kExtraBits[index - 16]};
  }
  return runs;
}();

inline constexpr auto kRunOfSize = [] {
  std::array<uint8_t, kSymbolRuns.back().first + 1> runs{};
  for (int size = 0, run = 0; size < static_cast<int>(runs.size()); ++size) {
    if (size == kSymbolRuns[run + 1].first) ++run;
    runs[size] = static_cast<uint8_t>(run);
  }
  return runs;
}();

/// `shift` widens every run by that power of two.
constexpr int symbol_of(int error, int shift) {
  const int sign = error >> 31;
  return kZeroSymbol +
         (kRunOfSize[std::min((error ^ sign) >> shift, int{kSymbolRuns.back().first})] ^ sign);
}

constexpr bool has_extra_bits(int symbol, int shift) {
  return (static_cast<unsigned>(symbol - kZeroSymbol + 16) >> 5 | shift) != 0;
}

/// Says which error of its symbol's run `error` is.
template <typename Coder>
int code_within_run(Coder& coder, int symbol, int shift, int error) {
  if (!has_extra_bits(symbol, shift)) return symbol - kZeroSymbol;
  const int sign = (symbol - kZeroSymbol) >> 31;
  const int run = (symbol - kZeroSymbol) ^ sign;
  const int first = std::min(kSymbolRuns[run].first << shift, 1 << 16);
  const int count = std::min(kSymbolRuns[run].extra_bits + shift, 16);
  return (first + code_bits(coder, (error ^ sign) - first, count)) ^ sign;
}

/// The adaptive probabilities of the symbols. Counting is cheap, so it counts each symbol and
/// only now and then derives the intervals anew.
class Distribution {
 public:
  /// `rarity` is in eighths of a bit. The start counts as `weight` symbols.
  void start(const std::array<uint8_t, kSymbols>& rarity, int weight);

  /// kSymbols + 1 values, rising from 0 to kCertain, aligned for vectors.
  const uint16_t* starts() const { return starts_.data(); }
  Interval interval(int symbol) const {
    return {starts_[symbol], static_cast<uint32_t>(starts_[symbol + 1] - starts_[symbol])};
  }
  int symbol_at(uint32_t slot) const {
    int symbol = 0;
    for (int step = kSymbols / 2; step > 0; step /= 2) {
      symbol += step & -static_cast<int>(starts_[symbol + step] <= slot);
    }
    return symbol;
  }

  void learn(int symbol) {
    counts_[symbol] += kCountUnit;
    if (--countdown_ == 0) [[unlikely]]
      refresh();
  }
  /// For an error that is only known to lie in `range`: counts a symbol drawn from it.
  void learn_one_of(Interval range) {
    draw_ = static_cast<uint16_t>(draw_ + 40503);  // The golden ratio.
    learn(symbol_at(range.start + (draw_ * range.size >> 16)));
  }

 private:
  static constexpr uint32_t kCountUnit = 256;

  void refresh();

  alignas(64) std::array<uint16_t, kSymbols + 1> starts_;
  uint16_t countdown_;
  uint16_t period_;
  uint16_t draw_;
  std::array<uint32_t, kSymbols> counts_;
};

/// The errors that keep a sample in bounds, and how the distribution is clipped to them.
struct Room {
  int down;
  int up;
  bool piles_down;  ///< What lies beyond goes to the bound; otherwise it is cut off.
  bool piles_up;
};

/// Codes an error under the clipped distribution. A damaged stream may give one outside `room`.
template <typename Coder>
int code_clipped_error(Coder& coder, Distribution& distribution, int shift, Room room, int error);

/// The expected size of an error is in 64ths. It has four levels for each octave.
inline constexpr int kLargestScale = (1 << 20) - 5;

constexpr int level_of(int scale) {
  const int octave = floor_log2(scale + 4) - 2;
  return 4 * octave + ((scale + 4) >> octave) - 4;
}

/// The distributions of one plane.
struct Distributions {
  /// At these lowest levels it matters where between two integers the prediction lies.
  static constexpr int kFineLevels = 22;
  static constexpr int kFractions = 4;
  /// Higher levels widen the symbols, and start as the last four of these do.
  static constexpr int kPlainLevels = 32;

  static constexpr int shift_of(int level) { return std::max(level - kPlainLevels + 4, 0) / 4; }
  static constexpr int index_of(int level, int fraction) {
    return level < kFineLevels ? level * kFractions + fraction
                               : level + kFineLevels * (kFractions - 1);
  }
  /// As they are at a key picture.
  static const Distributions& trained();

  std::array<Distribution, level_of(kLargestScale) + 1 + kFineLevels*(kFractions - 1)> all;
};

}  // namespace tesela::bounded
