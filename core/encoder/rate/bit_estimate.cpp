#include "encoder/rate/bit_estimate.h"

#include <algorithm>
#include <array>

#include "encoder/rate/bit_trace.h"
#include "encoder/rate/picture_qp.h"
#include "encoder/rate/quantiser.h"

namespace tesela {
namespace {

/// The SATD of a cell, in quantiser steps, from which its bits grow only with the logarithm.
constexpr float kKneeCost = 28;
constexpr float kBitsPerSample = 0.3F;
/// Of the cells' columns and rows, every so many are looked at in large pictures.
constexpr int kSparseStep = 2;
constexpr int kLeastSparseColumns = 64;

/// How a cell's bits follow its energy: as a power of it up to a knee, and then as its logarithm.
struct Response {
  float log2_knee;  ///< Of the squared SATD, in squared quantiser steps.
  float power;
  float bits_per_sample;
};

/// By PictureKind. The curve at a picture's base quantiser gives the bits of its slice data.
constexpr std::array<Response, kPictureKinds> kResponses{{
#include "encoder/rate/bit_responses.inc"
}};
/// Even a picture that skips everything takes this much.
constexpr double kLeastBits = 16;
constexpr double kLeastBitsPerSample = 0.0001;

/// A picture that is reduced twice has more detail in a cell, for the same bits in a sample.
float cost_gain(const Config& config) { return config.log2_reduction > 1 ? 1.25F : 1; }

/// Calls `visit(squared cost, importance)` for a regular choice of cells, and gives their number.
template <typename Visit>
float visit_cells(const PlannedPicture& picture, const Visit& visit) {
  const SourcePicture& source = *picture.source;
  const Grid<float>& importance = source.importance;
  const int step = importance.columns() >= kLeastSparseColumns ? kSparseStep : 1;
  float cells = 0;
  for (int row = 0; row < importance.rows(); row += step) {
    for (int column = 0; column < importance.columns(); column += step) {
      uint16_t cost = source.intra_cost(column, row);
      for (const MotionField* field : {picture.to_past.get(), picture.to_future.get()}) {
        if (field == nullptr) continue;
        cost =
            std::min({cost, field->cells()(column, row).cost, field->cells()(column, row).bi_cost});
      }
      visit(static_cast<float>(cost) * static_cast<float>(cost), importance(column, row));
      ++cells;
    }
  }
  return cells;
}

}  // namespace

float guess_bits(const Config& config, const PlannedPicture& picture, float qp) {
  const float knee = kKneeCost * step_of(qp) * cost_gain(config);
  const float scale = 1 / (knee * knee);
  float sum = 0;
  const float cells = visit_cells(picture, [&](float energy, float importance) {
    sum += rough_log2(1 + energy * scale * importance);
  });
  return kBitsPerSample * sum / cells *
         static_cast<float>(config.coded_format.width * config.coded_format.height);
}

/// A doubling of the energy is worth one knot, so the curve is a histogram, convolved.
BitCurve estimate_curve(const Config& config, const PlannedPicture& picture) {
  constexpr int kBins = 40;
  const float step = step_of(picture_qp(config, picture, 0)) * cost_gain(config);
  const float scale = 1 / (step * step);
  std::array<float, kBins> histogram{};
  const float cells = visit_cells(picture, [&](float energy, float importance) {
    const auto bin = static_cast<int>(rough_log2(1 + energy * scale * importance));
    ++histogram[std::min(bin, kBins - 1)];
  });

  const Response& response = kResponses[static_cast<size_t>(kind_of(picture))];
  std::array<float, kBins + BitCurve::kKnots> bits{};  // By a bin's distance from a knot.
  for (int index = 0; index < std::ssize(bits); ++index) {
    const float excess = static_cast<float>(index - BitCurve::kKnots) - response.log2_knee;
    const float level = portable_exp2(response.power * excess);
    // Close to 1 the logarithm has too few digits, and its tangent serves.
    bits[index] =
        response.bits_per_sample * (level < 0.01F ? 1.44F * level : portable_log2(1 + level));
  }
  const double samples = config.coded_format.width * config.coded_format.height;
  const double least_bits = kLeastBits + samples * kLeastBitsPerSample;
  trace_estimate(picture.number(), static_cast<int>(kind_of(picture)), least_bits, samples / cells,
                 histogram);
  return BitCurve::of([&](int knot) {
    double sum = 0;
    for (int bin = 0; bin < kBins; ++bin)
      sum += histogram[bin] * bits[bin - knot + BitCurve::kKnots];
    return least_bits + samples * sum / cells;
  });
}

PictureKind kind_of(const PlannedPicture& picture) {
  if (picture.is_key() || picture.starts_scene) return PictureKind::intra;
  if (picture.is_anchor()) return PictureKind::anchor;
  if (!picture.is_referenced) return PictureKind::leaf;
  return picture.to_past->distance() > 2 ? PictureKind::far_inner : PictureKind::near_inner;
}

}  // namespace tesela
