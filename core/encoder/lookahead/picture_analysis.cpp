#include "encoder/lookahead/picture_analysis.h"

#include <algorithm>
#include <cmath>

#include "base/arithmetic.h"
#include "base/portable_math.h"

namespace tesela {
namespace {

/// SSIM divides an error by twice the local variance plus this.
constexpr float kFlatVariance = 58.5F;
/// At strength 1, visibility goes with this power of SSIM's weight.
constexpr float kMaskingExponent = 0.6F;
constexpr float kSsimMaskingExponent = 1.0F;

template <typename Pixel>
void reduce(const Config& config, const EncoderKernels<Pixel>& kernels,
            const EncoderKernels<uint8_t>& reduced_kernels, SourcePicture& source) {
  const PictureFormat& format = source.picture.format();
  const int cell = 1 << config.log2_cell_size();
  const int width = kCellSize * divide_up(format.width, cell);
  const int height = kCellSize * divide_up(format.height, cell);
  source.reduced.allocate({width, height, ChromaFormat::grey}, SourcePicture::kReducedMargin);
  const Plane<const Pixel> luma = source.picture.plane<Pixel>(0);
  const Plane<uint8_t> out = source.reduced.plane<uint8_t>(0);
  for (int y = 0; y < height; ++y) {
    if (config.log2_reduction == 1) {
      kernels.analysis.halve_row(out.row(y), luma.at(0, 2 * y), width, format.luma_depth);
      continue;
    }
    constexpr int kStride = kMaxPictureSide / 2 + 64;
    alignas(64) uint8_t halves[2 * kStride];
    for (int row = 0; row < 2; ++row) {
      kernels.analysis.halve_row(&halves[row * kStride], luma.at(0, 4 * y + 2 * row), 2 * width,
                                 format.luma_depth);
    }
    reduced_kernels.analysis.halve_row(out.row(y), {halves, kStride}, width, 8);
  }
  source.reduced.extend_rows(0, height);
}

uint32_t intra_cost_of(const EncoderKernels<uint8_t>& kernels, Plane<const uint8_t> block) {
  constexpr uint32_t kFlatCost = 16;
  IntraEdge<uint8_t> edge;
  std::copy_n(&block(-1, -1), 17, edge.corner());
  for (int y = 0; y <= 8; ++y) edge.corner()[-1 - y] = block(-1, std::min(y, 7));
  alignas(64) uint8_t prediction[64];
  uint32_t best = UINT32_MAX;
  for (const int mode : {kPlanarMode, kHorizontalMode, kVerticalMode}) {
    kernels.intra.predict[1]({prediction, 8}, edge, mode, true, 8);
    best = std::min(best, kernels.distortion.satd[width_class(8)](block, {prediction, 8}, 8));
    if (best < kFlatCost) break;
  }
  return best;
}

void estimate_intra_costs(const EncoderKernels<uint8_t>& kernels, SourcePicture& source) {
  // No block is free, and a ratio of costs must be defined on flat ones.
  constexpr uint32_t kModeCost = 8;
  const Plane<const uint8_t> reduced = source.reduced.plane<uint8_t>(0);
  Grid<uint16_t>& costs = source.intra_cost;
  costs.resize(source.reduced.format().width / kCellSize,
               source.reduced.format().height / kCellSize);
  source.total_intra_cost = 0;
  for (int row = 0; row < costs.rows(); ++row) {
    for (int column = 0; column < costs.columns(); ++column) {
      const uint32_t cost =
          intra_cost_of(kernels, reduced.at(kCellSize * column, kCellSize * row)) + kModeCost;
      costs(column, row) = static_cast<uint16_t>(cost);
      source.total_intra_cost += cost;
    }
  }
}

/// The mean of SSIM's weight over the 8x8 blocks of a cell; of every other one, in large cells.
template <typename Pixel>
float ssim_weight(const EncoderKernels<Pixel>& kernels, Plane<const Pixel> cell, int cell_size,
                  int bit_depth) {
  const float to_8_bits = 1.0F / static_cast<float>(64 * 64 << 2 * (bit_depth - 8));
  float sum = 0;
  for (int index = 0; index < 4; ++index) {
    const Plane<const Pixel> block =
        cell.at((index & 1) * cell_size / 2, index / 2 * cell_size / 2);
    const SampleMoments moments = kernels.distortion.moments[width_class(8)](block, 8);
    const auto spread =
        static_cast<int64_t>(64 * moments.sum_of_squares - uint64_t{moments.sum} * moments.sum);
    sum += 1 / (2 * to_8_bits * static_cast<float>(spread) + kFlatVariance);
  }
  return sum / 4;
}

/// Texture masks errors. The mean quantiser of the picture stays as it is.
template <typename Pixel>
void estimate_visibility(const Config& config, const EncoderKernels<Pixel>& kernels,
                         SourcePicture& source) {
  Grid<float>& visibility = source.visibility;
  visibility.resize(source.intra_cost.columns(), source.intra_cost.rows());
  if (config.aq_strength == 0) return visibility.fill(1);

  const Plane<const Pixel> luma = source.picture.plane<Pixel>(0);
  const int cell = 1 << config.log2_cell_size();
  double sum = 0;
  for (int row = 0; row < visibility.rows(); ++row) {
    for (int column = 0; column < visibility.columns(); ++column) {
      visibility(column, row) = portable_log2(ssim_weight(
          kernels, luma.at(column * cell, row * cell), cell, config.coded_format.luma_depth));
      sum += visibility(column, row);
    }
  }
  const auto mean = static_cast<float>(sum / (visibility.columns() * visibility.rows()));
  const float exponent =
      config.aq_strength *
      (config.settings.tune == Tune::ssim ? kSsimMaskingExponent : kMaskingExponent);
  for (float& value : visibility) value = portable_exp2(exponent * (value - mean));
}

/// From a quarter of the rows.
template <typename Pixel>
PlaneStatistics measure_plane(const EncoderKernels<Pixel>& kernels, const Picture& picture,
                              int plane) {
  const Plane<const Pixel> samples = picture.plane<Pixel>(plane);
  const int width = picture.format().plane_width(plane);
  const int height = picture.format().plane_height(plane);
  const int step = width >= 64 ? 64 : 4;
  double sum = 0;
  double squares = 0;
  double count = 0;
  for (int y = 0; y + 4 <= height; y += 16) {
    for (int x = 0; x + step <= width; x += step) {
      const auto moments = kernels.distortion.moments[width_class(step)](samples.at(x, y), 4);
      sum += moments.sum;
      squares += static_cast<double>(moments.sum_of_squares);
      count += 4 * step;
    }
  }
  const double mean = sum / count;
  return {static_cast<float>(mean),
          static_cast<float>(std::sqrt(std::max(0.0, squares / count - mean * mean)))};
}

}  // namespace

template <typename Pixel>
void analyse_picture(const Config& config, const EncoderKernels<Pixel>& kernels,
                     const EncoderKernels<uint8_t>& reduced_kernels, SourcePicture& source) {
  const PictureFormat& format = source.picture.format();
  source.picture.extend_rows(0, format.height);
  reduce(config, kernels, reduced_kernels, source);
  estimate_intra_costs(reduced_kernels, source);
  estimate_visibility(config, kernels, source);
  if (config.weighted_prediction) {
    for (int plane = 0; plane < format.planes(); ++plane) {
      source.statistics[plane] = measure_plane(kernels, source.picture, plane);
    }
  }
}

template void analyse_picture(const Config&, const EncoderKernels<uint8_t>&,
                              const EncoderKernels<uint8_t>&, SourcePicture&);
template void analyse_picture(const Config&, const EncoderKernels<uint16_t>&,
                              const EncoderKernels<uint8_t>&, SourcePicture&);

}  // namespace tesela
