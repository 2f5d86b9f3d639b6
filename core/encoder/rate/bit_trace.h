#pragma once

#include <cstdint>
#include <span>

#ifdef TESELA_TRACE_BITS
#include <cstdio>
#include <cstdlib>
#endif

namespace tesela {

/// In the build that scripts/train-rate makes, this records what each estimate was made from.
/// `cells` is the histogram of their energies. In any other build it does nothing.
#ifdef TESELA_TRACE_BITS
inline void trace_estimate(int64_t number, int kind, double least_bits, double samples_in_cell,
                           std::span<const float> cells) {
  static FILE* const file = std::fopen(std::getenv("TESELA_BIT_TRACE"), "w");
  std::fprintf(file, "%lld %d %g", static_cast<long long>(number), kind, least_bits);
  for (const float count : cells) std::fprintf(file, " %g", count * samples_in_cell);
  std::fputc('\n', file);
}
#else
inline void trace_estimate(int64_t /*number*/, int /*kind*/, double /*least_bits*/,
                           double /*samples_in_cell*/, std::span<const float> /*cells*/) {}
#endif

}  // namespace tesela
