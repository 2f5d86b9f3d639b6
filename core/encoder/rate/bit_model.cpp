#include "encoder/rate/bit_model.h"

#include <algorithm>

namespace tesela {
namespace {

constexpr double kLastingSeconds = 60;
constexpr double kRecentSeconds = 0.5;
/// The factors of a scene follow about one group, but no fewer pictures than this.
constexpr int kCalibrationPictures = 4;
/// Until an inter picture has been seen, one is taken to cost this share of a key picture.
constexpr double kInterShare = 0.125;
/// At each level of knowledge, the more general one counts as so many pictures.
constexpr double kOverallPrior = 1;
constexpr double kKindPrior = 0.5;
constexpr double kScenePrior = 0.2;

double kept_over(double pictures) { return 1 - 1 / (1 + pictures); }

}  // namespace

void BitModel::Ratio::fade(double kept) {
  real *= kept;
  estimated *= kept;
  count *= kept;
}

void BitModel::Ratio::add(double real_bits, double estimated_bits) {
  real += real_bits;
  estimated += estimated_bits;
  ++count;
}

double BitModel::Ratio::value(double prior, double weight) const {
  constexpr double kForgotten = 0.001;
  if (count < kForgotten) return prior;
  const float surprise = portable_log2(static_cast<float>(real / estimated / prior));
  return prior * portable_exp2(surprise * static_cast<float>(count / (count + weight)));
}

void BitModel::Mean::add(const Forecast& picture, double kept) {
  sum.scale(kept);
  sum.add(picture.estimate, picture.factor, picture.overhead);
  count = kept * count + 1;
}

BitModel::BitModel(const Config& config)
    : key_interval_(config.settings.key_interval),
      lasting_kept_(kept_over(kLastingSeconds * config.frame_rate())),
      recent_kept_(kept_over(kRecentSeconds * config.frame_rate())),
      scene_kept_(kept_over(std::max(config.longest_group(), kCalibrationPictures))) {}

void BitModel::calibrate(const Forecast& picture, const PictureCost& cost) {
  if (picture.scene != scene_) in_scene_ = {};
  scene_ = picture.scene;
  for (Ratio& ratio : in_scene_) ratio.fade(scene_kept_);
  for (Ratio& ratio : lasting_) ratio.fade(lasting_kept_);
  overall_.fade(lasting_kept_);
  const auto kind = static_cast<size_t>(picture.kind);
  for (Ratio* ratio : {&in_scene_[kind], &lasting_[kind], &overall_})
    ratio->add(cost.blocks, picture.estimate(picture.qp));
  overheads_[picture.is_key ? 1 : 0] = cost.overhead;
}

/// Each level of knowledge refines a more general one: all pictures, this kind, this scene.
double BitModel::factor_of(const Forecast& picture) const {
  const auto kind = static_cast<size_t>(picture.kind);
  const double lasting = lasting_[kind].value(overall_.value(1, kOverallPrior), kKindPrior);
  return picture.scene == scene_ ? in_scene_[kind].value(lasting, kScenePrior) : lasting;
}

void BitModel::record(const Forecast& picture, History& history) const {
  if (picture.is_periodic_key) {
    history.key = {};
    history.key.add(picture.estimate, picture.factor, picture.overhead);
    return;
  }
  history.lasting.add(picture, lasting_kept_);
  const bool is_lone_cut = picture.kind == PictureKind::intra && history.recent.count > 0 &&
                           picture.scene != history.scene;
  if (!is_lone_cut) history.recent.add(picture, recent_kept_);
  history.scene = picture.scene;
}

void BitModel::remember(const Forecast& picture) { record(picture, history_); }

Outlook BitModel::outlook(std::span<Forecast> pictures, size_t started, bool reaches_end) const {
  History history = history_;
  for (Forecast& picture : pictures) {
    if (picture.attempts == 0) {
      picture.factor = factor_of(picture);
      picture.overhead = overheads_[picture.is_key ? 1 : 0];
    }
    record(picture, history);
  }
  Outlook outlook;
  outlook.started = pictures.first(started);
  outlook.ahead = pictures.subspan(started);
  outlook.reaches_end = reaches_end;
  for (const Forecast& picture : outlook.started) outlook.pending_bits += picture.bits(picture.qp);
  for (const Forecast& picture : outlook.ahead)
    outlook.window.add(picture.estimate, picture.factor, picture.overhead);
  if (history.lasting.count == 0) {
    outlook.typical.add(history.key, kInterShare);
    outlook.recent = outlook.typical;
    return outlook;
  }
  outlook.typical.add(history.lasting.sum, 1 / history.lasting.count);
  outlook.typical.add(history.key, 1.0 / key_interval_);
  outlook.recent.add(history.recent.sum, 1 / history.recent.count);
  return outlook;
}

}  // namespace tesela
