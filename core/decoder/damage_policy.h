#pragma once

#include <utility>

#include "base/log.h"
#include "base/status.h"
#include "decoder/decoder.h"

namespace tesela {

/// Damage is logged and concealed, unless the settings make it an error.
class DamagePolicy {
 public:
  DamagePolicy(const DecoderSettings& settings, Logger log)
      : log_(std::move(log)), stops_(settings.stop_on_damage) {}

  bool stops() const { return stops_; }

  /// What is left of `status` for the caller.
  Status operator()(Status status) const {
    if (stops_ || status.kind() != ErrorKind::invalid_data) return status;
    log(status);
    return {};
  }
  void log(const Status& damage) const { log_(LogLevel::error, damage.message()); }

 private:
  Logger log_;
  bool stops_;
};

}  // namespace tesela
