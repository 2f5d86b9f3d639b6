#include "decoder/received_sets.h"

#include <utility>

namespace tesela {

ActiveSets::ActiveSets(Sps sequence, Pps picture)
    : sps(std::move(sequence)), pps(std::move(picture)), tiles(sps, pps) {
  if (const ScalingList* list = active_scaling_list(sps, pps)) scaling.emplace(*list);
}

StreamInfo describe_stream(const Sps& sps) {
  StreamInfo stream{.format = sps.format,
                    .visible = sps.visible(),
                    .signal = sps.vui.signal,
                    .frame_rate = sps.vui.frame_rate()};
  if (sps.codec == Codec::hevc) {
    stream.profile = static_cast<int>(sps.profile.profile);
    stream.level = sps.profile.level;
    stream.reorder_depth = sps.top_buffering().reorder_depth;
  }
  return stream;
}

void ReceivedSets::add_vps(std::span<const uint8_t> rbsp) {
  if (Vps vps; read_vps(rbsp, vps).ok()) vps_timing_[vps.id] = vps.timing;
}

Status ReceivedSets::add_sps(std::span<const uint8_t> rbsp, Codec codec) {
  Sps sps;
  TESELA_TRY(read_sps(rbsp, sps, codec));
  if (!sps.vui.timing) sps.vui.timing = vps_timing_[sps.vps_id];
  const int id = sps.id;
  if (!sps_[id] || *sps_[id] != sps) {
    sps_[id] = std::make_unique<Sps>(std::move(sps));
    for (std::shared_ptr<const ActiveSets>& sets : activated_) {
      if (sets && sets->sps.id == id) sets.reset();
    }
  }
  latest_sps_id_ = id;
  return {};
}

Status ReceivedSets::add_pps(std::span<const uint8_t> rbsp, Codec codec) {
  Pps pps;
  TESELA_TRY(read_pps(rbsp, pps, codec));
  const int id = pps.id;
  if (!pps_[id] || *pps_[id] != pps) {
    pps_[id] = std::make_unique<Pps>(std::move(pps));
    activated_[id].reset();
  }
  return {};
}

Status ReceivedSets::activate(int pps_id, int64_t max_pixels,
                              std::shared_ptr<const ActiveSets>& sets) {
  if (!activated_[pps_id]) {
    const Pps* pps = pps_[pps_id].get();
    if (pps == nullptr) return invalid_data("picture parameter set ", pps_id, " is missing");
    const Sps* sps = sps_[pps->sps_id].get();
    if (sps == nullptr) return invalid_data("sequence parameter set ", pps->sps_id, " is missing");
    TESELA_TRY(check_supported(*sps));
    const PictureFormat& format = sps->format;
    if (int64_t{format.width} * format.height > max_pixels) {
      return unsupported("a picture of ", format.width, "x", format.height,
                         " exceeds the limit of ", max_pixels, " pixels");
    }
    TESELA_TRY(check_pps(*pps, *sps));
    activated_[pps_id] = std::make_shared<const ActiveSets>(*sps, *pps);
  }
  sets = activated_[pps_id];
  latest_sps_id_ = sets->sps.id;
  return {};
}

}  // namespace tesela
