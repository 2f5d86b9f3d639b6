#include "api/option.h"

#include <gtest/gtest.h>

#include <set>
#include <string>

#include "api/option_rules.h"
#include "api/option_table.h"

namespace tesela {
namespace {

Settings settings_from(std::string_view list) {
  OptionSet options(encoder_options());
  const Status status = options.set_list(list);
  EXPECT_TRUE(status.ok()) << status.message();
  return options.settings();
}

std::string error_from(std::string_view list) {
  OptionSet options(encoder_options());
  Status status = options.set_list(list);
  if (status.ok()) status = check_contradictions(options);
  return std::string(status.message());
}

TEST(Options, FillSettingsOfEveryType) {
  const Settings settings =
      settings_from("preset=placebo:tune=grain:crf=20.5:g=48:ctu=32:hash=true:scaling_list=auto");
  EXPECT_EQ(settings.preset, Preset::placebo);
  EXPECT_EQ(settings.tune, Tune::grain);
  EXPECT_EQ(settings.crf, 20.5);
  EXPECT_EQ(settings.key_interval, 48);
  EXPECT_EQ(settings.ctu_size, 32);
  EXPECT_TRUE(settings.picture_hash);
  EXPECT_EQ(settings.scaling_list, "auto");
  EXPECT_EQ(settings.qp, std::nullopt);
}

TEST(Options, TakeTheSpellingsOfX265) {
  const Settings settings = settings_from(":amp:no-sao::no_rdoq=1:no-deblock=0:aq_strength=1:");
  EXPECT_EQ(settings.asymmetric_partitions, true);
  EXPECT_EQ(settings.sao, false);
  EXPECT_EQ(settings.rdoq, false);
  EXPECT_EQ(settings.deblock, true);
  EXPECT_EQ(settings.aq_strength, 1.0);
}

TEST(Options, KeepEscapedSeparatorsInValues) {
  EXPECT_EQ(settings_from(R"(scaling-list=a\:b=c\\:hash)").scaling_list, R"(a:b=c\)");
}

TEST(Options, NameWhatTheyAccept) {
  EXPECT_EQ(error_from("qp=2.5"), "option qp accepts an integer from 0 to 51, not '2.5'");
  EXPECT_EQ(error_from("ctu=48"), "option ctu accepts 16, 32 or 64, not '48'");
  EXPECT_EQ(error_from("sao=2"), "option sao accepts 0 or 1, not '2'");
  for (const char* list : {"crf", "crf=", "crf=nan", "crf=20x", "crf=51.1", "crf=1e999", "=1",
                           "no-crf=1", "preset=", "scaling-list=", "keyint=2147483648"}) {
    EXPECT_NE(error_from(list), "") << list;
  }
}

TEST(Options, RefuseContradictions) {
  EXPECT_EQ(error_from("g=50:keyint=50"), "");
  EXPECT_EQ(error_from("g=50:keyint=25"), "g=50 contradicts keyint=25: give the option once");
  EXPECT_EQ(error_from("lossless=0:qp=3"), "");
  EXPECT_EQ(error_from("tune=zerolatency:bf=0"), "");
  for (const char* list : {"crf=1:qp=1", "lossless:qp=0", "g=10:min-keyint=11", "min-keyint=251",
                           "amp:no-rect", "tune=zerolatency:rc-lookahead=1", "sao:no-sao"}) {
    EXPECT_NE(error_from(list).find("contradicts"), std::string::npos) << list;
  }
}

/// Setting one option to a value other than its default must change that option and no other.
void expect_own_field(std::span<const Option> table, const Option& option) {
  const Codec codec = option.only_codec.value_or(Codec::tesela);
  const Settings defaults = default_settings(codec);
  const Domain& domain = option.domain;
  const auto initial = option.field.read(defaults);
  OptionValue value{domain.maximum, domain.type == TESELA_OPTION_TEXT ? "other" : ""};
  if (value == initial) value.number = domain.type == TESELA_OPTION_CHOICE ? 1 : domain.minimum;

  OptionSet options(table, codec);
  ASSERT_TRUE(options.set(option.name, domain.format(value)).ok()) << option.name;
  for (const Option& other : table) {
    EXPECT_EQ(other.field.read(options.settings()),
              &other == &option ? value : other.field.read(defaults))
        << option.name << " and " << other.name;
  }
}

TEST(Options, EachHasItsOwnNameAndField) {
  for (const std::span<const Option> table : {encoder_options(), decoder_options()}) {
    std::set<std::string> names;
    for (const Option& option : table) {
      EXPECT_TRUE(names.insert(option.name).second) << option.name;
      expect_own_field(table, option);
    }
  }
}

}  // namespace
}  // namespace tesela
