#include "encoder/rate/rate_control.h"

#include <algorithm>
#include <cmath>

#include "encoder/rate/bit_estimate.h"
#include "encoder/rate/pass_log.h"

namespace tesela {
namespace {

/// A picture that is finer than its references pays for the difference, which no estimate shows.
/// So the quantiser falls by a share of the way, or by this many steps if that is more.
constexpr float kLeastFall = 0.5F;
constexpr float kFallShare = 0.12F;

/// An intra picture that takes the bits of so many seconds is coded again if, given its real size,
/// its quantiser should have been this many steps away.
constexpr double kWeightySeconds = 0.2;
constexpr float kMisjudgedSteps = 3;
constexpr int kMostSecondThoughts = 2;

/// Importance takes a block's quantiser at most about this far below the base.
constexpr float kImportanceReach = 24;
/// The summary tells of an average rate that is off by more than this factor.
constexpr double kMissedRatio = 1.05;
/// From this base quantiser on, the stream's highest one is in use.
constexpr float kCoarsestQp = 60;

QpRange range_of(const Config& config) {
  QpRange range;
  range.low = static_cast<float>(config.settings.least_qp.value_or(0));
  if (const std::optional<int> most = config.settings.most_qp)
    range.high = static_cast<float>(*most) + kImportanceReach;
  return range;
}

}  // namespace

RateControl::RateControl(const Config& config, const Logger& log)
    : config_(config),
      log_(log),
      range_(range_of(config)),
      target_(config.rate),
      model_(config),
      likely_qp_(config.base_qp) {
  if (target_.average > 0) average_.emplace(config.frame_rate(), target_.average);
  if (target_.peak > 0)
    buffer_.emplace(config.frame_rate(), target_, config.settings.initial_fullness);
}

Status RateControl::open() {
  const EncoderSettings& settings = config_.settings;
  if (settings.writes_pass_log()) pass_log_ = pass_log_header(config_);
  if (!settings.reads_pass_log()) return {};
  std::vector<PassEntry> entries;
  TESELA_TRY(read_pass_log(settings.pass_log, config_, entries));
  second_pass_.emplace(std::move(entries), config_.frame_rate(), target_);
  return {};
}

Forecast RateControl::forecast_of(const PlannedPicture& picture) const {
  Forecast forecast;
  forecast.number = picture.number();
  if (config_.settings.pass > 0) forecast.fingerprint = fingerprint_of(*picture.source);
  forecast.kind = kind_of(picture);
  forecast.layer = picture.layer;
  forecast.is_key = picture.is_key();
  forecast.is_periodic_key = picture.is_key() && (picture.number() == 0 || !picture.starts_scene) &&
                             config_.settings.key_interval > config_.frame_rate() / 2;
  if (config_.settings.codec == Codec::tesela) {
    const bool is_ahead = picture.to_past && picture.to_past->distance() > 1;
    const bool precedes_shown = picture.to_future && picture.to_future->distance() == -1;
    forecast.packets = is_ahead ? 0 : precedes_shown ? 2 : 1;
  }
  forecast.target = picture.source->rate;
  forecast.estimate = estimate_curve(config_, picture);
  return forecast;
}

/// A log whose very first picture differs is that of another video. One that goes astray later has
/// had other frames repeated or dropped, and hours of work should not end over that.
Status RateControl::recall_first_pass(std::span<Forecast> pictures) {
  if (!second_pass_) return {};
  for (const Forecast& picture : pictures) {
    Status match = second_pass_->check(picture);
    if (match.ok()) continue;
    if (picture.number == 0) return match;
    log_(LogLevel::warning, match.message(),
         ", so the rest is coded as in one pass; give both passes the same -fps_mode");
    second_pass_.reset();
    return {};
  }
  for (Forecast& picture : pictures) second_pass_->recall(picture);
  return {};
}

Status RateControl::foresee(const std::deque<PlannedPicture>& planned, bool reaches_end) {
  pictures_.resize(released_);
  reaches_end_ = reaches_end;
  int64_t scene = released_scene_;
  for (const PlannedPicture& picture : planned) {
    Forecast& forecast = pictures_.emplace_back(forecast_of(picture));
    if (picture.starts_scene) scene = picture.number();
    forecast.scene = scene;
  }
  TESELA_TRY(recall_first_pass(std::span(pictures_).subspan(released_)));
  const Outlook outlook = model_.outlook(pictures_, started_, reaches_end_);
  if (second_pass_) {
    likely_qp_ = second_pass_->qp(outlook, range_);
  } else if (average_) {
    likely_qp_ = average_->safe_qp(outlook, range_);
  }
  return {};
}

void RateControl::release(size_t count) {
  released_ += count;
  released_scene_ = pictures_[released_ - 1].scene;
}

/// What the quantiser would be if the buffer did not limit it.
float RateControl::wanted_qp(const Outlook& outlook) const {
  if (!average_) return std::clamp(config_.base_qp, range_.low, range_.high);
  // At a constant rate, bits that are not used are lost.
  if (target_.is_constant() && !outlook.reaches_end) return range_.low;
  if (second_pass_) return second_pass_->qp(outlook, range_);
  // The second pass predicts best from a first one that is steady, whatever its size.
  if (config_.settings.writes_pass_log()) return average_->steady_qp(outlook, range_);
  return average_->safe_qp(outlook, range_);
}

float RateControl::choose_qp(size_t index) {
  const Outlook outlook = model_.outlook(pictures_, index, reaches_end_);
  const Forecast& picture = pictures_[index];
  float qp = wanted_qp(outlook);
  if (buffer_) qp = buffer_->safe_qp(outlook, {qp, range_.high});
  if (picture.kind != PictureKind::intra) {
    const float previous = index > 0 ? pictures_[index - 1].qp : last_qp_;
    qp = std::max(qp, previous - std::max(kLeastFall, kFallShare * (previous - qp)));
  }
  return std::max(qp, picture.least_qp);
}

float RateControl::start() {
  Forecast& picture = pictures_[started_];
  // An anchor is the latest picture of its group, so it has the latest target.
  if (picture.layer == 0 && picture.number > target_since_ && picture.target != target_) {
    target_ = picture.target;
    target_since_ = picture.number;
    if (average_) average_->retarget(target_.average);
    if (buffer_) buffer_->retarget(target_);
  }
  picture.qp = choose_qp(started_++);
  return picture.qp;
}

bool RateControl::was_misjudged(const Forecast& picture, const PictureCost& cost,
                                double expected_bits) {
  const double rate = average_ ? target_.average : target_.peak;
  return picture.kind == PictureKind::intra && picture.attempts <= kMostSecondThoughts &&
         !config_.is_live && std::max(cost.total(), expected_bits) > kWeightySeconds * rate &&
         std::abs(choose_qp(0) - picture.qp) > kMisjudgedSteps;
}

bool RateControl::accepts(const PictureCost& cost, double most_bits) {
  Forecast& picture = pictures_.front();
  const double expected_bits = picture.bits(picture.qp);
  model_.calibrate(picture, cost);
  picture.factor = cost.blocks / picture.estimate(picture.qp);
  picture.overhead = cost.overhead;
  ++picture.attempts;
  if ((buffer_ && !buffer_->holds(picture, cost)) || cost.total() > most_bits) {
    if (picture.qp >= range_.high) return true;
    // Growing steps bound the number of attempts, however wrong the curve's slope is.
    const auto step = static_cast<float>(1 << (picture.attempts - 1));
    picture.least_qp = std::min(range_.high, picture.qp + step);
  } else if (!was_misjudged(picture, cost, expected_bits)) {
    return true;
  }
  started_ = 0;
  ++repeats_;
  return false;
}

size_t RateControl::filler_bytes(const PictureCost& cost) const {
  if (!config_.has_filler) return 0;
  return static_cast<size_t>(std::ceil(buffer_->surplus(pictures_.front(), cost.total()) / 8));
}

void RateControl::finish(const PictureCost& cost, double bits) {
  const Forecast& picture = pictures_.front();
  if (buffer_ && bits > buffer_->level() && underflows_++ == 0) {
    log_(LogLevel::warning, "no quantiser", config_.settings.most_qp ? " up to qmax" : "",
         " can meet maxrate and bufsize: picture ", picture.number, " needs ",
         static_cast<int64_t>(bits), " bits, and the buffer holds ",
         static_cast<int64_t>(buffer_->level()));
  }
  if (buffer_) buffer_->spend(picture, bits);
  if (average_) average_->spend(bits);
  if (second_pass_) second_pass_->spend(picture, bits);
  if (config_.settings.writes_pass_log()) pass_log_ += pass_log_line(picture, cost);
  model_.remember(picture);
  last_qp_ = picture.qp;
  ++finished_;
  if (picture.qp >= std::min(range_.high, kCoarsestQp)) ++coarsest_pictures_;
  pictures_.erase(pictures_.begin());
  --started_;
  --released_;
}

void RateControl::log_summary() const {
  if (finished_ == 0) return;
  log_(LogLevel::verbose, "rate control rejected ", repeats_, " attempts at pictures");
  if (underflows_ > 0)
    log_(LogLevel::warning, "the buffer ran dry at ", underflows_, " of ", finished_, " pictures");
  if (second_pass_ && finished_ != second_pass_->pictures()) {
    log_(LogLevel::warning, "the pass log does not match: pass 1 had ", second_pass_->pictures(),
         " pictures, and this pass ", finished_ < second_pass_->pictures() ? "only " : "",
         finished_);
  }
  // Less than a second of video, such as cover art, has no rate to speak of.
  const bool is_too_short = static_cast<double>(finished_) < config_.frame_rate();
  if (!average_ || config_.settings.pass == 1 || is_too_short) return;
  const double ratio = average_->ratio();
  const bool is_over = ratio > kMissedRatio && 2 * coarsest_pictures_ > finished_;
  const bool is_under = ratio < 1 / kMissedRatio && last_qp_ <= range_.low + 1;
  if (is_over || is_under) {
    log_(LogLevel::warning, "no quantiser can meet the bitrate: the ",
         is_over ? "coarsest" : "finest", " gave ", std::llround(100 * ratio), "% of it");
  }
}

}  // namespace tesela
