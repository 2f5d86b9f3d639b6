#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "base/arithmetic.h"
#include "base/plane.h"
#include "bitstream/cabac_decoder.h"
#include "vector_forms/codebook.h"

// The vector forms code a block's samples in groups of 2x2, in place of a transform.
//
// Which points are in bounds depends on the prediction, which a parser does not have. So the
// indices of a block travel as one string of bypass bins behind its length, and only
// `reconstruct_vectors` takes that apart.

namespace tesela::vector_forms {

enum class VectorForm : uint8_t { shell_max, shell_sum, trained };

/// What the stream holds for one block of one plane.
struct VectorCode {
  static constexpr int kMaxSide = 16;
  static constexpr int kMaxGroups = kMaxSide * kMaxSide / 4;
  static constexpr int kMaxBits = 32 * kMaxGroups;

  VectorForm form = VectorForm::shell_max;
  uint8_t columns = 0;  ///< Of groups.
  uint8_t rows = 0;
  uint16_t bit_count = 0;
  /// Of each group, row by row. In the trained form it is 1 for any group that has codewords.
  std::array<uint8_t, kMaxGroups> norms{};
  std::array<uint8_t, kMaxBits / 8> bits{};  ///< The first is the highest of its byte.

  int groups() const { return columns * rows; }
  int coded_groups() const {
    return groups() - static_cast<int>(std::count(norms.begin(), norms.begin() + groups(), 0));
  }
};

/// What both sides know of a block. Its sides are even, and at most VectorCode::kMaxSide.
template <typename Pixel>
struct VectorBlock {
  Plane<const Pixel> prediction;
  int width;
  int height;
  int low;  ///< The bounds of the samples.
  int high;
  int step;  ///< Of the lattice, in samples; at least 1.
};

/// Quantises `source`. `lambda` is the squared error that one bit is worth.
template <typename Pixel>
VectorCode choose_vectors(VectorForm form, const VectorBlock<Pixel>& block,
                          Plane<const Pixel> source, float lambda, CodebookCache& codebooks);

/// `out` may be the prediction. False if the code is damaged; `out` is in bounds all the same.
template <typename Pixel>
bool reconstruct_vectors(const VectorCode& code, const VectorBlock<Pixel>& block, Plane<Pixel> out,
                         CodebookCache& codebooks);

/// A Context of 0 is the even state, where all of these start.
struct VectorContexts {
  static constexpr int kUnaryBins = 6;
  static constexpr int kNeighbourhoods = 4;

  std::array<Context, 2> form{};
  /// By form, the norms to the left and above, and bin.
  std::array<std::array<std::array<Context, kUnaryBins>, kNeighbourhoods>, 3> norm{};

  bool operator==(const VectorContexts&) const = default;

  auto& for_group(const VectorCode& code, int group) {
    const int left = group % code.columns > 0 ? code.norms[group - 1] : 0;
    const int above = group >= code.columns ? code.norms[group - code.columns] : 0;
    return norm[static_cast<int>(code.form)]
               [std::min(ceil_log2(left + above + 1), kNeighbourhoods - 1)];
  }
};

namespace detail {

constexpr int unary_bins(VectorForm form) {
  return form == VectorForm::trained ? 1 : VectorContexts::kUnaryBins;
}

constexpr int length_order(int coded_groups) { return floor_log2(coded_groups) + 3; }

template <typename Coder>
void write_exp_golomb(Coder& coder, int value, int order) {
  for (; value >= 1 << order; ++order) {
    coder.bypass(1, 1);
    value -= 1 << order;
  }
  coder.bypass(value, order + 1);
}

}  // namespace detail

/// `coder` is any of those in cabac_encoder.h.
template <typename Coder>
void write_vectors(Coder& coder, VectorContexts& contexts, const VectorCode& code) {
  const bool is_trained = code.form == VectorForm::trained;
  coder.bin(contexts.form[0], is_trained);
  if (!is_trained) coder.bin(contexts.form[1], code.form == VectorForm::shell_sum);
  const int bins = detail::unary_bins(code.form);
  for (int group = 0; group < code.groups(); ++group) {
    auto& unary = contexts.for_group(code, group);
    const int norm = code.norms[group];
    for (int bin = 0; bin < bins && bin <= norm; ++bin) coder.bin(unary[bin], norm > bin);
    if (!is_trained && norm >= bins) detail::write_exp_golomb(coder, norm - bins, 1);
  }
  const int coded_groups = code.coded_groups();
  if (coded_groups == 0) return;
  detail::write_exp_golomb(coder, code.bit_count, detail::length_order(coded_groups));
  for (int first = 0; first < code.bit_count; first += 8) {
    const int count = std::min(8, code.bit_count - first);
    coder.bypass(code.bits[first / 8] >> (8 - count), count);
  }
}

/// False if a value is out of range; `code` is safe to reconstruct all the same.
bool read_vectors(CabacDecoder& decoder, VectorContexts& contexts, int width, int height,
                  VectorCode& code);

}  // namespace tesela::vector_forms
