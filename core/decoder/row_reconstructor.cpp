#include "decoder/row_reconstructor.h"

#include <algorithm>

#include "base/arithmetic.h"
#include "coding/residual.h"
#include "coding/vector_residual.h"

namespace tesela {

template <typename Pixel>
void RowReconstructor<Pixel>::reconstruct(const ActiveSets& sets, const RowCommands& commands,
                                          Picture& picture) {
  format_ = picture.format();
  for (int plane = 0; plane < format_.planes(); ++plane) {
    planes_[plane] = picture.plane<Pixel>(plane);
  }
  intra_.configure(sets.sps, sets.pps);

  const InterCommand* inter = commands.inter.begin();
  const StripCommand* strip = commands.strips.begin();
  next_vectors_ = commands.vectors.begin();
  const BlockCommand* block = commands.blocks.begin();
  const Coefficient* coefficients = commands.coefficients.begin();
  for (const CtuCommand& ctu : commands.ctus) {
    // Inter prediction depends on nothing in this picture, so all of it can go first.
    for (const InterCommand* end = inter + ctu.inter_count; inter != end; ++inter) {
      predict(*ctu.slice, *inter);
    }
    for (const StripCommand* end = strip + ctu.strip_count; strip != end; ++strip) {
      add_strips(*ctu.slice, *strip);
    }
    for (const BlockCommand* end = block + ctu.block_count; block != end; ++block) {
      rebuild(ctu.around, *block, coefficients);
      coefficients += block->coefficient_count;
    }
  }
}

template <typename Pixel>
[[gnu::always_inline]] inline void RowReconstructor<Pixel>::predict(const SliceContext& slice,
                                                                    const InterCommand& command) {
  const Block area = command.area();
  inter_.predict_luma(slice, area, command.motion, planes_[0].at(area.x, area.y));
  if (format_.chroma == ChromaFormat::grey) return;
  const int x = area.x >> format_.shift_x(1);
  const int y = area.y >> format_.shift_y(1);
  inter_.predict_chroma(slice, area, command.motion, planes_[1].at(x, y), planes_[2].at(x, y));
}

template <typename Pixel>
void RowReconstructor<Pixel>::add_strips(const SliceContext& slice, const StripCommand& command) {
  const auto& [unit, strips, motions] = command;
  strips_.add_luma(slice, unit, strips, motions, planes_[0].at(unit.x, unit.y));
  if (format_.chroma == ChromaFormat::grey) return;
  const int x = unit.x >> format_.shift_x(1);
  const int y = unit.y >> format_.shift_y(1);
  strips_.add_chroma(slice, unit, strips, motions, planes_[1].at(x, y), planes_[2].at(x, y));
}

template <typename Pixel>
[[gnu::always_inline]] inline void RowReconstructor<Pixel>::rebuild(
    const Neighbourhood& around, const BlockCommand& block, const Coefficient* coefficients) {
  const Plane<Pixel> samples = planes_[block.plane].at(block.x, block.y);
  // Before the prediction, so that these stores have retired when the transform loads vectors.
  for (int i = 0; i < block.coefficient_count; ++i) {
    coefficients_[coefficients[i].position] = coefficients[i].value;
  }
  const bool is_intra = block.intra_mode != BlockCommand::kNotIntra;
  if (is_intra) {
    intra_.gather(around, planes_[block.plane], {block.plane, block.x, block.y, block.log2_size},
                  block.intra_mode);
    intra_.predict(samples, block.intra_mode, block.untransformed.is_lossless);
  }
  if (block.residual > ResidualKind::transformed || block.cross_component != 0) [[unlikely]] {
    add_uncommon_residual(samples, block);
  } else if (block.residual == ResidualKind::transformed) {
    kernels_.transform.add_inverse[transform_kind(block.log2_size, is_intra, block.plane)](
        samples, coefficients_, block.extent, format_.depth(block.plane));
  }
}

template <typename Pixel>
void RowReconstructor<Pixel>::add_uncommon_residual(Plane<Pixel> samples,
                                                    const BlockCommand& block) {
  const int size = 1 << block.log2_size;
  const int bit_depth = format_.depth(block.plane);
  const bool is_intra = block.intra_mode != BlockCommand::kNotIntra;
  int16_t* residual = residuals_[block.plane != 0];
  switch (block.residual) {
    case ResidualKind::none:
      std::fill_n(residual, size * size, 0);
      break;
    case ResidualKind::transformed:
      kernels_.transform.inverse[transform_kind(block.log2_size, is_intra, block.plane)](
          residual, coefficients_, block.extent, bit_depth);
      break;
    case ResidualKind::untransformed:
      restore_untransformed(residual, coefficients_, block.log2_size, block.untransformed,
                            bit_depth);
      break;
    case ResidualKind::pcm:
      for (int y = 0; y < size; ++y) std::copy_n(&coefficients_[y * size], size, samples.row(y));
      std::fill_n(coefficients_, size * size, 0);
      return;
    case ResidualKind::wide:
    case ResidualKind::tall: {
      const TransformShape shape =
          block.residual == ResidualKind::wide ? TransformShape::wide : TransformShape::tall;
      return kernels_.rectangle.add_inverse[rectangle_index(block.log2_size, shape)](
          samples, coefficients_, bit_depth);
    }
    case ResidualKind::vectors:
      return add_vectors(samples, block);
  }
  if (block.plane != 0 && block.cross_component != 0) {
    add_luma_residual(residual, residuals_[0], block.log2_size, block.cross_component, format_);
  }
  kernels_.transform.add_residual[block.log2_size - 2](samples, residual, bit_depth);
}

/// An invalid code still gives samples in bounds. Finding damage is left to the packet's CRC.
template <typename Pixel>
void RowReconstructor<Pixel>::add_vectors(Plane<Pixel> samples, const BlockCommand& block) {
  const auto& [residual, scale] = *next_vectors_++;
  vector_forms::reconstruct_vectors(
      residual.code,
      vector_block<Pixel>(samples, block.log2_size, residual.is_limited, block.plane,
                          format_.depth(block.plane), scale),
      samples, codebooks_);
}

template class RowReconstructor<uint8_t>;
template class RowReconstructor<uint16_t>;

}  // namespace tesela
