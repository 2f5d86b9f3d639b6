#include "encoder/rate/buffer_model.h"

#include <algorithm>

namespace tesela {
namespace {

/// Covers what is booked a little off: the framing of filler, and Tesela's one-byte packets.
constexpr double kGuardBits = 128;
/// A picture is planned to take at most this share of what the buffer holds.
constexpr double kLargestShare = 0.75;
/// The buffer should be this full at the end of what can be foreseen.
constexpr double kGoal = 0.6;
/// Pictures that may follow an anchor in its Tesela packet, and the least that each needs beyond
/// the overhead of the anchor.
constexpr int kBundledPictures = 5;
constexpr double kLeastBlockBits = 128;

}  // namespace

BufferModel::BufferModel(double frame_rate, const RateTarget& target, double fullness)
    : frame_rate_(frame_rate), level_(fullness * target.buffer) {
  retarget(target);
}

void BufferModel::retarget(const RateTarget& target) {
  inflow_ = target.peak / frame_rate_;
  size_ = std::max(0.0, target.buffer - kGuardBits);
  level_ = std::min(level_, size_);
}

double BufferModel::after(double level, const Forecast& picture, double bits) const {
  return std::min(size_, std::max(0.0, level - bits) + picture.packets * inflow_);
}

void BufferModel::spend(const Forecast& picture, double bits) {
  level_ = after(level_, picture, bits);
}

bool BufferModel::holds(const Forecast& picture, const PictureCost& cost) const {
  const int bundled = picture.packets > 0 ? 0 : std::max(1, kBundledPictures - picture.layer);
  return cost.total() + bundled * (cost.overhead + kLeastBlockBits) <= level_;
}

double BufferModel::surplus(const Forecast& picture, double bits) const {
  const double left = level_ - bits;
  return std::max(0.0, std::min(left + picture.packets * inflow_ - size_, left - kGuardBits));
}

bool BufferModel::lasts(const Outlook& outlook, double level, float qp) const {
  for (const Forecast& picture : outlook.ahead) {
    const double bits = picture.bits(qp);
    if (bits > kLargestShare * level) return false;
    level = after(level, picture, bits);
    // What is saved before the buffer is full does not help the pictures after that.
    if (level >= size_) return true;
  }
  if (outlook.reaches_end) return true;
  const double unseen = std::max(0.0, size_ / inflow_ - static_cast<double>(outlook.ahead.size()));
  return level + unseen * (inflow_ - outlook.recent(qp)) >= kGoal * size_;
}

float BufferModel::safe_qp(const Outlook& outlook, QpRange range) const {
  double level = level_;
  for (const Forecast& picture : outlook.started)
    level = after(level, picture, picture.bits(picture.qp));
  return range.lowest([&](float qp) { return lasts(outlook, level, qp); });
}

}  // namespace tesela
