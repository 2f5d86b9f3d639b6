#pragma once

#include <array>
#include <cstdint>

#include "base/picture.h"
#include "bitstream/cabac_tables.h"
#include "syntax/scan.h"
#include "syntax/sps.h"
#include "syntax/strips.h"
#include "syntax/vector_residual.h"

namespace tesela {

/// All the adaptive state of block syntax. Arrays are indexed by H.265's ctxInc.
struct Contexts {
  Contexts() = default;
  /// `init_type` is SliceParameters::cabac_init_type().
  Contexts(int init_type, int qp);

  bool operator==(const Contexts&) const = default;

  Context sao_merge;
  Context sao_type;
  Context split_cu[3];
  Context transquant_bypass;
  Context skip[3];
  Context pred_mode;
  Context part_mode[4];
  Context prev_intra_luma;
  Context intra_chroma_mode;
  Context merge_flag;
  Context merge_index;
  Context inter_direction[5];
  Context reference_index[2];
  Context mvd_greater0;
  Context mvd_greater1;
  Context mvp_flag;
  Context root_cbf;
  Context split_transform[3];
  Context cbf_luma[2];
  Context cbf_chroma[5];
  Context qp_delta[2];
  Context chroma_qp_offset_flag;
  Context chroma_qp_offset_index;
  Context cross_component_scale[8];
  Context cross_component_sign[2];
  Context transform_skip[2];  ///< For luma and chroma, as are the next two.
  Context explicit_rdpcm[2];
  Context rdpcm_direction[2];
  Context last_x[18];
  Context last_y[18];
  Context coded_sub_block[4];
  Context significant[44];
  Context greater1[24];
  Context greater2[6];
  uint8_t rice_statistics[4];  ///< StatCoeff.

