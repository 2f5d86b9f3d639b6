#include "decoder/coefficient_reader.h"

#include <algorithm>
#include <array>
#include <utility>

#include "base/arithmetic.h"
#include "coding/quantiser.h"

namespace tesela {
namespace {

constexpr int kMaxLevel = 32768;
/// Where a significance flag enters SubBlock::significant; each later flag moves it down.
constexpr uint32_t kNewestFlag = 1 << 15;

/// The inverse of kScans: by order, log2 of the side, and 8 * y + x.
constexpr auto kScanIndices = [] {
  std::array<std::array<std::array<uint8_t, 64>, 4>, 3> indices{};
  for (int order = 0; order < 3; ++order) {
    for (int log2_size = 0; log2_size < 4; ++log2_size) {
      for (int index = 0; index < 1 << (2 * log2_size); ++index) {
        const ScanPosition position = kScans[order][log2_size][index];
        indices[order][log2_size][8 * position.y + position.x] = static_cast<uint8_t>(index);
      }
    }
  }
  return indices;
}();

/// How far each coefficient of a sub-block lies from its first: by order, log2 of the block's side
/// minus 2, and position in the scan.
constexpr auto kRasterOffsets = [] {
  std::array<std::array<std::array<uint8_t, 16>, 4>, 3> offsets{};
  for (int order = 0; order < 3; ++order) {
    for (int size = 0; size < 4; ++size) {
      for (int index = 0; index < 16; ++index) {
        const ScanPosition position = kScans[order][2][index];
        offsets[order][size][index] = static_cast<uint8_t>((position.y << (size + 2)) + position.x);
      }
    }
  }
  return offsets;
}();

/// The nonzero coefficients of a sub-block, in coding order.
struct SubBlock {
  int count;
  uint32_t significant;  ///< Bit 15 - p for scan position p.
  uint32_t signs;        ///< From the highest bit down.
};

/// Lives for one block. All of it is inlined into one function, so that the arithmetic decoder
/// stays in registers.
class BlockReader {
 public:
  BlockReader(const CabacDecoder& cabac, Contexts& contexts, const CoefficientCoding& coding)
      : cabac_(cabac), contexts_(contexts), coding_(coding) {}

  const CabacDecoder& cabac() const { return cabac_; }

  [[gnu::always_inline]] CoefficientSummary read(Coefficient* const first) {
    const int order = static_cast<int>(coding_.scan);
    const int log2_size = coding_.log2_size;
    const auto [last_x, last_y] = read_last_position();
    int index = kScanIndices[order][log2_size - 2][8 * (last_y >> 2) + (last_x >> 2)];
    int next = kScanIndices[order][2][8 * (last_y & 3) + (last_x & 3)] - 1;

    SubBlock sub_block{1, kNewestFlag, 0};
    int levels[16];
    Coefficient* out = first;
    uint64_t coded = 0;  // Bit 8 * y + x for each sub-block.
    for (; index >= 0; --index) {
      const ScanPosition place = kScans[order][log2_size - 2][index];
      const int bit = 8 * place.y + place.x;
      // Right of the last column lies a sub-block that the scan has yet to reach.
      const int neighbours = static_cast<int>((coded >> bit >> 1 & 1) | (coded >> bit >> 7 & 2));
      if (coded != 0) {
        Context& flag = contexts_.coded_sub_block[coded_sub_block_context(neighbours, is_chroma())];
        if (index > 0 && !cabac_.decode(flag)) continue;
        sub_block = {};
        next = 15;
      }
      coded |= uint64_t{1} << bit;
      read_significance(sub_block, next, neighbours, index == 0);
      if (sub_block.count == 0) break;
      read_levels(sub_block, levels, index == 0);
      out = dequantise(sub_block, levels, 4 * ((place.y << log2_size) + place.x), out);
    }
    return {static_cast<uint16_t>(out - first),
            {static_cast<uint8_t>((all_positions_ & ((1 << log2_size) - 1)) + 1),
             static_cast<uint8_t>((all_positions_ >> log2_size) + 1)}};
  }

 private:
  bool is_chroma() const { return coding_.is_chroma; }

