#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Numbers and lists as people type them. <charconv> ignores the locale, which the application may
// have set to decimal commas.

namespace tesela {

/// All of `text` as std::from_chars reads it: with "inf" and "nan", and without a plus sign.
std::optional<double> parse_double(std::string_view text);

inline std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  const std::optional<double> number = parse_double(text);
  return number && std::isfinite(*number) ? number : std::nullopt;
}

inline std::string format_number(double number) {
  std::array<char, 32> text{};
  constexpr int kDigits = 15;
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), number,
                                     std::chars_format::general, kDigits)
                           .ptr};
}

/// The parts of a list, which has at least one.
inline std::vector<std::string_view> split_words(std::string_view words,
                                                 std::string_view separator = ", ") {
  std::vector<std::string_view> parts;
  for (size_t end; (end = words.find(separator)) != std::string_view::npos;) {
    parts.push_back(words.substr(0, end));
    words.remove_prefix(end + separator.size());
  }
  parts.push_back(words);
  return parts;
}

}  // namespace tesela
