#include "encoder/lookahead/matrix_fit.h"

#include <algorithm>
#include <numeric>

#include "encoder/block_matcher.h"
#include "encoder/rate/quantiser.h"
#include "encoder/search/scaling_tables.h"

namespace tesela {
namespace {

constexpr std::array<uint8_t, 7> kFactors{kFlatFactor, 15, 17, 14, 18, 13, 20};
constexpr int kBands = 4;
/// Blocks are sampled until they hold about this many coefficients.
constexpr int kSampledCoefficients = 1 << 17;
/// The squared steps of error that a bit is worth: that for which a step of one suits dense levels.
constexpr float kFitLambda = 0.1155F;
/// Bits that a factor must save for each nonzero level, beyond what it seems to: the search adapts
/// to flat matrices better than this model does.
constexpr float kScepticism = 0.4F;
/// What it costs to send a factor that is not flat.
constexpr int kFactorBits = 8;
/// These two, in steps, imitate the search's choice of levels.
constexpr float kDeadZone = 0.7F;
constexpr float kRounding = 0.42F;
/// See MatchTarget::bit_cost; for 8-bit samples.
constexpr int kMatchBitCost = 64;

constexpr int band_of(int x, int y, int log2_size) {
  const int eighths = (8 * (x + y)) >> log2_size;
  return eighths < 1 ? 0 : eighths < 3 ? 1 : eighths < 6 ? 2 : 3;
}

/// What one factor makes of the coefficients of one band.
class Trial {
 public:
  static constexpr int kActivities = 4;

  /// `steps` is the coefficient over the flat step. Entropy is taken apart for each `activity`, as
  /// contexts do it.
  void add(float steps, float factor, int activity) {
    const float scaled = steps * kFlatFactor / factor;
    const int level = scaled < kDeadZone ? 0 : static_cast<int>(scaled + kRounding);
    const float error = steps - static_cast<float>(level) * factor / kFlatFactor;
    const int escape_bits = level > 3 ? floor_log2(level) : 0;
    plain_bits_ += error * error / kFitLambda + static_cast<float>((level > 0) + escape_bits);
    ++counts_[activity][level > 3 ? 2 + escape_bits : level];
    levels_ += level > 0;
  }

  int levels() const { return levels_; }

  double cost() const {
    const auto weighted_log = [](int count) {
      return count > 0 ? count * static_cast<double>(portable_log2(static_cast<float>(count))) : 0;
    };
    double bits = plain_bits_;
    for (const auto& counts : counts_) {
      bits += weighted_log(std::accumulate(counts.begin(), counts.end(), 0));
      for (const int count : counts) bits -= weighted_log(count);
    }
    return bits;
  }

 private:
  double plain_bits_ = 0;
  int levels_ = 0;
  /// Of the levels up to 3, and then of each doubling.
  std::array<std::array<int, 34>, kActivities> counts_{};
};

template <typename Pixel>
class MatrixFitter {
 public:
  MatrixFitter(const Config& config, const SourcePicture& picture, float qp)
      : config_(config),
        kernels_(best_instruction_set(config.settings.instruction_limit)),
        picture_(picture),
        qp_(qp) {}

  /// Returns the bits saved if the whole picture had this transform size.
  float fit(int log2_size, const SourcePicture* other, ScalingMatrix& matrix) {
    trials_ = {};
    const int columns = config_.coded_format.width >> log2_size;
    const int blocks = columns * (config_.coded_format.height >> log2_size);
    const int stride = (blocks / (kSampledCoefficients >> 2 * log2_size)) | 1;
    for (int index = 0; index < blocks; index += stride) {
      add_block({(index % columns) << log2_size, (index / columns) << log2_size, 1 << log2_size,
                 1 << log2_size},
                other);
    }
    std::array<uint8_t, kBands> factors{};
    double saved = 0;
    for (int band = 0; band < kBands; ++band) {
      const auto& trials = trials_[band];
      double best =
          trials[0].cost() - kScepticism * static_cast<float>(trials[0].levels()) - kFactorBits;
      saved += best;
      factors[band] = kFlatFactor;
      for (size_t index = 1; index < kFactors.size(); ++index) {
        if (trials[index].cost() >= best) continue;
        best = trials[index].cost();
        factors[band] = kFactors[index];
      }
      saved -= best;
    }
    const int log2_side = std::min(log2_size, 3);
    for (int index = 0; index < 1 << 2 * log2_side; ++index) {
      matrix.values[index] =
          factors[band_of(index & ((1 << log2_side) - 1), index >> log2_side, log2_side)];
    }
    if (matrix_has_dc(log2_size - 2)) matrix.dc = factors[0];
    return static_cast<float>(saved * stride);
  }

