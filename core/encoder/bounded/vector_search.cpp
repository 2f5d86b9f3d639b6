#include "encoder/bounded/vector_search.h"

#include "bounded/side_syntax.h"
#include "encoder/block_matcher.h"

namespace tesela::bounded {
namespace {

template <typename Pixel>
struct ReferenceSearch {
  void run() {
    for (int row = 0; row < vectors.rows(); ++row) {
      for (int column = 0; column < vectors.columns(); ++column) {
        vectors(column, row) = find(column, row);
      }
    }
  }

  Vector find(int column, int row) const {
    const Block block{column * kMotionSide, slice.area(0).y + row * kMotionSide, kMotionSide,
                      kMotionSide};
    const int depth = source.format().luma_depth;
    MatchTarget<Pixel> target{source.plane<Pixel>(0).at(block.x, block.y),
                              picture.plane<Pixel>(0).at(block.x, block.y),
                              kMotionSide,
                              kMotionSide,
                              depth,
                              VectorRange::within(picture, block),
                              vector_predictors(slice.state, reference, column, row),
                              0};
    const Vector expected = target.predictors[0];
    BlockMatcher<Pixel> probe(kernels, target);
    probe.begin_at(expected, false);
    if (probe.error() == 0) return probe.best();
    if (reference > 0 && is_copied(block, target.source, column, row)) return expected;

    // Bits grow with the logarithm of the error, so the error that a bit is worth grows with it.
    // Farther references weigh less in the prediction.
    target.bit_cost = 1 + static_cast<int>(probe.error()) / (reference == 0 ? 7 : 1);
    BlockMatcher<Pixel> matcher(kernels, target);
    matcher.try_start(expected);
    matcher.try_start(target.predictors[1]);
    matcher.try_start({});
    // The grid still has the last picture's vectors here and below.
    matcher.try_start(vectors(column, row));
    matcher.try_start(vectors(std::min(column + 1, vectors.columns() - 1), std::max(row - 1, 0)));
    matcher.try_start(vectors(column, std::min(row + 1, vectors.rows() - 1)));
    if (matcher.error() > 0) {
      matcher.descend(16);
      if (reference == 0 && effort.search_radius > 0) matcher.explore(effort.search_radius);
    }
    const bool is_noise = matcher.error() > kMotionSide * kMotionSide * (1U << depth) / 5;
    if (is_noise) return expected;
    const bool has_fractions =
        effort.subsample_rounds > 0 && slice.format.luma_depth <= kDeepestInterpolated;
    if (matcher.error() == 0 || !has_fractions) return matcher.best();

    matcher.begin_fractions(false);
    for (const Vector predictor : target.predictors) matcher.try_fraction(predictor);
    if (effort.subsample_rounds > 1) matcher.refine(1, effort.subsample_rounds - 1);
    if (effort.subsample_rounds > 2) matcher.refine_diagonally();
    return matcher.best();
  }

  /// Whether the nearest reference has the block exactly, so that no other matters.
  bool is_copied(const Block& block, Plane<const Pixel> samples, int column, int row) const {
    const Vector vector = slice.state.motion[0](column, row);
    if (((vector.x | vector.y) & 3) != 0 || !VectorRange::within(nearest, block).contains(vector)) {
      return false;
    }
    const auto moved = nearest.plane<Pixel>(0).at(block.x + vector.x / 4, block.y + vector.y / 4);
    return kernels.distortion.sad[width_class(kMotionSide)](samples, moved, kMotionSide) == 0;
  }

  const Effort& effort;
  const EncoderKernels<Pixel>& kernels;
  const SliceJob& slice;
  const Picture& source;
  const Picture& nearest;
  const Picture& picture;
  int reference;
  Grid<Vector>& vectors;
};

}  // namespace

void VectorSearch::search(const SliceJob& slice, const Picture& source,
                          std::span<const Picture* const> references) const {
  const auto search_with = [&]<typename Pixel>(const EncoderKernels<Pixel>& kernels) {
    for (int index = 0; index < std::ssize(references); ++index) {
      ReferenceSearch<Pixel>{effort_,        kernels,
                             slice,          source,
                             *references[0], *references[index],
                             index,          slice.state.motion[index]}
          .run();
    }
  };
  if (source.format().bytes_per_sample() == 1) {
    search_with(shallow_);
  } else {
    search_with(deep_);
  }
}

}  // namespace tesela::bounded