  [[gnu::always_inline]] int read_last_prefix(Context* contexts) {
    const auto [offset, shift] = last_position_contexts(coding_.log2_size, is_chroma());
    const int largest = 2 * coding_.log2_size - 1;
    int prefix = 0;
    while (prefix < largest && cabac_.decode(contexts[offset + (prefix >> shift)])) ++prefix;
    return prefix;
  }

  [[gnu::always_inline]] std::pair<int, int> read_last_position() {
    int x = read_last_prefix(contexts_.last_x);
    int y = read_last_prefix(contexts_.last_y);
    if ((x | y) > 3) {
      const int y_bits = last_suffix_bits(y);
      const int suffixes = static_cast<int>(cabac_.decode_bypass(last_suffix_bits(x) + y_bits));
      x = kLastPrefixStart[x] + (suffixes >> y_bits);
      y = kLastPrefixStart[y] + (suffixes & ((1 << y_bits) - 1));
    }
    if (coding_.scan == ScanOrder::vertical) return {y, x};
    return {x, y};
  }

  /// Reads sig_coeff_flag from scan position `next` down to 0.
  [[gnu::always_inline]] void read_significance(SubBlock& sub_block, int next, int neighbours,
                                                bool has_dc) {
    if (next < 0) return;
    int pattern = significance_pattern(coding_.log2_size, neighbours);
    int base = significance_base(coding_.log2_size, is_chroma(), coding_.scan, has_dc);
    int dc = significance_dc_context(is_chroma());
    if (coding_.has_one_significance_context) [[unlikely]] {
      pattern = kPatternUntransformed;
      base = dc = significance_untransformed_context(is_chroma());
    }
    const uint8_t* offsets = kSignificancePatterns[static_cast<int>(coding_.scan)][pattern].data();
    Context* contexts = contexts_.significant + base;

    // A list of positions would be stored at addresses that depend on the bins, which holds up the
    // loads of the next contexts.
    const auto add = [&sub_block](unsigned flag) {
      sub_block.significant = sub_block.significant >> 1 | flag * kNewestFlag;
      sub_block.count += static_cast<int>(flag);
    };
    for (const uint8_t* offset = offsets + next; offset != offsets; --offset) {
      add(cabac_.decode(contexts[*offset]));
    }
    const bool is_implied = sub_block.count == 0 && !has_dc;
    add(is_implied ? 1 : cabac_.decode(has_dc ? contexts_.significant[dc] : contexts[offsets[0]]));
  }

  [[gnu::always_inline]] void read_levels(SubBlock& sub_block, int* levels, bool has_dc) {
    const int count = sub_block.count;
    const int set = level_context_set(is_chroma(), has_dc, after_large_);
    Context* contexts = contexts_.greater1 + 4 * set;
    std::fill_n(levels + 8, 8, 1);
    uint32_t escapes = 0;  // A bit for each level that has a remainder.
    int sum = count;
    for (int i = 0, flags = std::min(count, 8); i < flags; ++i) {
      const unsigned is_large = cabac_.decode(contexts[escapes != 0 ? 0 : std::min(i + 1, 3)]);
      levels[i] = static_cast<int>(1 + is_large);
      sum += static_cast<int>(is_large);
      escapes |= is_large << i;
    }
    after_large_ = escapes != 0;
    if (escapes != 0) {
      const int first = __builtin_ctz(escapes);
      const unsigned is_larger = cabac_.decode(contexts_.greater2[set]);
      levels[first] += static_cast<int>(is_larger);
      sum += static_cast<int>(is_larger);
      escapes ^= (1 - is_larger) << first;
    }
    escapes |= ((1U << count) - 1) & ~0xffU;

    const int span = floor_log2(sub_block.significant) - __builtin_ctz(sub_block.significant);
    const uint32_t hidden = coding_.hides_signs & (span > 3);
    const uint32_t signs = cabac_.decode_bypass(count - static_cast<int>(hidden));
    if (escapes != 0) sum += read_remainders(levels, escapes);
    sub_block.signs = (signs << hidden | (sum & hidden)) << (32 - count);
  }

