#include "syntax/text_lines.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

namespace tesela {
namespace {

using namespace std::string_view_literals;

struct Encoding {
  size_t unit_size = 1;
  bool big_endian = false;
};

/// In text that is mostly ASCII, the places of the zero bytes tell the encoding, marked or not.
Encoding detect_encoding(std::string_view bytes) {
  std::array<size_t, 4> zeros{};
  for (size_t i = 0; i < bytes.size(); ++i) zeros[i % 4] += bytes[i] == 0 ? 1 : 0;
  const auto is_common = [&](size_t count) { return count > bytes.size() / 8; };
  if (is_common(zeros[1]) && is_common(zeros[2])) {
    // Where the outer bytes are zero too, the file is merely padded.
    return is_common(zeros[0]) && is_common(zeros[3]) ? Encoding{}
                                                      : Encoding{4, zeros[0] > zeros[3]};
  }
  if (bytes.starts_with("\xFF\xFE") || is_common(zeros[1])) return {2, false};
  if (bytes.starts_with("\xFE\xFF") || is_common(zeros[0])) return {2, true};
  return {};
}

/// Removes one character from `bytes`. A byte that starts no UTF-8 sequence is taken as Latin-1.
char32_t take_narrow(std::string_view& bytes) {
  const auto first = static_cast<uint8_t>(bytes[0]);
  const size_t length = first >= 0xE0 ? 3 : 2;
  const auto continues = [](char byte) { return (byte & 0xC0) == 0x80; };
  if (first < 0xC2 || first > 0xEF || bytes.size() < length ||
      !std::ranges::all_of(bytes.substr(1, length - 1), continues)) {
    bytes.remove_prefix(1);
    return first;
  }
  char32_t character = first & (0x7F >> length);
  for (const char byte : bytes.substr(1, length - 1)) character = character << 6 | (byte & 0x3F);
  bytes.remove_prefix(length);
  return character;
}

char32_t take_wide(std::string_view& bytes, Encoding encoding) {
  char32_t unit = 0;
  for (size_t i = 0; i < encoding.unit_size; ++i) {
    const size_t place = encoding.big_endian ? i : encoding.unit_size - 1 - i;
    unit = unit << 8 | static_cast<uint8_t>(bytes[place]);
  }
  bytes.remove_prefix(encoding.unit_size);
  return unit;
}

bool is_separator(char32_t character) {
  // Control characters; punctuation; no-break, narrow, zero-width and wide spaces; the order mark.
  return character <= ' ' ||
         U",;=:|\"\u00A0\u202F\u200B\u3000\uFEFF"sv.find(character) != std::u32string_view::npos;
}

}  // namespace

std::vector<TextLine> split_text(std::string_view bytes) {
  const Encoding encoding = detect_encoding(bytes);
  std::vector<TextLine> lines;
  int number = 1;
  bool in_comment = false;
  bool in_word = false;
  char32_t previous = 0;
  while (bytes.size() >= encoding.unit_size) {
    const char32_t character =
        encoding.unit_size == 1 ? take_narrow(bytes) : take_wide(bytes, encoding);
    const bool follows_return = std::exchange(previous, character) == '\r';
    if (character == '\r' || (character == '\n' && !follows_return)) {
      ++number;
      in_comment = false;
    }
    in_comment = in_comment || character == '#';
    const bool was_in_word = std::exchange(in_word, !in_comment && !is_separator(character));
    if (!in_word) continue;
    if (lines.empty() || lines.back().number != number) lines.push_back({number, {}});
    std::vector<std::string>& words = lines.back().words;
    if (!was_in_word) words.emplace_back();
    words.back() += character <= '~' ? static_cast<char>(character) : '?';
  }
  return lines;
}

}  // namespace tesela
