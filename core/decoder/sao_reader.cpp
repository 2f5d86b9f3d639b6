#include "decoder/sao_reader.h"

#include <algorithm>

namespace tesela {
namespace {

SaoType read_type(SliceState& state) {
  if (!state.decode(state.contexts.sao_type)) return SaoType::off;
  return state.cabac.decode_bypass() ? SaoType::edge : SaoType::band;
}

int8_t read_magnitude(CabacDecoder& cabac, int bit_depth) {
  constexpr int kRun = 16;
  const int largest = (1 << (std::min(bit_depth, 10) - 5)) - 1;
  int magnitude = cabac.decode_bypass_unary(std::min(largest, kRun));
  if (magnitude == kRun) magnitude += cabac.decode_bypass_unary(largest - kRun);
  return static_cast<int8_t>(magnitude);
}

/// Cr shares its type and edge class with Cb.
void read_plane(SliceState& state, int plane, SaoParameters& parameters) {
  SaoPlane& sao = parameters[plane];
  sao.type = plane == 2 ? parameters[1].type : read_type(state);
  if (sao.type == SaoType::off) return;

  CabacDecoder& cabac = state.cabac;
  for (int8_t& offset : sao.offsets) offset = read_magnitude(cabac, state.sps->format.depth(plane));
  if (sao.type == SaoType::band) {
    for (int8_t& offset : sao.offsets) {
      if (offset != 0 && cabac.decode_bypass()) offset = static_cast<int8_t>(-offset);
    }
    sao.position = static_cast<uint8_t>(cabac.decode_bypass(5));
    return;
  }
  for (const int peak : {2, 3}) sao.offsets[peak] = static_cast<int8_t>(-sao.offsets[peak]);
  sao.position = plane == 2 ? parameters[1].position : static_cast<uint8_t>(cabac.decode_bypass(2));
}

}  // namespace

void read_sao(SliceState& state, int column, int row) {
  const int log2_size = state.sps->log2_ctu_size;
  FilterMap& filters = *state.filters;
  SaoParameters& parameters = filters.sao(column, row);
  if (state.around.has_left(column << log2_size) && state.decode(state.contexts.sao_merge)) {
    parameters = filters.sao(column - 1, row);
    return;
  }
  if (state.around.has_above(row << log2_size) && state.decode(state.contexts.sao_merge)) {
    parameters = filters.sao(column, row - 1);
    return;
  }
  for (int plane = 0; plane < state.sps->format.planes(); ++plane) {
    if (plane == 0 ? state.header->sao_luma : state.header->sao_chroma) {
      read_plane(state, plane, parameters);
    }
  }
}

}  // namespace tesela
