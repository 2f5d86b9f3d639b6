#pragma once

#include <array>
#include <span>

#include "encoder/config.h"
#include "encoder/rate/forecast.h"

namespace tesela {

/// Learns from coded pictures how far the estimates are off, and what pictures cost in general.
class BitModel {
 public:
  explicit BitModel(const Config& config);

  /// After each attempt at a picture, also one that is rejected.
  void calibrate(const Forecast& picture, const PictureCost& cost);
  /// After a picture is final, with its measured factor.
  void remember(const Forecast& picture);
  /// Corrects the forecasts of `pictures`, of which the first `started` have their quantisers.
  Outlook outlook(std::span<Forecast> pictures, size_t started, bool reaches_end) const;

 private:
  /// Real over estimated bits, as fading sums.
  struct Ratio {
    double real = 0;
    double estimated = 0;
    double count = 0;

    void fade(double kept);
    void add(double real_bits, double estimated_bits);
    /// Leans towards `prior`, which counts as `weight` pictures.
    double value(double prior, double weight) const;
  };

  /// The mean of pictures' curves, as fading sums.
  struct Mean {
    BitCurve sum;
    double count = 0;

    void add(const Forecast& picture, double kept);
  };

  struct History {
    Mean lasting;
    Mean recent;
    BitCurve key;  ///< Of the latest periodic key picture.
    int64_t scene = 0;
  };

  double factor_of(const Forecast& picture) const;
  void record(const Forecast& picture, History& history) const;

  const int key_interval_;
  const double lasting_kept_;  ///< What remains of a sum after each picture, as do the next.
  const double recent_kept_;
  const double scene_kept_;
  int64_t scene_ = -1;
  Ratio overall_;
  std::array<Ratio, kPictureKinds> lasting_;
  std::array<Ratio, kPictureKinds> in_scene_;
  std::array<double, 2> overheads_{};  ///< Of the latest picture, and key picture.
  History history_;
};

}  // namespace tesela
