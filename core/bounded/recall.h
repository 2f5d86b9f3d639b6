#pragma once

#include <array>
#include <cstdint>
#include <memory>

#include "bounded/plane_job.h"

namespace tesela::bounded {

/// The model for text and graphics, which no linear filter predicts but which repeat exactly. It
/// offers the levels that last followed the same surroundings, then those of the neighbours, and
/// only then codes an error. It is always exact.
class Recall {
 public:
  /// Forgets everything. It costs nothing until the model is used.
  void reset() { is_stale_ = true; }

  /// Codes `count` samples of a row, and sets their errors and sizes.
  template <typename Coder>
  void code(Coder& coder, const PlaneJob& job, ptrdiff_t offset, int count);

 private:
  static constexpr int kHashBits = 16;
  static constexpr int kOffers = 5;
  static constexpr int kConfidences = 4;
  static constexpr int kPatterns = 32;
  static constexpr int kOctaves = 18;

  using Misses = std::array<Distribution, kOctaves>;

  struct Memory {
    int16_t level;
    uint8_t check;
    uint8_t confidence;  ///< 0 if empty.
  };

  struct Tables {
    std::array<std::array<Memory, 1 << kHashBits>, 2> memories;
    /// By offer, its confidence, the later offers that agree with it, and the pattern around.
    FlagModel accepts[kOffers][kConfidences][1 << (kOffers - 1)][kPatterns];
    Misses misses;
    Misses misses_in_pairs;
    FlagModel doubles[4][4];  ///< By x mod 2 + 2 * (y mod 2), and by which neighbours are equal.
  };

  void prepare();
  template <typename Coder>
  void code_sample(Coder& coder, const PlaneJob& job, ptrdiff_t offset);
  template <bool kIsPaired, typename Coder>
  void code_doubled(Coder& coder, const PlaneJob& job, ptrdiff_t offset, int count);
  template <typename Coder>
  int code_miss(Coder& coder, const PlaneJob& job, Misses& misses, int prediction, int contrast,
                int level);

  std::unique_ptr<Tables> tables_;
  bool is_stale_ = true;
};

}  // namespace tesela::bounded