 private:
  void transform(const Block& block, const SourcePicture* other) {
    const int depth = config_.coded_format.luma_depth;
    const Plane<const Pixel> source =
        picture_.picture.template plane<Pixel>(0).at(block.x, block.y);
    const auto forward = kernels_.transform.forward[dct_of_size(floor_log2(block.width))];
    if (other == nullptr) {
      // A stride of 0 repeats the row above: vertical prediction.
      return forward(coefficients_, source, {source.row(-1), 0}, depth);
    }
    BlockMatcher<Pixel> matcher(kernels_,
                                {source,
                                 other->picture.template plane<Pixel>(0).at(block.x, block.y),
                                 block.width,
                                 block.height,
                                 depth,
                                 VectorRange::within(other->picture, block),
                                 {},
                                 kMatchBitCost << (depth - 8)});
    matcher.try_start({});
    matcher.descend();
    matcher.begin_fractions(false);
    forward(coefficients_, source, matcher.predict(matcher.best()), depth);
  }

  void add_block(const Block& block, const SourcePicture* other) {
    transform(block, other);
    const int log2_size = floor_log2(block.width);
    const int cell = config_.log2_cell_size();
    // Later pictures, which the inter matrices serve, matter less than the one that starts a scene.
    const float doublings = portable_log2(picture_.importance(block.x >> cell, block.y >> cell)) /
                            (other ? 2.0F : 1.0F);
    const float qp = std::max(qp_ - kQpPerDoubling * doublings, kLowestIdealQp);
    const int transform_gain = 128 >> log2_size;
    const float to_steps = 1 / (step_of(qp) * static_cast<float>(transform_gain));
    const std::span coefficients(coefficients_, 1U << 2 * log2_size);
    const auto large = static_cast<int>(std::ranges::count_if(coefficients, [&](int value) {
      return static_cast<float>(std::abs(value)) * to_steps > 1;
    }));
    if (large == 0) return;
    const int activity =
        std::min(Trial::kActivities - 1, floor_log2(1 + (32 * large >> 2 * log2_size)));
    for (int index = 0; index < std::ssize(coefficients); ++index) {
      auto& trials = trials_[band_of(index & (block.width - 1), index >> log2_size, log2_size)];
      for (size_t factor = 0; factor < kFactors.size(); ++factor) {
        trials[factor].add(static_cast<float>(std::abs(coefficients[index])) * to_steps,
                           kFactors[factor], activity);
      }
    }
  }

  alignas(64) int16_t coefficients_[32 * 32] = {};
  const Config& config_;
  const EncoderKernels<Pixel> kernels_;
  const SourcePicture& picture_;
  const float qp_;
  std::array<std::array<Trial, kFactors.size()>, kBands> trials_;
};

template <typename Pixel>
FittedMatrices fit_all(const Config& config, const SourcePicture& picture,
                       const SourcePicture* other, float qp) {
  MatrixFitter<Pixel> fitter(config, picture, qp);
  FittedMatrices fitted{flat_scaling_list()};
  for (int size_id = 0; size_id < kMatrixSizes; ++size_id) {
    auto& matrices = fitted.list.matrices[size_id];
    float saved = fitter.fit(size_id + 2, nullptr, matrices[matrix_id(true, 0)]);
    if (other != nullptr) saved += fitter.fit(size_id + 2, other, matrices[matrix_id(false, 0)]);
    fitted.saved_bits += saved / kMatrixSizes;
  }
  return fitted;
}

}  // namespace

ScalingList flat_scaling_list() {
  ScalingList list;
  for (int size_id = 0; size_id < kMatrixSizes; ++size_id) {
    for (int id = 0; id < kMatricesPerSize; id += matrix_id_step(size_id)) {
      std::fill_n(list.matrices[size_id][id].values.begin(),
                  matrix_side(size_id) * matrix_side(size_id), kFlatFactor);
    }
  }
  return list;
}

FittedMatrices fit_matrices(const Config& config, const SourcePicture& picture,
                            const SourcePicture* other, float qp) {
  return config.coded_format.bytes_per_sample() == 1
             ? fit_all<uint8_t>(config, picture, other, qp)
             : fit_all<uint16_t>(config, picture, other, qp);
}

}  // namespace tesela
