#include "encoder/input_checker.h"

#include <utility>

#include "encoder/conformance.h"

namespace tesela {

Status InputChecker::change_rate(RateTarget rate) {
  const EncoderSettings& settings = config_.settings;
  const RateTarget first = settings.rate_target();
  if (settings.signals_hrd && (rate.peak != first.peak || rate.buffer != first.buffer)) {
    return invalid_argument("vbv-maxrate and vbv-bufsize cannot be changed, since hrd states them");
  }
  if (rate.peak == 0 || settings.signals_hrd) {
    rate.peak = config_.rate.peak;
    rate.buffer = config_.rate.buffer;
  }
  TESELA_TRY(check_buffer(rate, config_.frame_rate()));
  if (const Status allowed = check_level_allows(config_, rate); !allowed.ok()) {
    if (settings.level) return invalid_argument(allowed.message());
    log_(LogLevel::warning, "the new rate exceeds the stream's level: ", allowed.message());
  }
  rate_ = rate;
  return {};
}

Status InputChecker::check(const InputPicture& picture) {
  if (picture.new_rate) TESELA_TRY(change_rate(*picture.new_rate));
  if (picture.metadata.field_order != FieldOrder::progressive && !config_.settings.signals_fields &&
      !std::exchange(has_lost_fields_, true)) {
    log_(LogLevel::warning,
         "a picture is interlaced, but the stream began as progressive, so the field order is "
         "lost: set field-info=1");
  }
  if (!picture.regions.empty() && !config_.varies_qp() && !std::exchange(has_lost_regions_, true)) {
    log_(LogLevel::warning,
         "regions of interest have no effect where the quantiser is the same all over a picture: "
         "set aq-strength above 0");
  }
  return {};
}

}  // namespace tesela
