#include "encoder/lookahead/temporal_filter.h"

#include <algorithm>
#include <array>

#include "encoder/block_matcher.h"
#include "encoder/rate/quantiser.h"

namespace tesela {
namespace {

constexpr int kBlock = kFilterBlock;
constexpr int kMaxNeighbours = 2 * kMaxFilterRadius;

/// The best target for a block is the mean of all blocks that will copy it. So a neighbour that
/// matches perfectly has this weight, where the picture itself has 1, times a power of their
/// number.
constexpr float kStrength = 0.18F;
constexpr float kHeirsPower = 0.6F;
constexpr float kFewestHeirs = 2;
/// For a picture whose importance is not measured.
constexpr float kUsualHeirs = 3;
/// A neighbour's weight is divided by one plus this for each picture in between.
constexpr float kDistanceDecay = 0.15F;
constexpr float kLeastWeight = 0.02F;
/// The error of a block, in quantiser steps, at which its weight is halved.
constexpr float kBlockTolerance = 0.17F;
/// The difference of a sample, in quantiser steps, at which its weight is 0.
constexpr float kSampleTolerance = 1.2F;
/// The mean absolute error, in quantiser steps, at which a block counts as lost.
constexpr float kLostError = 0.5F;
constexpr int kFilterBitCost = 48;
/// Tolerances follow this power of the step, since noise is the same at any quantiser.
constexpr float kStepPower = 0.6F;
constexpr float kPivotQp = 36;

template <typename Pixel>
class BlockFilter {
 public:
  BlockFilter(const Config& config, const EncoderKernels<Pixel>& kernels,
              const PlannedPicture& picture, float qp)
      : config_(config),
        kernels_(kernels),
        picture_(picture),
        format_(picture.source->picture.format()),
        step_(step_of(kPivotQp + (qp - kPivotQp) * kStepPower) *
              static_cast<float>(1 << (format_.luma_depth - 8))) {}

  void filter(int x, int y, Picture& out) {
    count_ = 0;
    const float heirs = heirs_of(x, y);
    strength_ = kStrength * portable_exp2(kHeirsPower * rough_log2(heirs));
    for (int side = 0; side < 2 && heirs >= kFewestHeirs; ++side) {
      Vector previous;
      for (int index = 0; index < kMaxFilterRadius && picture_.neighbours[side][index]; ++index) {
        const Vector guess =
            index == 0 ? first_guess(x, y, side) : stretch(previous, index + 1, index);
        if (!match(x, y, side, index, guess)) break;
        previous = vectors_[side][index];
      }
    }
    for (int plane = 0; plane < format_.planes(); ++plane) blend_plane(x, y, plane, out);
  }

 private:
  struct Match {
    const Picture* picture;
    Vector vector;
    float strength;
  };

  float heirs_of(int x, int y) const {
    if (!config_.propagation) return kUsualHeirs;
    const int column = x >> config_.log2_cell_size();
    const int row = y >> config_.log2_cell_size();
    const SourcePicture& source = *picture_.source;
    // Less the block itself, but above 0 for the logarithm.
    return source.importance(column, row) / source.visibility(column, row) - 0.99F;
  }

  /// Motion over one picture, from the lookahead, or from the other side.
  Vector first_guess(int x, int y, int side) const {
    if (side == 1 && picture_.neighbours[0][0]) return Vector() - vectors_[0][0];
    if (!picture_.to_past) return {};
    const Grid<FieldCell>& cells = picture_.to_past->cells();
    const int reduction = 1 << config_.log2_reduction;
    const Vector vector = cells(x / (kCellSize * reduction), y / (kCellSize * reduction)).vector;
    return stretch(vector, side == 0 ? reduction : -reduction, picture_.to_past->distance());
  }

  /// There are too many rows in use for the processor to foresee.
  void prefetch_ahead(const Picture& other, int x, int y, int column) const {
    constexpr int kLine = 64 / sizeof(Pixel);
    const int first = column / kBlock % (kLine / kBlock) * (kBlock * kBlock / kLine);
    const Plane<const Pixel> ahead = other.plane<Pixel>(0).at(
        clip(x + kLine + kBlock, 0, format_.width), clip(y, 0, format_.height) + first);
    for (int row = 0; row < kBlock * kBlock / kLine; ++row) __builtin_prefetch(ahead.row(row));
  }

  /// False if the block is lost, so that pictures further away need not be searched.
  bool match(int x, int y, int side, int index, Vector guess) {
    const Picture& other = picture_.neighbours[side][index]->picture;
    Vector& vector = vectors_[side][index];
    const int depth = format_.luma_depth;
    BlockMatcher<Pixel> matcher(kernels_, {source(0).at(x, y),
                                           other.plane<Pixel>(0).at(x, y),
                                           kBlock,
                                           kBlock,
                                           depth,
                                           VectorRange::within(other, {x, y, kBlock, kBlock}),
                                           {guess, vector},
                                           kFilterBitCost << (depth - 8)});
    prefetch_ahead(other, x + (guess.x >> 2), y + (guess.y >> 2), x);
    matcher.try_start(guess);
    if (matcher.error() > 0) {
      matcher.try_start(vector);
      matcher.try_start({});
      matcher.descend();
      const auto error = static_cast<float>(matcher.error()) / (kBlock * kBlock);
      if (index == 0 && error > kBlockTolerance * step_) matcher.explore();
      matcher.begin_fractions(false);
      matcher.refine(1, 1);
    }
    vector = matcher.best();
    if (static_cast<float>(matcher.error()) > kLostError * step_ * kBlock * kBlock) return false;
    matches_[count_++] = {&other, vector,
                          strength_ / (1 + kDistanceDecay * static_cast<float>(index))};
    return true;
  }

