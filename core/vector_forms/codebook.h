#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>

#include "vector_forms/shell.h"

namespace tesela::vector_forms {

/// The errors of two adjacent samples, in quarters of a step.
using ErrorPair = std::array<int8_t, 2>;

/// A vector quantiser for pairs of errors, with a prefix code that follows its cells'
/// probabilities.
struct Codebook {
  static constexpr int kMaxSize = 32;

  struct Entry {
    ErrorPair error{};
    uint16_t population = 0;  ///< The training vectors in its cell.
    uint16_t code = 0;
    uint8_t code_length = 0;
  };

  /// Runs the LBG algorithm, in integers, on at most 512 vectors. One codeword is always zero, so
  /// that an exact prediction can stay exact.
  static Codebook design(std::span<const ErrorPair> training);

  std::span<const Entry> entries() const { return {slots.data(), static_cast<size_t>(size)}; }

  std::array<Entry, kMaxSize> slots;  ///< The most probable first.
  int size = 0;
};

/// Designs codebooks on the trained errors, clipped to the bounds, when they are first needed.
/// Each thread needs its own.
class CodebookCache {
 public:
  /// Distances are rounded up to 0, 1, 2 or 4 steps; any longer one counts as no bound.
  const Codebook& within(Reach first, Reach second);

 private:
  static constexpr int kDistances = 5;
  static constexpr int kKeys = kDistances * kDistances * kDistances * kDistances;

  std::unique_ptr<std::array<Codebook, kKeys>> codebooks_;
};

}  // namespace tesela::vector_forms
