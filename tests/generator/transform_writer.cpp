#include "generator/transform_writer.h"

#include <utility>

#include "coding/intra_prediction.h"
#include "generator/level_writer.h"

namespace tesela::generator {
namespace {

/// By plane, then upper and (in 4:2:2) lower square.
using ChromaFlags = std::array<std::array<bool, 2>, 2>;

class TransformWriter {
 public:
  TransformWriter(SliceCoder& coder, const CodingUnit& unit)
      : coder_(coder),
        dice_(coder.dice),
        contexts_(coder.contexts),
        sps_(coder.sps),
        pps_(coder.pps),
        format_(coder.sps.format.chroma),
        unit_(unit) {}

  void write_tree(int log2_size, int depth, int part, const ChromaFlags& parent) {
    const TransformSplit rule = transform_split(sps_, unit_, log2_size, depth);
    const bool splits = rule == TransformSplit::optional
                            ? coder_.flag(contexts_.split_transform[5 - log2_size], 40)
                            : rule == TransformSplit::always;
    const bool shares_chroma = splits && log2_size == 3 && format_ != ChromaFormat::yuv444;
    const bool has_two = format_ == ChromaFormat::yuv422 && (!splits || shares_chroma);
    ChromaFlags chroma{};
    for (int plane = 0; plane < 2; ++plane) {
      for (int square = 0; parent[plane][0] && square < 1 + has_two; ++square) {
        chroma[plane][square] = coder_.flag(contexts_.cbf_chroma[depth], coder_.temper.coded);
      }
    }
    if (!splits) {
      const bool has_luma = write_luma(log2_size, depth, part, chroma != ChromaFlags{});
      return write_chroma(log2_size, part, chroma, has_luma);
    }
    const bool splits_modes = depth == 0 && unit_.block.partition == Partition::quarters;
    for (int child = 0; child < 4; ++child) {
      const int child_part = splits_modes ? child : part;
      if (shares_chroma) {
        write_luma(2, depth + 1, child_part, chroma != ChromaFlags{});
      } else {
        write_tree(log2_size - 1, depth + 1, child_part, chroma);
      }
    }
    if (shares_chroma) write_chroma(log2_size, part, chroma, false);
  }

 private:
  bool write_luma(int log2_size, int depth, int part, bool has_chroma) {
    const bool is_implied = !unit_.is_intra() && depth == 0 && !has_chroma;
    const bool has_luma =
        is_implied || coder_.flag(contexts_.cbf_luma[depth == 0], coder_.temper.coded);
    if ((has_luma || has_chroma) && std::exchange(coder_.awaits_qp_delta, false)) {
      const int reach = 26 + sps_.qp_offset(0) / 2;
      coder_.syntax.qp_delta(dice_.chance(85) ? dice_.pick(-3, 3)
                                              : dice_.pick_edgy(-reach, reach - 1));
    }
    if (has_chroma && !unit_.is_lossless && std::exchange(coder_.awaits_chroma_qp_offset, false) &&
        coder_.flag(contexts_.chroma_qp_offset_flag, 70)) {
      size_t left = pps_.chroma_qp_offset_list.size() - 1;
      while (left > 0 && coder_.flag(contexts_.chroma_qp_offset_index, 70)) --left;
    }
    if (has_luma) write_residual(log2_size, false, unit_.intra[part].mode);
    return has_luma;
  }

  void write_chroma(int log2_size, int part, const ChromaFlags& flags, bool has_luma) {
    if (!sps_.has_chroma()) return;
    const IntraUnit& modes = unit_.intra[format_ == ChromaFormat::yuv444 ? part : 0];
    const bool has_scale = pps_.cross_component_prediction && has_luma &&
                           (!unit_.is_intra() || modes.chroma_choice == kSameAsLuma);
    for (int plane = 0; plane < 2; ++plane) {
      if (has_scale) {
        Context* contexts = &contexts_.cross_component_scale[plane == 0 ? 0 : 4];
        int count = 0;
        while (count < 4 && coder_.flag(contexts[count], 65)) ++count;
        if (count > 0) coder_.flag(contexts_.cross_component_sign[plane], 50);
      }
      for (const bool is_coded : flags[plane]) {
        if (!is_coded) continue;
        write_residual(log2_size - sps_.format.shift_x(1), true,
                       chroma_intra_mode(modes.chroma_choice, modes.mode, format_));
      }
    }
  }

  void write_residual(int log2_size, bool is_chroma, int mode) {
    const RangeTools& tools = sps_.range;
    const bool is_untransformed =
        unit_.is_lossless ||
        (pps_.transform_skip && log2_size <= pps_.log2_max_transform_skip_size &&
         coder_.flag(contexts_.transform_skip[is_chroma], 40));
    bool has_rdpcm = false;
    if (is_untransformed && unit_.is_intra()) {
      has_rdpcm = tools.implicit_rdpcm && (mode == 10 || mode == 26);
    } else if (is_untransformed && tools.explicit_rdpcm) {
      has_rdpcm = coder_.flag(contexts_.explicit_rdpcm[is_chroma], 50);
      if (has_rdpcm) coder_.flag(contexts_.rdpcm_direction[is_chroma], 50);
    }

    LevelStyle style;
    style.shape = {log2_size, is_chroma,
                   unit_.is_intra() ? intra_scan_order(mode, log2_size, is_chroma, format_)
                                    : ScanOrder::diagonal,
                   pps_.sign_hiding && !unit_.is_lossless && !has_rdpcm};
    style.has_one_significance_context = is_untransformed && tools.transform_skip_context;
    if (tools.persistent_rice_adaptation) {
      style.rice_statistic =
          &contexts_.rice_statistics[rice_statistic_index(is_chroma, is_untransformed)];
    }
    style.largest = dice_.chance(70) ? 2 : coder_.temper.largest_level;
    write_random_levels(dice_, coder_.cabac, contexts_, style);
  }

  SliceCoder& coder_;
  Dice& dice_;
  Contexts& contexts_;
  const Sps& sps_;
  const Pps& pps_;
  const ChromaFormat format_;
  const CodingUnit& unit_;
};

}  // namespace

void write_random_transform_tree(SliceCoder& coder, const CodingUnit& unit) {
  const bool has_chroma = coder.sps.has_chroma();
  TransformWriter(coder, unit)
      .write_tree(unit.block.log2_size, 0, 0, {{{has_chroma, false}, {has_chroma, false}}});
}

}  // namespace tesela::generator
