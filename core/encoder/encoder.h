#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/log.h"
#include "base/metadata.h"
#include "base/picture.h"
#include "base/status.h"
#include "encoder/picture_error.h"
#include "encoder/settings.h"

namespace tesela {

struct Supplement;

/// A region of interest, in luma samples. A negative offset asks for more quality.
struct Region {
  Block area;
  float qp_offset = 0;
};

/// A picture in the format of the settings. The encoder copies what it needs.
struct InputPicture {
  std::array<Plane<const uint8_t>, kMaxPlanes>
      planes{};  ///< Strides are in bytes, and may be negative.
  int64_t pts = 0;
  int64_t duration = 0;
  bool force_key = false;
  PictureMetadata metadata;
  std::vector<Region> regions;         ///< Where they overlap, the first one counts.
  std::optional<RateTarget> new_rate;  ///< From this picture on.
};

/// In HEVC, one access unit in Annex B form. In Tesela, all that it takes to show the next picture.
struct Packet {
  std::vector<uint8_t> data;
  int64_t pts = 0;
  int64_t dts = 0;
  int64_t duration = 0;
  PictureType type = PictureType::intra;
  bool is_key = false;
  bool is_disposable = false;  ///< No other packet needs it.
  double mean_qp = 0;
  SquaredErrors squared_errors{};  ///< If the settings ask for them.
  /// If the settings ask for it. It may extend to the right of and below the input.
  std::shared_ptr<const Picture> reconstruction;
  std::shared_ptr<const Supplement> supplement;  ///< Of that, if the settings have a packing.
};

class Encoder {
 public:
  static Status open(const EncoderSettings& settings, const Logger& log,
                     std::unique_ptr<Encoder>& encoder);

  Encoder() = default;
  Encoder(const Encoder&) = delete;
  Encoder& operator=(const Encoder&) = delete;
  virtual ~Encoder() = default;

  /// For a container. In HEVC, the parameter sets in Annex B form.
  virtual std::span<const uint8_t> headers() const = 0;
  /// Whether packets may hold parameter sets, which MP4's tag hvc1 forbids.
  virtual bool has_sets_in_packets() const { return true; }
  /// The most pictures by which packets run ahead of output order.
  virtual int reorder_depth() const = 0;

  /// Takes a picture; null ends the input. One `receive` after each call keeps the queue bounded.
  /// A picture that is refused as invalid is left out. Any other error is final: all later calls
  /// give it again, once the finished packets have been received.
  virtual Status send(const InputPicture* picture) = 0;
  /// Gives the next packet, valid until the next call. Null asks for more input or, after the end
  /// of the input, means that all is done.
  virtual Status receive(const Packet*& packet) = 0;
  /// What the log for the next pass has gained since the last call.
  virtual std::string take_pass_log() { return {}; }
  /// Logs pictures and bits by type and, at the verbose level, the area of each tool.
  virtual void log_summary() const = 0;
};

}  // namespace tesela
