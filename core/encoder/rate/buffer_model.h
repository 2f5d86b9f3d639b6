#pragma once

#include "encoder/rate/forecast.h"

namespace tesela {

/// The decoder's buffer. It fills at the peak rate until it is full, and each packet leaves it at
/// once, a picture's time after the one before.
class BufferModel {
 public:
  /// `fullness` is the share of the buffer that is filled when the first packet leaves.
  BufferModel(double frame_rate, const RateTarget& target, double fullness);

  void retarget(const RateTarget& target);
  void spend(const Forecast& picture, double bits);

  /// The bits that it holds before the next picture.
  double level() const { return level_; }
  /// Whether the next picture may take `cost`.
  bool holds(const Forecast& picture, const PictureCost& cost) const;
  /// The bits that would find no room after the next picture, unless filler takes them away.
  double surplus(const Forecast& picture, double bits) const;
  /// The lowest quantiser at which the pictures ahead leave a safe margin.
  float safe_qp(const Outlook& outlook, QpRange range) const;

 private:
  double after(double level, const Forecast& picture, double bits) const;
  bool lasts(const Outlook& outlook, double level, float qp) const;

  const double frame_rate_;
  double inflow_ = 0;  ///< In the time of one picture.
  double size_ = 0;
  double level_;
};

}  // namespace tesela