  /// Returns their sum.
  [[gnu::always_inline]] int read_remainders(int* levels, uint32_t escapes) {
    uint8_t* statistic = coding_.rice_statistic;
    const int largest_rice = statistic != nullptr ? 15 : 4;
    int rice = statistic != nullptr ? *statistic / 4 : 0;
    int sum = 0;
    do {
      const int remainder = read_remainder(rice);
      if (statistic != nullptr) [[unlikely]] {
        update_rice_statistic(*std::exchange(statistic, nullptr), remainder);
      }
      int& level = levels[__builtin_ctz(escapes)];
      level += remainder;
      sum += remainder;
      rice = std::min(rice + (level > 3 << rice), largest_rice);
      escapes &= escapes - 1;
    } while (escapes != 0);
    return sum;
  }

  /// coeff_abs_level_remaining (H.265 9.3.3.11).
  [[gnu::always_inline]] int read_remainder(int rice) {
    const uint32_t peeked = cabac_.peek_bypass();
    // No legal level has a prefix this long.
    const int prefix = std::min(CabacDecoder::leading_ones(peeked), 18);
    const int growth = std::max(prefix - 3, 0);
    const int suffix_bits = rice + growth;
    const int start = (prefix - growth + (1 << growth) - 1) << rice;
    if (prefix + 1 + suffix_bits <= CabacDecoder::kMaxBypassRun) [[likely]] {
      const uint32_t code = cabac_.take_bypass(peeked, prefix + 1 + suffix_bits);
      return std::min(start + static_cast<int>(code & ((1U << suffix_bits) - 1)), kMaxLevel);
    }
    cabac_.take_bypass(peeked, prefix + 1);
    const uint32_t suffix = cabac_.decode_bypass(std::min(suffix_bits, 16));
    return std::min(start + static_cast<int>(suffix), kMaxLevel);
  }

  [[gnu::always_inline]] Coefficient* dequantise(SubBlock sub_block, const int* levels, int origin,
                                                 Coefficient* out) {
    const uint8_t* offsets =
        kRasterOffsets[static_cast<int>(coding_.scan)][coding_.log2_size - 2].data();
    const uint8_t* factors = coding_.factors;
    const int64_t scale = coding_.scale;
    const int shift = coding_.shift;
    uint32_t signs = sub_block.signs;
    for (uint32_t left = sub_block.significant; left != 0; left &= left - 1, signs <<= 1) {
      const int position = origin + offsets[15 - __builtin_ctz(left)];
      const int sign = static_cast<int32_t>(signs) >> 31;
      const int level = (*levels++ ^ sign) - sign;
      *out++ = {
          static_cast<uint16_t>(position),
          dequantise_level(level, factors != nullptr ? scale * factors[position] : scale, shift)};
      all_positions_ |= position;
    }
    return out;
  }

  CabacDecoder cabac_;
  Contexts& contexts_;
  const CoefficientCoding& coding_;
  bool after_large_ = false;
  int all_positions_ = 0;  ///< Their bitwise or, which bounds both coordinates.
};

[[gnu::always_inline]] inline CoefficientSummary read_block(CabacDecoder& cabac, Contexts& contexts,
                                                            const CoefficientCoding& coding,
                                                            Coefficient* out) {
  BlockReader reader(cabac, contexts, coding);
  const CoefficientSummary summary = reader.read(out);
  cabac = reader.cabac();
  return summary;
}

CoefficientSummary read_portably(CabacDecoder& cabac, Contexts& contexts,
                                 const CoefficientCoding& coding, Coefficient* out) {
  return read_block(cabac, contexts, coding, out);
}

#ifdef __x86_64__
/// Every processor with AVX2 has these shifts and bit counts, which shorten each bin's latency.
[[gnu::target("bmi,bmi2,lzcnt")]] CoefficientSummary read_with_bmi2(CabacDecoder& cabac,
                                                                    Contexts& contexts,
                                                                    const CoefficientCoding& coding,
                                                                    Coefficient* out) {
  return read_block(cabac, contexts, coding, out);
}
#endif

}  // namespace

CoefficientReader coefficient_reader_for([[maybe_unused]] InstructionSet set) {
#ifdef __x86_64__
  if (set >= InstructionSet::avx2) return read_with_bmi2;
#endif
  return read_portably;
}

}  // namespace tesela