  Plane<const Pixel> source(int plane) const {
    return picture_.source->picture.template plane<Pixel>(plane);
  }

  Plane<const Pixel> predict(const Match& match, int plane, const Block& block,
                             Pixel* buffer) const {
    const int shift_x = 2 + format_.shift_x(plane);
    const int shift_y = 2 + format_.shift_y(plane);
    const int log2_phases = plane == 0 ? 2 : 3;
    const auto fraction = [&](int value, int shift) {
      return static_cast<uint8_t>((value & ((1 << shift) - 1)) << (log2_phases - shift));
    };
    const InterShape shape{static_cast<uint8_t>(block.width), static_cast<uint8_t>(block.height),
                           fraction(match.vector.x, shift_x), fraction(match.vector.y, shift_y),
                           static_cast<uint8_t>(format_.luma_depth)};
    const Plane<const Pixel> reference = match.picture->template plane<Pixel>(plane).at(
        block.x + (match.vector.x >> shift_x), block.y + (match.vector.y >> shift_y));
    const int filter = (shape.fraction_x != 0) + 2 * (shape.fraction_y != 0);
    if (filter == 0) return reference;
    const Interpolators<Pixel>& filters = plane == 0 ? kernels_.inter.luma : kernels_.inter.chroma;
    filters.to_samples[filter]({buffer, kBlock}, reference, shape);
    return {buffer, kBlock};
  }

  void blend_plane(int x, int y, int plane, Picture& out) {
    const int shift_x = format_.shift_x(plane);
    const int shift_y = format_.shift_y(plane);
    const Block block{x >> shift_x, y >> shift_y, kBlock >> shift_x, kBlock >> shift_y};
    std::array<Plane<const Pixel>, kMaxNeighbours> predictions;
    for (int index = 0; index < count_; ++index) {
      predictions[index] = predict(matches_[index], plane, block, buffers_[index]);
    }
    const float block_scale = 1 / (64 * kBlockTolerance * kBlockTolerance * step_ * step_);
    const float falloff = 1 / (kSampleTolerance * kSampleTolerance * step_ * step_);
    for (int top = 0; top < block.height; top += 8) {
      for (int left = 0; left < block.width; left += 8) {
        const Plane<const Pixel> own = source(plane).at(block.x + left, block.y + top);
        std::array<BlendInput<Pixel>, kMaxNeighbours> inputs;
        int used = 0;
        for (int index = 0; index < count_; ++index) {
          const Plane<const Pixel> samples = predictions[index].at(left, top);
          const float error =
              block_scale * static_cast<float>(
                                kernels_.distortion.squared_error[width_class(8)](own, samples, 8));
          const float weight = matches_[index].strength / (1 + error * error);
          if (weight > kLeastWeight) inputs[used++] = {samples, weight, falloff};
        }
        kernels_.analysis.blend(out.plane<Pixel>(plane).at(block.x + left, block.y + top), own,
                                inputs.data(), used);
      }
    }
  }

  const Config& config_;
  const EncoderKernels<Pixel>& kernels_;
  const PlannedPicture& picture_;
  const PictureFormat format_;
  const float step_;
  /// Of the block before, until the current block replaces them.
  std::array<std::array<Vector, kMaxFilterRadius>, 2> vectors_{};
  std::array<Match, kMaxNeighbours> matches_{};
  int count_ = 0;
  float strength_ = 0;
  alignas(64) Pixel buffers_[kMaxNeighbours][kBlock * kBlock];
};

}  // namespace

template <typename Pixel>
void filter_temporally(const Config& config, const EncoderKernels<Pixel>& kernels,
                       const PlannedPicture& picture, float qp, int top, int bottom, Picture& out) {
  BlockFilter<Pixel> filter(config, kernels, picture, qp);
  // Column by column, so that each block follows a neighbour and shares its cache lines.
  for (int x = 0; x < out.format().width; x += kBlock) {
    const bool runs_down = x / kBlock % 2 == 0;
    for (int y = top; y < bottom; y += kBlock) {
      filter.filter(x, runs_down ? y : top + bottom - kBlock - y, out);
    }
  }
}

template void filter_temporally(const Config&, const EncoderKernels<uint8_t>&,
                                const PlannedPicture&, float, int, int, Picture&);
template void filter_temporally(const Config&, const EncoderKernels<uint16_t>&,
                                const PlannedPicture&, float, int, int, Picture&);

}  // namespace tesela
