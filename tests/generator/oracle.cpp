#include "generator/oracle.h"

#include <algorithm>
#include <cstdlib>

// The faults are those of FFmpeg 5.1 and libde265 1.0.11.

namespace tesela::generator {
namespace {

bool is_subsampled(const Sps& sps) { return sps.format.shift_x(1) != 0; }

void avoid_ffmpeg_faults(Sps& sps) {
  // It has no pixel formats for 11 bits, or for unequal depths.
  PictureFormat& format = sps.format;
  if (format.luma_depth == 11) format.luma_depth = 12;
  format.chroma_depth = format.luma_depth;
  if (sps.pcm) sps.pcm->chroma_depth = std::min(sps.pcm->chroma_depth, format.chroma_depth);
  // It reads chroma PCM samples in 4:0:0 too.
  if (!sps.has_chroma()) sps.pcm.reset();
  // It ignores this flag.
  if (format.luma_depth > 8) sps.range.high_precision_offsets = false;
}

void avoid_ffmpeg_faults(const Sps& sps, Pps& pps) {
  // It is wrong on lossless blocks with these tools.
  if (sps.range.implicit_rdpcm || sps.range.transform_skip_rotation) pps.transquant_bypass = false;
  // Its substitution of constrained intra samples fails with larger minimum blocks.
  if (sps.log2_min_cu_size > 3) pps.constrained_intra_prediction = false;
  // It reads cu_chroma_qp_offset_idx as if the list were full.
  std::vector<ChromaQpOffsets>& list = pps.chroma_qp_offset_list;
  if (list.size() > 1) list.resize(6, list.back());
  // Its deblocking clips the chroma QP index to 57, which only dequantisation should.
  for (int& offset : pps.chroma_qp_offset) offset = std::min(offset, 6);
  // It finds the collocated block's slice by the tiles of the current picture.
  if (sps.temporal_mvp && pps.tiles.columns > 1) {
    pps.tiles.columns = 1;
    pps.tiles.widths.clear();
    pps.tiles_enabled = pps.tiles.rows > 1;
    if (!pps.tiles_enabled) pps.tiles = {};
  }
  // It loses the predicted QP when a segment ends in a CTU that the picture's edge cuts.
  if (pps.cu_qp_delta && (sps.format.width | sps.format.height) % sps.ctu_size() != 0) {
    pps.dependent_segments = false;
  }
  // Its residuals wrap at 16 bits, which these tools can exceed at 12 bits with any level.
  if (sps.format.luma_depth == 12) {
    pps.log2_max_transform_skip_size = 2;
    pps.cross_component_prediction = false;
  }
  // It is wrong on the two highest QPs of 12 bits.
  if (sps.format.luma_depth == 12) {
    pps.cu_qp_delta = false;
    list.clear();
  }
}

void avoid_ffmpeg_faults(const Sps& sps, const Pps& pps, SliceParameters& slice) {
  if (sps.format.luma_depth == 12) slice.qp = std::min(slice.qp, 49 - 12);
  // Its chroma SAO touches blocks that bypass the filters, and with 16x16 CTUs it runs ahead of
  // deblocking.
  const bool has_unfiltered = pps.transquant_bypass || (sps.pcm && sps.pcm->loop_filter_disabled);
  if (is_subsampled(sps) && (has_unfiltered || sps.log2_ctu_size == 4)) slice.sao_chroma = false;
  // At the border of two slices, it can take these from the wrong one.
  if (sps.sao) slice.loop_filter_across_slices = pps.loop_filter_across_slices;
  slice.deblocking = pps.deblocking;
}

void avoid_libde265_faults(Sps& sps) {
  // It crops wrongly at more than 8 bits.
  sps.conformance_window = {};
  // It looks up the prediction mode of subsampled chroma at the wrong place.
  if (is_subsampled(sps)) sps.range.transform_skip_rotation = false;
  // It is wrong on scaling lists with large blocks.
  sps.scaling_lists_enabled = false;
  sps.scaling_list.reset();
  // It misreads lt_idx_sps when that has no bits.
  std::vector<LongTermPicture>& candidates = sps.long_term_candidates;
  if (candidates.size() == 1) candidates.push_back(candidates.front());
  // It lacks the context of cbf_cb and cbf_cr at depth 4.
  if (sps.format.chroma == ChromaFormat::yuv444 && sps.log2_ctu_size == 6) {
    sps.log2_max_transform_size = 5;
    for (int* depth : {&sps.max_transform_depth_inter, &sps.max_transform_depth_intra}) {
      *depth = std::min(*depth, 2);
    }
  }
}

void avoid_libde265_faults(const Sps& sps, Pps& pps) {
  // It is wrong on the chroma QP offsets of coding units.
  pps.chroma_qp_offset_list.clear();
  // It does not cap the chroma QP of 4:2:2 and 4:4:4 at 51.
  if (sps.format.chroma >= ChromaFormat::yuv422) pps.cu_qp_delta = false;
  // It is now and then wrong on QP deltas in 64x64 CTUs.
  if (sps.log2_ctu_size == 6) pps.cu_qp_delta = false;
  // Without the first flag it turns two equal predictions into one, whatever their weights.
  pps.weighted_prediction |= pps.weighted_biprediction;
  // It does not carry the Rice statistics along with the contexts.
  if (sps.range.persistent_rice_adaptation) pps.wavefronts = pps.dependent_segments = false;
  // It can start a dependent segment of a wavefront row with the wrong contexts.
  if (pps.wavefronts) pps.dependent_segments = false;
}

void avoid_libde265_faults(const Sps& sps, const Pps& pps, SliceParameters& slice) {
  if (sps.format.chroma >= ChromaFormat::yuv422) slice.qp = std::min(slice.qp, 51 - 12);
  // It keeps offsets of high precision in 8 bits.
  for (auto& list : slice.weights.weights) {
    for (auto& planes : list) {
      for (int plane = 0; plane < 3 && sps.range.high_precision_offsets; ++plane) {
        if (std::abs(planes[plane].offset) > INT8_MAX) planes[plane] = slice.weights.neutral(plane);
      }
    }
  }
  // Its SAO looks up the slice of subsampled chroma at the wrong place.
  if (is_subsampled(sps) && !pps.loop_filter_across_slices) slice.sao_chroma = false;
  // It also orders slices by their raster address, whatever the tiles.
  if (sps.sao && (is_subsampled(sps) || pps.tiles_enabled))
    slice.loop_filter_across_slices = pps.loop_filter_across_slices;
}

}  // namespace

void avoid_faults(Oracle oracle, Sps& sps) {
  if (oracle == Oracle::ffmpeg) avoid_ffmpeg_faults(sps);
  if (oracle == Oracle::libde265) avoid_libde265_faults(sps);
}

void avoid_faults(Oracle oracle, const Sps& sps, Pps& pps) {
  // Both count wavefront rows across the picture, and not within the tile.
  if (oracle != Oracle::none && pps.tiles_enabled) pps.wavefronts = false;
  if (oracle == Oracle::ffmpeg) avoid_ffmpeg_faults(sps, pps);
  if (oracle == Oracle::libde265) avoid_libde265_faults(sps, pps);
}

void avoid_faults(Oracle oracle, const Sps& sps, const Pps& pps, SliceParameters& slice) {
  if (oracle == Oracle::ffmpeg) avoid_ffmpeg_faults(sps, pps, slice);
  if (oracle == Oracle::libde265) avoid_libde265_faults(sps, pps, slice);
}

int largest_safe_level(Oracle oracle, const Sps& sps, const Pps& pps) {
  constexpr int kLargestLevel = 32768;
  // libde265 dequantises in 32 bits.
  if (oracle == Oracle::libde265) return 20;
  // FFmpeg's residuals wrap at 16 bits, which these tools can exceed.
  const bool may_wrap =
      pps.cross_component_prediction ||
      (pps.transform_skip && (sps.range.implicit_rdpcm || sps.range.explicit_rdpcm));
  return oracle == Oracle::ffmpeg && may_wrap ? 2 : kLargestLevel;
}

}  // namespace tesela::generator
