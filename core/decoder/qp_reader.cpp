#include "decoder/qp_reader.h"

#include "coding/quantiser.h"

namespace tesela {

void QpReader::restart() {
  constexpr int kNever = 7;
  const Pps& pps = *state_.pps;
  const int log2_ctu_size = state_.sps->log2_ctu_size;
  log2_group_size_ = pps.cu_qp_delta ? log2_ctu_size - pps.cu_qp_delta_depth : kNever;
  log2_chroma_group_size_ =
      state_.header->cu_chroma_qp_offsets ? log2_ctu_size - pps.cu_chroma_qp_offset_depth : kNever;
  awaits_delta_ = false;
  awaits_chroma_offset_ = false;
  qp_ = state_.header->qp;
  unit_offsets_ = {};
  update_scales();
}

void QpReader::read_delta() {
  constexpr int kLongestPrefix = 5;
  awaits_delta_ = false;
  int delta = 0;
  while (delta < kLongestPrefix && state_.decode(state_.contexts.qp_delta[delta > 0])) ++delta;
  if (delta == kLongestPrefix) delta += state_.decode_exp_golomb(0);
  if (delta != 0) {
    if (state_.cabac.decode_bypass()) delta = -delta;
    const int reach = 26 + state_.sps->qp_offset(0) / 2;
    if (delta < -reach || delta >= reach) {
      state_.damage = "cu_qp_delta is out of range";
      delta = 0;
    }
    qp_ = add_qp_delta(qp_, delta, state_.sps->format.luma_depth);
  }
  update_scales();
}

void QpReader::read_chroma_offset() {
  awaits_chroma_offset_ = false;
  unit_offsets_ = {};
  if (state_.decode(state_.contexts.chroma_qp_offset_flag)) {
    const std::vector<ChromaQpOffsets>& choices = state_.pps->chroma_qp_offset_list;
    size_t index = 0;
    while (index + 1 < choices.size() && state_.decode(state_.contexts.chroma_qp_offset_index)) {
      ++index;
    }
    unit_offsets_ = choices[index];
  }
  update_scales();
}

void QpReader::update_scales() {
  const PictureFormat& format = state_.sps->format;
  scales_[0] = dequant_scale(plane_qp(format, 0, qp_, 0));
  for (int i = 0; i < 2; ++i) {
    const int offset =
        state_.pps->chroma_qp_offset[i] + state_.header->chroma_qp_offset[i] + unit_offsets_[i];
    scales_[1 + i] = dequant_scale(plane_qp(format, 1 + i, qp_, offset));
  }
}

}  // namespace tesela
