#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "base/status.h"
#include "coding/tile_layout.h"
#include "decoder/decoder.h"
#include "syntax/pps.h"
#include "syntax/scaling_list.h"
#include "syntax/sps.h"

namespace tesela {

/// The parameter sets of a picture, checked against each other, and what follows from them.
struct ActiveSets {
  ActiveSets(Sps sequence, Pps picture);

  Sps sps;
  Pps pps;
  TileLayout tiles;
  std::optional<ScalingFactors> scaling;
};

StreamInfo describe_stream(const Sps& sps);

/// The parameter sets received so far. Replacing one leaves pictures in flight untouched.
class ReceivedSets {
 public:
  /// Only its frame rate is of use, so a damaged one is passed over.
  void add_vps(std::span<const uint8_t> rbsp);
  Status add_sps(std::span<const uint8_t> rbsp, Codec codec);
  Status add_pps(std::span<const uint8_t> rbsp, Codec codec);

  /// Refuses what cannot be decoded, and pictures of more than `max_pixels`.
  Status activate(int pps_id, int64_t max_pixels, std::shared_ptr<const ActiveSets>& sets);

  /// The one last received or activated; null before the first.
  const Sps* latest_sps() const { return sps_[latest_sps_id_].get(); }

 private:
  std::array<std::optional<Timing>, kMaxSpsCount> vps_timing_;
  std::array<std::unique_ptr<Sps>, kMaxSpsCount> sps_;
  std::array<std::unique_ptr<Pps>, kMaxPpsCount> pps_;
  /// By PPS, for as long as neither set changes.
  std::array<std::shared_ptr<const ActiveSets>, kMaxPpsCount> activated_;
  int latest_sps_id_ = 0;
};

}  // namespace tesela