  // Only in Tesela.
  StripContexts strips;
  Context rectangular[2];  ///< By log2 of the node's size, minus 4.
  Context tall;
  Context vector_form[2];  ///< For luma and chroma.
  Context limited_range;
  vector_forms::VectorContexts vectors;
};

/// It reads no neighbour, so no line buffer is needed (H.265 9.3.4.2).
inline int cbf_luma_context(const Sps& sps, int transform_depth, int log2_size) {
  const bool fills_coding_block = transform_depth == 0;
  const bool is_largest = log2_size == sps.log2_max_transform_size;
  return fills_coding_block || (sps.has(FormatTool::cbf_context_by_size) && is_largest);
}

constexpr int split_transform_context(int log2_size) { return 5 - log2_size; }

/// Whether a node that splits says into which shape.
inline bool may_split_into_rectangles(const Sps& sps, bool is_lossy_inter, int log2_size) {
  return sps.has(FormatTool::rectangular_transforms) && is_lossy_inter && log2_size >= 4 &&
         log2_size <= sps.log2_max_transform_size;
}

/// Whether a coded square of a lossy unit says if it has a vector form.
inline bool may_have_vector_form(const Sps& sps, int log2_size) {
  return sps.has(FormatTool::vector_forms) && log2_size <= kLog2LargestVectorBlock;
}

/// scanIdx of an intra block (H.265 7.4.9.11). Inter blocks are scanned diagonally.
constexpr ScanOrder intra_scan_order(int mode, int log2_size, bool is_chroma, ChromaFormat format) {
  const int log2_largest = !is_chroma || format == ChromaFormat::yuv444 ? 3 : 2;
  if (log2_size > log2_largest) return ScanOrder::diagonal;
  if (mode >= 6 && mode <= 14) return ScanOrder::vertical;
  return mode >= 22 && mode <= 30 ? ScanOrder::horizontal : ScanOrder::diagonal;
}

/// Bin `i` of a last position's prefix has the context `offset + (i >> shift)`.
struct LastPositionContexts {
  int offset;
  int shift;
};

constexpr LastPositionContexts last_position_contexts(int log2_size, bool is_chroma) {
  if (is_chroma) return {15, log2_size - 2};
  return {3 * (log2_size - 2) + ((log2_size - 1) >> 2), (log2_size + 1) >> 2};
}

/// The prefix of each coordinate of a last position.
inline constexpr uint8_t kLastPrefix[32] = {0, 1, 2, 3, 4, 4, 5, 5, 6, 6, 6, 6, 7, 7, 7, 7,
                                            8, 8, 8, 8, 8, 8, 8, 8, 9, 9, 9, 9, 9, 9, 9, 9};
/// The lowest coordinate with each prefix.
inline constexpr uint8_t kLastPrefixStart[10] = {0, 1, 2, 3, 4, 6, 8, 12, 16, 24};

constexpr int last_suffix_bits(int prefix) { return prefix > 3 ? (prefix >> 1) - 1 : 0; }

/// `coded_neighbours` has bit 0 set if the sub-block to the right is coded, and bit 1 for the one
/// below.
constexpr int coded_sub_block_context(int coded_neighbours, bool is_chroma) {
  return (coded_neighbours != 0) + (is_chroma ? 2 : 0);
}

// The context of sig_coeff_flag (H.265 9.3.4.2.5) is significance_base() plus an entry of a
// pattern, except that the DC coefficient of a block has significance_dc_context(). Patterns 0 to 3
// are the values of `coded_neighbours`.

inline constexpr int kPattern4x4 = 4;
/// All zeros: with transform_skip_context_enabled_flag, the untransformed blocks of a plane share
/// one context, DC included.
inline constexpr int kPatternUntransformed = 5;

/// By scan order, pattern, and position in the scan of a sub-block.
inline constexpr auto kSignificancePatterns = [] {
  constexpr uint8_t kRaster[6][16] = {
      {2, 1, 1, 0, 1, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0},
      {2, 2, 2, 2, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0},
      {2, 1, 0, 0, 2, 1, 0, 0, 2, 1, 0, 0, 2, 1, 0, 0},
      {2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2},
      {0, 1, 4, 5, 2, 3, 4, 5, 6, 6, 8, 8, 7, 7, 8, 8},
      {},
  };
  std::array<std::array<std::array<uint8_t, 16>, 6>, 3> patterns{};
  for (int order = 0; order < 3; ++order) {
    for (int pattern = 0; pattern < 6; ++pattern) {
      for (int index = 0; index < 16; ++index) {
        const ScanPosition position = kScans[order][2][index];
        patterns[order][pattern][index] = kRaster[pattern][4 * position.y + position.x];
      }
    }
  }
  return patterns;
}();

constexpr int significance_pattern(int log2_size, int coded_neighbours) {
  return log2_size == 2 ? kPattern4x4 : coded_neighbours;
}

constexpr int significance_dc_context(bool is_chroma) { return is_chroma ? 27 : 0; }

constexpr int significance_untransformed_context(bool is_chroma) { return is_chroma ? 43 : 42; }

constexpr int significance_base(int log2_size, bool is_chroma, ScanOrder order,
                                bool is_dc_sub_block) {
  if (log2_size == 2) return significance_dc_context(is_chroma);
  if (is_chroma) return log2_size == 3 ? 36 : 39;
  const int by_size = log2_size > 3 ? 21 : (order == ScanOrder::diagonal ? 9 : 15);
  return by_size + (is_dc_sub_block ? 0 : 3);
}

/// ctxSet of a sub-block, plus 4 for chroma: it uses `greater1[4 * set + greater1Ctx]` and
/// `greater2[set]`. `after_large` says that the last sub-block with levels had a greater1 flag set.
constexpr int level_context_set(bool is_chroma, bool is_dc_sub_block, bool after_large) {
  return (is_chroma ? 4 : (is_dc_sub_block ? 0 : 2)) + after_large;
}

/// sbType: the index into `rice_statistics`.
constexpr int rice_statistic_index(bool is_chroma, bool is_untransformed) {
  return (is_chroma ? 0 : 2) + is_untransformed;
}

/// After the first coeff_abs_level_remaining of a sub-block (H.265 9.3.3.11).
constexpr void update_rice_statistic(uint8_t& statistic, int remainder) {
  if (remainder >= 3 << (statistic / 4)) {
    ++statistic;
  } else if (2 * remainder < 1 << (statistic / 4) && statistic > 0) {
    --statistic;
  }
}

}  // namespace tesela
