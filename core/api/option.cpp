#include "api/option.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <memory>
#include <vector>

namespace tesela {
namespace {

std::vector<std::string_view> split_words(std::string_view words) {
  constexpr std::string_view kSeparator = ", ";
  std::vector<std::string_view> parts;
  for (size_t end; (end = words.find(kSeparator)) != std::string_view::npos;) {
    parts.push_back(words.substr(0, end));
    words.remove_prefix(end + kSeparator.size());
  }
  parts.push_back(words);
  return parts;
}

std::optional<double> place_among(std::string_view words, std::string_view word) {
  const std::vector<std::string_view> parts = split_words(words);
  const auto found = std::ranges::find(parts, word);
  if (found == parts.end()) return std::nullopt;
  return static_cast<double>(found - parts.begin());
}

// <charconv> ignores the locale, which the application may have set to decimal commas.
std::optional<double> parse_number(std::string_view text) {
  double number = 0;
  const char* const last = std::to_address(text.end());
  const auto [end, error] = std::from_chars(std::to_address(text.begin()), last, number);
  if (error != std::errc{} || end != last || !std::isfinite(number)) return std::nullopt;
  return number;
}

std::string format_number(double number) {
  std::array<char, 32> text{};
  constexpr int kDigits = 15;
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), number,
                                     std::chars_format::general, kDigits)
                           .ptr};
}

std::optional<double> parse_boolean(std::string_view text) {
  if (place_among("1, true, yes, on", text)) return 1;
  if (place_among("0, false, no, off", text)) return 0;
  return std::nullopt;
}

/// As in x265, an underscore may stand for a hyphen.
bool same_name(std::string_view a, std::string_view b) {
  const auto fold = [](char letter) { return letter == '_' ? '-' : letter; };
  return std::ranges::equal(a, b, {}, fold, fold);
}

}  // namespace

std::optional<OptionValue> Domain::parse(std::string_view text) const {
  std::optional<double> number;
  switch (type) {
    case TESELA_OPTION_TEXT:
      if (text.empty()) return std::nullopt;
      return OptionValue{0, std::string(text)};
    case TESELA_OPTION_BOOLEAN:
      number = parse_boolean(text);
      break;
    case TESELA_OPTION_CHOICE:
      number = place_among(words, text);
      break;
    case TESELA_OPTION_INTEGER:
    case TESELA_OPTION_REAL:
      number = parse_number(text);
      if (!number || *number < minimum || *number > maximum) return std::nullopt;
      if (type == TESELA_OPTION_INTEGER && *number != std::floor(*number)) return std::nullopt;
      if (!words.empty() && !place_among(words, text)) return std::nullopt;
      break;
  }
  if (!number) return std::nullopt;
  return OptionValue{*number, {}};
}

std::string Domain::format(const OptionValue& value) const {
  if (type == TESELA_OPTION_TEXT) return value.text;
  if (type != TESELA_OPTION_CHOICE) return format_number(value.number);
  return std::string(split_words(words).at(static_cast<size_t>(value.number)));
}

std::string Domain::describe() const {
  if (type == TESELA_OPTION_BOOLEAN) return "0 or 1";
  if (words.empty()) {
    return concat(type == TESELA_OPTION_INTEGER ? "an integer" : "a number", " from ",
                  format_number(minimum), " to ", format_number(maximum));
  }
  std::string text(words);
  if (const size_t last = text.rfind(','); last != std::string::npos) text.replace(last, 1, " or");
  return text;
}

Settings default_settings(Codec codec) {
  Settings settings;
  settings.EncoderSettings::codec = codec;
  settings.DecoderSettings::codec = codec;
  return settings;
}

Status OptionSet::set(std::string_view name, std::string_view value) {
  const Option* option = find(name);
  return option ? assign(*option, name, value, Repeat::replaces) : unknown(name);
}

Status OptionSet::set_list(std::string_view list) {
  for (size_t at = 0; at < list.size(); ++at) {
    std::string name;
    std::optional<std::string> value;
    for (; at < list.size() && list[at] != ':'; ++at) {
      if (list[at] == '=' && !value) {
        value.emplace();
        continue;
      }
      if (list[at] == '\\' && at + 1 < list.size()) ++at;
      (value ? *value : name) += list[at];
    }
    if (!name.empty() || value) TESELA_TRY(set_list_item(name, value));
  }
  return {};
}

std::string OptionSet::as_given(std::string_view name) const {
  const auto found = given_.find(name);
  return found == given_.end() ? std::string() : found->second.spelling;
}

const Option* OptionSet::find(std::string_view name) const {
  for (const Option& option : table_) {
    if (same_name(option.name, name)) return &option;
    if (option.ffmpeg_name && same_name(option.ffmpeg_name, name)) return &option;
  }
  return nullptr;
}

Status OptionSet::unknown(std::string_view name) const {
  std::string names;
  for (const Option& option : table_) {
    if (option.is_for(codec_)) names += concat(names.empty() ? "" : ", ", option.name);
  }
  return invalid_argument("unknown option '", name, "'; the options are ", names);
}

Status OptionSet::set_list_item(std::string_view name, const std::optional<std::string>& value) {
  constexpr std::string_view kNegation = "no-";
  const bool negated = same_name(name.substr(0, kNegation.size()), kNegation);
  const Option* option = find(negated ? name.substr(kNegation.size()) : name);
  const bool is_switch = option && option->domain.type == TESELA_OPTION_BOOLEAN;
  if (!option || (negated && !is_switch)) return unknown(name);
  return assign(*option, name, value.value_or(is_switch ? "1" : ""), Repeat::must_agree, negated);
}

Status OptionSet::assign(const Option& option, std::string_view name, std::string_view text,
                         Repeat repeat, bool negated) {
  if (!option.is_for(codec_)) {
    return invalid_argument("option ", name,
                            codec_ == Codec::hevc
                                ? " needs the tesela codec: HEVC has no such tool"
                                : " needs HEVC: the tesela codec has no such thing");
  }
  std::optional<OptionValue> value = option.domain.parse(text);
  if (!value) {
    return invalid_argument("option ", name, " accepts ", option.domain.describe(), ", not '", text,
                            "'");
  }
  if (negated) value->number = 1 - value->number;

  const Given now{concat(name, "=", text), *value};
  const auto before = given_.find(option.name);
  if (repeat == Repeat::must_agree && before != given_.end() && before->second.value != now.value) {
    return invalid_argument(before->second.spelling, " contradicts ", now.spelling,
                            ": give the option once");
  }
  option.field.write(settings_, now.value);
  given_.insert_or_assign(option.name, now);
  return {};
}

}  // namespace tesela
