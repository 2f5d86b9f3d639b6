#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/status.h"
#include "decoder/decoder.h"
#include "encoder/settings.h"
#include "tesela/tesela.h"

namespace tesela {

/// Everything that an option can set. A handle uses the part for its side.
struct Settings : EncoderSettings, DecoderSettings {
  bool write_captions = true;
  bool write_user_data = false;
  SkipPictures skip = SkipPictures::none;
};

/// A switch is 0 or 1, and a choice is its place in the list.
struct OptionValue {
  double number = 0;
  std::string text;

  bool operator==(const OptionValue&) const = default;
};

/// The values that an option accepts.
struct Domain {
  TeselaOptionType type;
  double minimum = 0;
  double maximum = 0;
  /// The names of a choice, the only legal integers, or what a text is. Joined by ", ".
  std::string_view words = {};

  std::optional<OptionValue> parse(std::string_view text) const;
  std::string format(const OptionValue& value) const;
  std::string describe() const;
};

/// Where an option's value lives.
struct Field {
  void (*write)(Settings&, const OptionValue&);
  std::optional<OptionValue> (*read)(const Settings&);
};

struct Option {
  const char* name;
  const char* ffmpeg_name;
  Field field;
  Domain domain;
  const char* help;
  std::optional<Codec> only_codec = {};

  bool is_for(Codec codec) const { return only_codec.value_or(codec) == codec; }
};

Settings default_settings(Codec codec);

/// Collects a user's options, from one table, into settings.
class OptionSet {
 public:
  explicit OptionSet(std::span<const Option> table, Codec codec = Codec::hevc)
      : table_(table), codec_(codec), settings_(default_settings(codec)) {}

  Status set(std::string_view name, std::string_view value);
  /// Takes "name=value:...", and refuses to change what is set already.
  Status set_list(std::string_view list);

  const Settings& settings() const { return settings_; }
  /// "name=value" as the user wrote it; empty if the option of that table name was not set.
  std::string as_given(std::string_view name) const;

 private:
  struct Given {
    std::string spelling;
    OptionValue value;
  };
  enum class Repeat { replaces, must_agree };

  const Option* find(std::string_view name) const;
  Status unknown(std::string_view name) const;
  Status set_list_item(std::string_view name, const std::optional<std::string>& value);
  Status assign(const Option& option, std::string_view name, std::string_view text, Repeat repeat,
                bool negated = false);

  std::span<const Option> table_;
  Codec codec_;
  Settings settings_;
  std::map<std::string_view, Given> given_;
};

}  // namespace tesela
