#pragma once

#include <array>

#include "coding/neighbours.h"
#include "coding/references.h"
#include "syntax/motion.h"
#include "syntax/partition.h"

namespace tesela {

// For the later parts of a unit, the map must have the unit itself and the motion of its earlier
// parts. Results carry their identities.

using MergeCandidates = std::array<Motion, kMaxMergeCandidates>;

/// The first `header->merge_candidates` entries are valid (H.265 8.5.3.2.2).
MergeCandidates merge_candidates(const SliceContext& slice, const Neighbourhood& around,
                                 const CodingBlock& unit, int part);

/// One entry of that list, without the work for those after it.
Motion merge_candidate(const SliceContext& slice, const Neighbourhood& around,
                       const CodingBlock& unit, int part, int index);

/// mvpListLX of a prediction block (H.265 8.5.3.2.6).
std::array<Vector, 2> vector_predictors(const SliceContext& slice, const Neighbourhood& around,
                                        const Block& block, int list, int reference);

/// One entry of that list, without the work for the one after it.
Vector vector_predictor(const SliceContext& slice, const Neighbourhood& around, const Block& block,
                        int list, int reference, int index);

/// Stretches a vector that spans `from` pictures to span `to` (H.265 8.5.3.2.7). Both are distances
/// as in Reference.
Vector scale_vector(Vector vector, int from, int to);

}  // namespace tesela
