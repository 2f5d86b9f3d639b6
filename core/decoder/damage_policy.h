#pragma once

#include <utility>

#include "base/log.h"
#include "base/status.h"
#include "decoder/decoder.h"
#include "decoder/frame.h"

namespace tesela {

/// Damage is logged and concealed, unless the settings make it an error.
class DamagePolicy {
 public:
  DamagePolicy(const DecoderSettings& settings, Logger log)
      : log_(std::move(log)), stops_(settings.stop_on_damage) {}

  /// What is left of `status` for the caller.
  Status operator()(Status status) const {
    if (stops_ || status.kind() != ErrorKind::invalid_data) return status;
    log(status);
    return {};
  }

  /// Logs the damage of a finished picture, unless `on_output` will return it.
  void on_finished(const Frame& frame) const {
    if (!frame.damage.ok() && !(stops_ && frame.is_for_output)) log(frame.damage);
  }
  /// The error that takes a picture's place, if any.
  Status on_output(const Frame& frame) const {
    if (!stops_) return {};
    TESELA_TRY(frame.damage);
    return frame.output.is_corrupt ? invalid_data("a picture depends on damaged data") : Status();
  }

 private:
  void log(const Status& damage) const { log_(LogLevel::error, damage.message()); }

  Logger log_;
  bool stops_;
};

}  // namespace tesela
