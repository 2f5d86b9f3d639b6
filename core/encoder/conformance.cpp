#include "encoder/conformance.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "encoder/reference_planner.h"

namespace tesela {
namespace {

/// From level 5 on, a CTU has at least 32 samples on a side (H.265 A.4.1).
constexpr int kFirstLevelOfLargeCtus = 150;

struct ProfileLimits {
  ChromaFormat chroma;
  int depth;
};

/// By NamedProfile.
constexpr std::array<ProfileLimits, 8> kProfiles{{{ChromaFormat::yuv420, 8},
                                                  {ChromaFormat::yuv420, 10},
                                                  {ChromaFormat::yuv420, 12},
                                                  {ChromaFormat::yuv422, 10},
                                                  {ChromaFormat::yuv422, 12},
                                                  {ChromaFormat::yuv444, 8},
                                                  {ChromaFormat::yuv444, 10},
                                                  {ChromaFormat::yuv444, 12}}};

Status choose_profile(const EncoderSettings& settings, ProfileTierLevel& profile) {
  const PictureFormat& format = settings.format;
  profile = profile_for(format);
  if (settings.profile) {
    const auto [chroma, depth] = kProfiles[static_cast<size_t>(*settings.profile)];
    const ProfileTierLevel wanted =
        profile_for({format.width, format.height, chroma, depth, depth});
    const bool lacks_grey =
        format.chroma == ChromaFormat::grey && wanted.profile != Profile::range_extensions;
    if (format.chroma > chroma || format.luma_depth > depth || lacks_grey) {
      return invalid_argument("the profile ", profile_name(wanted),
                              " cannot hold this pixel format, which needs ", profile_name(profile),
                              ": choose another profile or pixel format");
    }
    profile = wanted;
  }
  // With both flags, each picture states its own scan.
  profile.interlaced_source = settings.signals_fields;
  return {};
}

LevelDemands demands_of(const Config& config, const RateTarget& rate) {
  return {config.coded_format.width,
          config.coded_format.height,
          config.settings.frame_rate,
          buffering_for(config).dpb_size,
          static_cast<int64_t>(std::max(rate.average, rate.peak)),
          static_cast<int64_t>(rate.buffer)};
}

/// Takes 4.1 as well as 41.
Status level_idc_of(double number, int& level) {
  const double tenths = number < 10 ? 10 * number : number;
  level = 3 * static_cast<int>(std::lround(tenths));
  if (std::abs(3 * tenths - level) < 0.01 && find_level(level) != nullptr) return {};
  return invalid_argument(
      "option level accepts 1, 2, 2.1, 3, 3.1, 4, 4.1, 5, 5.1, 5.2, 6, 6.1 or 6.2, or ten times "
      "that");
}

Status enforce_level(const Logger& log, Config& config) {
  ProfileTierLevel& profile = config.profile;
  TESELA_TRY(level_idc_of(*config.settings.level, profile.level));
  const LevelLimits& limits = *find_level(profile.level);
  const LevelDemands demands = demands_of(config, config.rate);
  const Status main_tier = check_level(demands, profile);
  profile.high_tier = !main_tier.ok() && limits.bit_rate[1] > 0;
  TESELA_TRY(check_level(demands, profile));
  if (profile.high_tier) {
    log(LogLevel::warning,
        "the stream needs the High tier, which many decoders lack: in the Main tier, ",
        main_tier.message());
  }
  if (config.settings.qp) {
    log(LogLevel::warning, "a constant qp cannot be held to the level's bit rate; crf can");
  } else if (config.rate.peak == 0) {
    const int tier = profile.high_tier ? 1 : 0;
    config.rate.peak = static_cast<double>(rate_factor(profile)) * limits.bit_rate[tier];
    config.rate.buffer = static_cast<double>(rate_factor(profile)) * limits.cpb_size[tier];
  }
  return {};
}

}  // namespace

Status choose_conformance(const Logger& log, Config& config) {
  ProfileTierLevel& profile = config.profile;
  TESELA_TRY(choose_profile(config.settings, profile));
  if (config.settings.level) {
    TESELA_TRY(enforce_level(log, config));
  } else if (config.settings.lossless) {
    profile.level = kUnlimitedLevel;
    profile.high_tier = true;
  } else {
    choose_level(demands_of(config, config.rate), profile);
  }
  if (profile.level >= kFirstLevelOfLargeCtus && profile.level != kUnlimitedLevel &&
      config.log2_ctu_size < 5) {
    return invalid_argument("ctu=16 is not allowed from level 5 on, and this stream has level ",
                            profile.level / 30, ".", profile.level % 30 / 3, ": use 32 or 64");
  }
  return {};
}

bool level_allows_picture(const Config& config, double bits, bool is_first) {
  return !config.settings.level ||
         bits <= most_picture_bits(demands_of(config, config.rate), config.profile, is_first);
}

Status check_level_allows(const Config& config, const RateTarget& rate) {
  if (config.settings.codec != Codec::hevc) return {};
  return check_level(demands_of(config, rate), config.profile);
}

}  // namespace tesela
