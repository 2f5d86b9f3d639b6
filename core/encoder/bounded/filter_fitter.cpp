#include "encoder/bounded/filter_fitter.h"

#include <algorithm>
#include <cstring>

namespace tesela::bounded {
namespace {

struct alignas(64) Patch : std::array<int16_t, kPatchSize> {};

/// The mean size of the errors around each sample of a block, in quarters.
std::array<float, kPatchSize> local_sizes(const int16_t* sizes, ptrdiff_t stride) {
  std::array<int, kBlockSide*(kBlockSide + 2)> across;
  std::array<int, kBlockSide*(kBlockSide + 2)> own;
  for (int y = -1; y <= kBlockSide; ++y) {
    const int16_t* row = sizes + y * stride;
    for (int x = 0; x < kBlockSide; ++x) {
      across[(y + 1) * kBlockSide + x] = row[x - 1] + row[x] + row[x + 1];
      own[(y + 1) * kBlockSide + x] = row[x];
    }
  }
  std::array<float, kPatchSize> means;
  for (int i = 0; i < kPatchSize; ++i) {
    means[i] = static_cast<float>(across[i] + across[i + kBlockSide] + across[i + 2 * kBlockSide] -
                                  own[i + kBlockSide]) /
               8;
  }
  return means;
}

/// The blocks of a class lie scattered, so the processor cannot foresee them.
void prefetch(const Taps& taps, ptrdiff_t offset, ptrdiff_t stride) {
  for (int plane = 0; plane < taps.planes; ++plane) {
    const int16_t* centre = taps.plane_origins[plane] + offset + kBlockSide / 2;
    for (int y = -1; y <= kBlockSide; ++y) __builtin_prefetch(centre + y * stride);
  }
}

}  // namespace

struct FilterFitter::Regression {
  /// The target joins the taps as the second of a last pair. The bias takes the place of the first.
  Regression(const Taps& inputs, const LevelPlane& target, float errors_per_quarter)
      : taps(inputs), unit(errors_per_quarter) {
    constexpr PairPosition kTarget[] = {{-1, 0}};
    taps.add(target, kTarget, inputs.is_level[0]);
  }

