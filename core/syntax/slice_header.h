#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "base/status.h"
#include "bitstream/bit_reader.h"
#include "bitstream/bit_writer.h"
#include "bitstream/nal.h"
#include "syntax/pps.h"
#include "syntax/reference_set.h"
#include "syntax/sps.h"

namespace tesela {

/// The values are H.265's slice_type.
enum class SliceType : uint8_t { b = 0, p = 1, i = 2 };

inline constexpr int kMaxMergeCandidates = 5;

struct Weight {
  int16_t scale = 1;   ///< Over 2 to the power of WeightTable::log2_denominator.
  int16_t offset = 0;  ///< At the bit depth of the samples.

  bool operator==(const Weight&) const = default;
};

/// pred_weight_table(), with the derived values of H.265 7.4.7.3.
struct WeightTable {
  std::array<int, 2> log2_denominators{};  ///< For luma and chroma.
  /// By list, reference index and plane.
  std::array<std::array<std::array<Weight, 3>, kMaxReferences>, 2> weights{};

  bool operator==(const WeightTable&) const = default;

  int log2_denominator(int plane) const { return log2_denominators[plane > 0]; }
  /// The weight that changes nothing.
  Weight neutral(int plane) const {
    return {static_cast<int16_t>(1 << log2_denominator(plane)), 0};
  }
  /// Sets the denominators, and makes all weights neutral.
  void reset(int log2_luma_denominator, int log2_chroma_denominator);
};

struct ListModification {
  bool enabled = false;
  std::array<uint8_t, kMaxReferences> entries{};  ///< Indices into the initial list.

  bool operator==(const ListModification&) const = default;
};

/// What all segments of a slice share. After reading, a field that was not sent holds its inferred
/// value; a writer ignores such a field.
struct SliceParameters {
  int slice_address = 0;  ///< SliceAddrRs: the `address` of the independent segment.
  SliceType type = SliceType::i;
  bool output = true;
  int poc_lsb = 0;
  ShortTermSet short_term;  ///< A writer refers to an equal set of the SPS, if there is one.
  LongTermSet long_term;
  bool temporal_mvp = false;
  bool sao_luma = false;
  bool sao_chroma = false;

  std::array<int, 2> reference_count{};  ///< 0 for a list that the slice type lacks.
  std::array<ListModification, 2> list_modification{};
  bool mvd_l1_zero = false;
  bool cabac_init = false;
  int collocated_list = 0;
  int collocated_index = 0;
  WeightTable weights;  ///< Only if `is_weighted`.
  int merge_candidates = kMaxMergeCandidates;

  int qp = 26;
  ChromaQpOffsets chroma_qp_offset{};  ///< On top of the PPS's.
  bool cu_chroma_qp_offsets = false;
  Deblocking deblocking;  ///< May differ from the PPS's only with Pps::deblocking_override.
  bool loop_filter_across_slices = true;

  bool operator==(const SliceParameters&) const = default;

  bool is_intra() const { return type == SliceType::i; }
  bool is_b() const { return type == SliceType::b; }
  int list_count() const { return 2 - static_cast<int>(type); }
  bool is_weighted(const Pps& pps) const {
    return is_b() ? pps.weighted_biprediction : !is_intra() && pps.weighted_prediction;
  }
  /// initType of H.265 9.3.2.2.
  int cabac_init_type() const { return is_intra() ? 0 : (is_b() != cabac_init ? 2 : 1); }
  /// NumPicTotalCurr.
  int used_reference_count() const;
};

/// slice_segment_header().
struct SliceHeader : SliceParameters {
  bool first_in_picture = true;
  bool no_output_of_prior_pictures = false;
  int pps_id = 0;
  bool dependent = false;
  int address = 0;  ///< Of the segment's first CTU, in raster order.
  /// The size of each substream but the last, in escaped bytes: see escaped_size.
  std::vector<uint32_t> entry_points;

  bool operator==(const SliceHeader&) const = default;
};

/// Reads up to `pps_id`, with which the caller finds the parameter sets.
Status read_slice_start(BitReader& bits, NalType nal_type, SliceHeader& header);

/// Reads the rest, and leaves `bits` at the slice data. `pps` must have passed `check_pps`.
/// A dependent segment leaves the SliceParameters alone, so pass the header of the segment before;
/// the caller must know that there was one in this picture, and that it was read without error.
Status read_slice_header(BitReader& bits, NalType nal_type, const Sps& sps, const Pps& pps,
                         SliceHeader& header);

/// Writes the whole header, with its byte alignment.
Status write_slice_header(const SliceHeader& header, NalType nal_type, const Sps& sps,
                          const Pps& pps, BitWriter& bits);

}  // namespace tesela
