#include "api/option_rules.h"

#include <algorithm>
#include <span>
#include <string>
#include <string_view>

#include "api/option_table.h"

namespace tesela {
namespace {

struct Contradiction {
  bool applies;
  const char* first;
  const char* second;
  const char* reason;
};

Status first_that_applies(std::span<const Contradiction> rules, const OptionSet& options) {
  const auto found = std::ranges::find_if(rules, &Contradiction::applies);
  if (found == rules.end()) return {};
  const auto spell = [&](const char* name) {
    const std::string given = options.as_given(name);
    return given.empty() ? concat("the default of ", name) : given;
  };
  return invalid_argument(spell(found->first), " contradicts ", spell(found->second), ": ",
                          found->reason);
}

constexpr const char* kExact = "lossless coding changes no sample";

Status check_rate_options(const OptionSet& options) {
  const EncoderSettings& s = options.settings();
  const char* const one_mode = "choose one of crf, qp, lossless and bitrate (-b:v)";
  const char* const fixed = "the quantiser is not free to follow a rate or a limit";
  const Contradiction rules[] = {
      {s.crf && s.qp, "crf", "qp", one_mode},
      {s.lossless && s.max_error > 0, "lossless", "max-error", kExact},
      {s.lossless && s.crf, "lossless", "crf", one_mode},
      {s.lossless && s.qp, "lossless", "qp", one_mode},
      {s.bit_rate && s.crf, "bitrate", "crf", one_mode},
      {s.bit_rate && s.qp, "bitrate", "qp", one_mode},
      {s.bit_rate && s.lossless, "bitrate", "lossless", one_mode},
      {s.max_rate && s.bit_rate > s.max_rate, "bitrate", "vbv-maxrate",
       "the average rate cannot exceed the peak"},
      {s.least_qp && s.most_qp && s.least_qp > s.most_qp, "qpmin", "qpmax",
       "the finest quantiser cannot exceed the coarsest"},
      {s.qp && s.max_rate, "qp", "vbv-maxrate", fixed},
      {s.qp && s.least_qp > s.qp, "qp", "qpmin", fixed},
      {s.most_qp && s.qp > s.most_qp, "qp", "qpmax", fixed},
  };
  return first_that_applies(rules, options);
}

Status check_lossless_options(const OptionSet& options) {
  const EncoderSettings& s = options.settings();
  const Contradiction rules[] = {
      {s.lossless && s.max_rate, "lossless", "vbv-maxrate", kExact},
      {s.lossless && s.level, "lossless", "level-idc", "no level's bit rate can be promised"},
      {s.lossless && s.pass > 0, "lossless", "pass", kExact},
      {s.lossless && s.least_qp, "lossless", "qpmin", kExact},
      {s.lossless && s.most_qp, "lossless", "qpmax", kExact},
      {s.lossless && s.rdoq == true, "lossless", "rdoq", kExact},
      {s.lossless && s.propagation == true, "lossless", "cutree", kExact},
      {s.lossless && s.aq_strength > 0, "lossless", "aq-strength", kExact},
      {s.lossless && s.scaling_list != "flat", "lossless", "scaling-list", kExact},
      {s.lossless && s.temporal_filter == true, "lossless", "mcstf", kExact},
      {s.lossless && s.sao == true, "lossless", "sao", kExact},
      {s.lossless && s.deblock == true, "lossless", "deblock", kExact},
      {s.lossless && s.sign_hiding == true, "lossless", "signhide", kExact},
      {s.lossless && s.transform_skip == true, "lossless", "tskip", kExact},
      {s.lossless && s.psy_rdoq > 0, "lossless", "psy-rdoq", kExact},
  };
  return first_that_applies(rules, options);
}

Status check_tool_options(const OptionSet& options) {
  const EncoderSettings& s = options.settings();
  const bool live = s.tune == Tune::zerolatency;
  const char* const no_delay = "zerolatency holds no picture back, so it accepts only 0";
  const Contradiction rules[] = {
      {s.min_key_interval > s.key_interval, "min-keyint", "keyint",
       "the least distance between key pictures cannot exceed the greatest"},
      {s.asymmetric_partitions == true && s.rectangular_partitions == false, "amp", "rect",
       "asymmetric partitions need rect=1"},
      {s.psy_rdoq > 0 && s.rdoq == false, "psy-rdoq", "rdoq", "it is a part of rdoq"},
      {s.temporal_filter == true && s.key_interval == 1, "mcstf", "keyint",
       "the filter serves only pictures that others refer to"},
      {s.propagation == true && s.key_interval == 1, "cutree", "keyint",
       "it serves only pictures that others refer to"},
      {live && s.temporal_filter == true, "tune", "mcstf", no_delay},
      {live && s.propagation == true, "tune", "cutree", no_delay},
      {live && s.b_pictures > 0, "tune", "bframes", no_delay},
      {live && s.lookahead > 0, "tune", "rc-lookahead", no_delay},
  };
  return first_that_applies(rules, options);
}

bool asks_for_nothing(const Option& option, const Settings& settings) {
  constexpr std::string_view kOffAtZero[] = {"bframes",  "scenecut",    "rc-lookahead", "pass",
                                             "psy-rdoq", "aq-strength", "bounded-vq"};
  const std::optional<OptionValue> value = option.field.read(settings);
  const bool has_off = option.domain.type == TESELA_OPTION_BOOLEAN ||
                       std::ranges::count(kOffAtZero, option.name) > 0;
  return value && (has_off ? value->number == 0 : value->text == "flat");
}

/// Range-bounded coding has few of the options, and some that nothing else has.
Status check_bounded_options(const OptionSet& options) {
  constexpr std::string_view kOwn[] = {"clip", "slices", "first-picture"};
  constexpr std::string_view kShared[] = {
      "preset",     "tune",    "lossless", "max-error",  "forced-idr", "keyint",
      "min-keyint", "ref",     "hash",     "a53cc",      "udu-sei",    "global-header",
      "recon",      "threads", "asm",      "field-info", "psnr"};
  const Settings& settings = options.settings();
  for (const Option& option : encoder_options()) {
    const auto is_in = [&](const auto& names) {
      return std::ranges::count(names, option.name) > 0;
    };
    const std::string given = options.as_given(option.name);
    if (given.empty() || is_in(kShared)) continue;
    if (is_in(kOwn)) {
      if (settings.is_bounded() || given == "slices=1") continue;
      return invalid_argument(given, " needs lossless=1 or max-error");
    }
    if (settings.is_bounded() && !asks_for_nothing(option, settings)) {
      return invalid_argument(options.as_given(settings.lossless ? "lossless" : "max-error"),
                              " contradicts ", given, ": range-bounded coding has no such tool");
    }
  }
  return {};
}

/// Refuses an option that does nothing without another.
Status check_companions(const OptionSet& options) {
  const EncoderSettings& s = options.settings();
  const auto needs = [&](const char* name, const char* what) {
    return invalid_argument(options.as_given(name), " needs ", what);
  };
  if (s.max_rate && !s.buffer_size) return needs("vbv-maxrate", "vbv-bufsize (-bufsize)");
  if (s.buffer_size && !s.max_rate && !s.bit_rate)
    return needs("vbv-bufsize", "vbv-maxrate (-maxrate) or a bitrate (-b:v)");
  if (!options.as_given("vbv-init").empty() && !s.buffer_size && !s.level)
    return needs("vbv-init", "vbv-bufsize (-bufsize)");
  if (s.min_rate && (s.min_rate != s.bit_rate || !s.rate_target().is_constant())) {
    return needs("vbv-minrate",
                 "the same bitrate (-b:v) and vbv-maxrate (-maxrate), and vbv-bufsize (-bufsize): "
                 "it serves only for a constant rate");
  }
  if (s.reads_pass_log() && !s.bit_rate) return needs("pass", "a bitrate (-b:v)");
  return {};
}

}  // namespace

Status check_contradictions(const OptionSet& options) {
  const EncoderSettings& s = options.settings();
  if (s.codec == Codec::tesela && s.open_gop == true) {
    return invalid_argument(options.as_given("open-gop"),
                            " needs HEVC: the tesela codec has closed GOPs, so it accepts only 0");
  }
  TESELA_TRY(check_rate_options(options));
  TESELA_TRY(check_lossless_options(options));
  TESELA_TRY(check_tool_options(options));
  TESELA_TRY(check_bounded_options(options));
  return check_companions(options);
}

}  // namespace tesela
