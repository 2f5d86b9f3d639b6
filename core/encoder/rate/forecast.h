#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "encoder/lookahead/planned_picture.h"
#include "encoder/rate/bit_curve.h"
#include "encoder/rate/rate_target.h"

namespace tesela {

/// Pictures of one kind miss their estimates by about the same factor.
enum class PictureKind { intra, anchor, far_inner, near_inner, leaf };
inline constexpr size_t kPictureKinds = 5;

/// What a coded picture takes, in bits.
struct PictureCost {
  double blocks = 0;
  double overhead = 0;  ///< Headers, messages and framing, which no quantiser changes.

  /// The blocks never count as nothing, since factors are derived from them.
  static PictureCost of(size_t block_bytes, size_t all_bytes) {
    const auto blocks = static_cast<double>(std::max<size_t>(block_bytes, 1));
    return {8 * blocks, 8 * (static_cast<double>(all_bytes) - blocks)};
  }
  double total() const { return blocks + overhead; }
};

/// What rate control expects of a picture that is not final yet.
struct Forecast {
  int64_t number = 0;
  int64_t scene = 0;
  int64_t fingerprint = 0;  ///< Tells the second pass whether it has the video of the first.
  PictureKind kind = PictureKind::intra;
  int layer = 0;
  bool is_key = false;
  bool is_periodic_key = false;  ///< One of a series that are far apart.
  /// The packets that leave the buffer once it is coded: in Tesela, none if it is coded ahead.
  int packets = 1;
  RateTarget target;

  BitCurve estimate;  ///< Of its blocks.
  double factor = 1;  ///< Corrects the estimate.
  double overhead = 0;

  float qp = 0;  ///< Once it has started.
  float least_qp = 0;
  int attempts = 0;  ///< That have ended. From the first on, `factor` is measured.

  double bits(float base_qp) const { return factor * estimate(base_qp) + overhead; }
};

/// All that is known when a quantiser is chosen.
struct Outlook {
  std::span<const Forecast> started;  ///< Their quantisers are set, but their sizes unknown.
  std::span<const Forecast> ahead;    ///< From the picture in question to the end of the lookahead.
  bool reaches_end = false;           ///< Of the video.
  double pending_bits = 0;            ///< Of all that have started.
  BitCurve window;                    ///< Of all that are ahead.
  /// Of one picture beyond the lookahead: in the long run, and right after it.
  BitCurve typical;
  BitCurve recent;
};

}  // namespace tesela