  Taps taps;
  float unit;
  unsigned phases = 0;  ///< In a mosaic, a bit for each phase whose samples count.
};

void FilterFitter::add_block(const PlaneJob& job, const Regression& regression, Position block,
                             int16_t* column) {
  const int x = block.column * kBlockSide;
  const int y = block.row * kBlockSide;
  const ptrdiff_t offset = job.offset_of(x, y);
  const ptrdiff_t stride = job.samples->stride();
  const Taps& taps = regression.taps;
  Patch left;
  for (int line = 0; line < kBlockSide; ++line) {
    std::memcpy(&left[line * kBlockSide], job.samples->row(y + line) + x - 1,
                kBlockSide * sizeof left[0]);
  }
  Patch peaks;
  kernels_.gather_differences(
      {taps.origins.data(), taps.is_level.data(), taps.pairs, offset, stride}, left.data(), column,
      peaks.data());
  std::fill_n(column + (taps.count() - 2) * kMatrixPitch, kPatchSize, kBiasInput);

  // Each sample is scaled so that its error is about kTypicalError, unless an input would overflow.
  constexpr float kTypicalError = 24;
  int16_t peak = 0;
  for (const int16_t value : peaks) peak = std::max(peak, value);
  const int shift = std::max(floor_log2(peak | 1) - 7, 0);
  const auto sizes = local_sizes(job.sizes->row(0) + offset, stride);
  const float target = kTypicalError * static_cast<float>(1 << shift) / regression.unit;
  Patch gains;
  for (int i = 0; i < kPatchSize; ++i) {
    const auto largest = static_cast<float>(std::max((peaks[i] >> shift) + 1, kBiasInput));
    gains[i] =
        static_cast<int16_t>(std::min(target / (sizes[i] + 1) + 0.75F, kLargestInput / largest));
  }
  const int width = job.samples->width() - x;
  const int height = job.samples->height() - y;
  if (y == 0 || width < kBlockSide || height < kBlockSide) {
    for (int i = 0; i < kPatchSize; ++i) {
      const int line = i / kBlockSide;
      if (y + line == 0 || line >= height || i % kBlockSide >= width) gains[i] = 0;
    }
  }
  for (int i = 0; job.phases > 1 && i < kPatchSize; ++i) {
    if ((regression.phases >> mosaic_phase(i % kBlockSide, i / kBlockSide) & 1) == 0) gains[i] = 0;
  }
  kernels_.weigh(column, taps.count(), shift, gains.data());
}

void FilterFitter::observe(const PlaneJob& job, const Regression& regression,
                           NormalEquations& equations) {
  for (size_t first = 0; first < picked_.size(); first += kMatrixPatches) {
    const int patches = static_cast<int>(std::min<size_t>(picked_.size() - first, kMatrixPatches));
    for (int patch = 0; patch < patches; ++patch) {
      if (first + patch + 1 < picked_.size()) {
        const auto [column, row] = picked_[first + patch + 1];
        prefetch(regression.taps, job.offset_of(column * kBlockSide, row * kBlockSide),
                 job.samples->stride());
      }
      add_block(job, regression, picked_[first + patch], matrix_->values + patch * kPatchSize);
    }
    equations.add(kernels_, matrix_->values, patches);
  }
}

void FilterFitter::fit(const PlaneJob& job, const FitSettings& settings,
                       std::span<const FilterClass> known, FittedClasses& classes) {
  if (!matrix_) matrix_ = std::make_unique<Matrix>();
  for (auto& blocks : blocks_) blocks.clear();
  for (int row = 0; row < job.modes->rows(); ++row) {
    for (int column = 0; column < job.modes->columns(); ++column) {
      const int mode = (*job.modes)(column, row);
      if (mode < kFitted) continue;
      blocks_[mode - kFitted].push_back(
          {static_cast<uint16_t>(column), static_cast<uint16_t>(row)});
    }
  }

  const auto step = static_cast<float>(job.bounds.step());
  Regression prediction(job.prediction_taps, *job.source, step / 4);
  Regression scale(job.scale_taps, *job.sizes, 1);
  ++classes.fits;
  for (int index = 0; index < classes.count * job.phases; ++index) {
    const std::vector<Position>& blocks = blocks_[index / job.phases];
    if (blocks.empty()) continue;
    // In a small class of a mosaic, both greens share their filters, and so do red and blue.
    constexpr size_t kBlocksForFourPhases = 400;
    const bool is_shared = job.phases > 1 && blocks.size() < kBlocksForFourPhases;
    if (is_shared && index % 2 == 1) {
      classes.filters[index] = classes.filters[index - 1];
      continue;
    }
    prediction.phases = scale.phases = (is_shared ? 3U : 1U) << index % job.phases;
    const int share = is_shared ? job.phases / 2 : job.phases;
    const size_t enough_blocks = size_t{24} * share;
    const size_t stride = std::clamp<size_t>(blocks.size() / enough_blocks, 1, settings.sampling);
    picked_.clear();
    for (size_t at = classes.fits % stride; at < blocks.size(); at += stride) {
      picked_.push_back(blocks[at]);
    }
    const double samples =
        settings.horizon * kPatchSize * static_cast<double>(blocks.size()) / share;
    FilterClass& filters = classes.filters[index];

    classes.predictions[index].fade(job.prediction_taps.count(), settings.memory);
    observe(job, prediction, classes.predictions[index]);
    classes.predictions[index].solve({known[index].prediction, samples, true}, filters.prediction,
                                     scratch_);
    filters.prediction.balance(job.prediction_taps);

    classes.scales[index].fade(job.scale_taps.count(), settings.memory);
    observe(job, scale, classes.scales[index]);
    classes.scales[index].solve({known[index].scale, samples, false}, filters.scale, scratch_);
  }
}

}  // namespace tesela::bounded
