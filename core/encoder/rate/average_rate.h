#pragma once

#include "encoder/rate/forecast.h"

namespace tesela {

/// Meets an average rate in one pass, without knowing where the video ends.
class AverageRate {
 public:
  AverageRate(double frame_rate, double bit_rate)
      : frame_rate_(frame_rate), share_(bit_rate / frame_rate) {}

  void retarget(double bit_rate);
  void spend(double bits);

  /// The quantiser that meets the rate in the long run, if the video goes on as it has been.
  float steady_qp(const Outlook& outlook, QpRange range) const;
  /// The nearest to that from which the rate can still be met if the video ends soon.
  float safe_qp(const Outlook& outlook, QpRange range) const;

  /// The bits spent so far over those that were due.
  double ratio() const { return spent_ / due_; }

 private:
  /// What the pictures ahead may take so that no debt remains.
  double allowance(const Outlook& outlook) const;

  const double frame_rate_;
  double share_;  ///< Of each picture.
  double pictures_ = 0;
  double debt_ = 0;
  double spent_ = 0;
  double due_ = 0;
};

}  // namespace tesela
