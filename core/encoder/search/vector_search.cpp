#include "encoder/search/vector_search.h"

#include "coding/quantiser.h"

namespace tesela {
namespace {

/// No vector code with its error costs less.
constexpr float kLeastCost = 14;
/// The forms are tried only where the residual is about as sparse as its transform: SAD over SATD.
constexpr float kSparseRatio = 0.5F;

bool allows(VectorForms forms, vector_forms::VectorForm form) {
  return forms == VectorForms::both ||
         (forms == VectorForms::trained) == (form == vector_forms::VectorForm::trained);
}

}  // namespace

template <typename Pixel>
vector_forms::VectorBlock<Pixel> VectorSearch<Pixel>::describe(const PlaneBlock& block,
                                                               Plane<const Pixel> prediction,
                                                               bool is_limited) const {
  return vector_block(prediction, block.log2_size, is_limited, block.plane,
                      state_.format().luma_depth,
                      dequant_scale(state_.prices.plane_qp[block.plane]));
}

template <typename Pixel>
bool VectorSearch<Pixel>::is_in_limited_range(const PlaneBlock& block) const {
  const vector_forms::VectorBlock<Pixel> limited = describe(block, {}, true);
  const Plane<const Pixel> source = state_.source[block.plane].at(block.x, block.y);
  for (int y = 0; y < limited.height; ++y) {
    const auto [low, high] = std::ranges::minmax(std::span(source.row(y), limited.width));
    if (low < limited.low || high > limited.high) return false;
  }
  return true;
}

template <typename Pixel>
float VectorSearch<Pixel>::search(const PlaneBlock& block, Plane<const Pixel> prediction,
                                  float limit, VectorResidual& best) {
  using vector_forms::VectorForm;
  if (limit < kLeastCost) return limit;
  const int size = 1 << block.log2_size;
  const Plane<const Pixel> source = state_.source[block.plane].at(block.x, block.y);
  if (!state_.is_sparse(source, prediction, size, kSparseRatio)) return limit;

  const bool is_limited = is_in_limited_range(block);
  const vector_forms::VectorBlock<Pixel> target = describe(block, prediction, is_limited);
  const Plane<Pixel> rebuilt{rebuilt_, size};
  const float lambda = 1 / state_.prices.error[block.plane];
  for (const VectorForm form :
       {VectorForm::shell_sum, VectorForm::shell_max, VectorForm::trained}) {
    if (!allows(state_.picture->config->vector_forms, form)) continue;
    const VectorResidual trial{
        is_limited, vector_forms::choose_vectors(form, target, source, lambda, codebooks_)};
    float cost = state_.bits([&](auto& writer) { writer.vector_residual(trial); });
    if (cost >= limit) continue;
    vector_forms::reconstruct_vectors(trial.code, target, rebuilt, codebooks_);
    cost += state_.error_cost(block.plane, source, rebuilt, size, size);
    if (cost >= limit) continue;
    limit = cost;
    best = trial;
  }
  return limit;
}

template <typename Pixel>
void VectorSearch<Pixel>::reconstruct(const PlaneBlock& block, const VectorResidual& residual) {
  const Plane<Pixel> samples = state_.reconstruction[block.plane].at(block.x, block.y);
  vector_forms::reconstruct_vectors(residual.code, describe(block, samples, residual.is_limited),
                                    samples, codebooks_);
}

template class VectorSearch<uint8_t>;
template class VectorSearch<uint16_t>;

}  // namespace tesela
