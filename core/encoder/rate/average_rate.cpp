#include "encoder/rate/average_rate.h"

#include <algorithm>

namespace tesela {
namespace {

/// A debt is spread over this many seconds, and a share of the time that has passed.
constexpr double kLeastHorizon = 6;
constexpr double kHorizonGrowth = 0.5;
constexpr double kLongestHorizon = 120;

/// The share of all bits by which the video may miss its size, and what each step away from the
/// steady quantiser adds to that, so that the last pictures are not ruined or bloated for a trifle.
constexpr double kTolerance = 0.01;
constexpr double kTolerancePerCoarserQp = 0.0015;
constexpr double kTolerancePerFinerQp = 0.0005;
/// When the end comes into sight, the lookahead's pictures can repay this share of their own bits,
/// or spend that many more.
constexpr double kRepayable = 0.45;
constexpr double kSpendable = 0.7;
/// Few videos end in their first seconds, and the first key picture needs credit.
constexpr double kOpeningSeconds = 6;
constexpr double kOpeningCredit = 0.5;
/// A shorter lookahead is padded to this many seconds with pictures like the latest.
constexpr double kLeastWindow = 1;

}  // namespace

void AverageRate::retarget(double bit_rate) {
  const double share = bit_rate / frame_rate_;
  // The new rate is what the user wants now, so the debt is written off.
  if (share != share_) debt_ = pictures_ = 0;
  share_ = share;
}

void AverageRate::spend(double bits) {
  ++pictures_;
  debt_ += bits - share_;
  spent_ += bits;
  due_ += share_;
}

double AverageRate::allowance(const Outlook& outlook) const {
  const auto count = static_cast<double>(outlook.started.size() + outlook.ahead.size());
  return share_ * count - debt_ - outlook.pending_bits;
}

float AverageRate::steady_qp(const Outlook& outlook, QpRange range) const {
  const double horizon = std::min(kLeastHorizon * frame_rate_ + kHorizonGrowth * pictures_,
                                  kLongestHorizon * frame_rate_);
  const double bits = allowance(outlook) + horizon * share_;
  return range.lowest(
      [&](float qp) { return outlook.window(qp) + horizon * outlook.typical(qp) <= bits; });
}

float AverageRate::safe_qp(const Outlook& outlook, QpRange range) const {
  const float steady = steady_qp(outlook, range);
  const auto window = static_cast<double>(outlook.ahead.size());
  const double known = pictures_ + static_cast<double>(outlook.started.size()) + window;
  double padding = 0;
  // In pictures' shares, as is the debt at the end of the padded window.
  double most_debt = kTolerance * known;
  double least_debt = -most_debt;
  if (!outlook.reaches_end) {
    padding = std::max(0.0, kLeastWindow * frame_rate_ - window);
    const double opening = std::max(0.0, kOpeningSeconds * frame_rate_ - known);
    most_debt += kRepayable * window + kOpeningCredit * opening * window / (window + padding);
    least_debt -= kSpendable * window;
  }
  const double bits = allowance(outlook) + padding * share_;
  const auto debt_at = [&](float qp) {
    const double per_qp = qp > steady ? kTolerancePerCoarserQp : kTolerancePerFinerQp;
    return (outlook.window(qp) + padding * outlook.recent(qp) - bits) / share_ -
           per_qp * known * (qp - steady);
  };
  const double debt = debt_at(steady);
  if (debt >= least_debt && debt <= most_debt) return steady;
  const double allowed = std::clamp(debt, least_debt, most_debt);
  return range.lowest([&](float qp) { return debt_at(qp) <= allowed; });
}

}  // namespace tesela
