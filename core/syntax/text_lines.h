#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tesela {

struct TextLine {
  int number = 0;  ///< From 1.
  std::vector<std::string> words;
};

/// Splits a table that a person or a spreadsheet saved into lines of words, without `#` comments
/// and empty lines. It takes UTF-8, UTF-16, UTF-32 and legacy code pages, and any line ending.
/// Words are meant to be ASCII: other characters, but for spaces, become `?`.
std::vector<TextLine> split_text(std::string_view bytes);

}  // namespace tesela
