#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/status.h"
#include "encoder/config.h"
#include "encoder/rate/forecast.h"

// What one pass tells the next, as text: a header line, then a line for each picture.

namespace tesela {

/// About 17 million pictures, or three days at 60 a second.
inline constexpr size_t kMaxPassLogBytes = size_t{512} << 20;

struct PassEntry {
  int64_t number = 0;
  int64_t fingerprint = 0;
  PictureCost cost;
  float qp = 0;
  float slope = 0;  ///< The doublings of its blocks' bits for each step down from `qp`.

  double blocks_at(float other_qp) const {
    return cost.blocks * portable_exp2(slope * (qp - other_qp));
  }
};

/// A number that is about the same for the same picture, whatever the preset.
int64_t fingerprint_of(const SourcePicture& source);

/// Names all that must be the same in both passes.
std::string pass_log_header(const Config& config);
std::string pass_log_line(const Forecast& picture, const PictureCost& cost);

Status check_pass_log_size(size_t bytes);
/// Takes any text. Gives the entries in input order.
Status read_pass_log(std::string_view text, const Config& config, std::vector<PassEntry>& entries);

}  // namespace tesela
