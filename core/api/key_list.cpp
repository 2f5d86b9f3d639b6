#include "api/key_list.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/number_text.h"

namespace tesela {
namespace {

constexpr std::string_view kSpaces = " \t\r\n";

/// Takes text from `list` up to the first of `ends` that nothing protects.
std::string take_token(std::string_view& list, std::string_view ends, bool is_x265) {
  if (is_x265) list.remove_prefix(std::min(list.find_first_not_of(kSpaces), list.size()));
  std::string token;
  size_t protected_size = 0;
  bool is_quoted = false;
  for (; !list.empty() && (is_quoted || ends.find(list[0]) == std::string_view::npos);
       list.remove_prefix(1)) {
    if (is_x265 && list[0] == '\'') {
      is_quoted = !is_quoted;
      continue;
    }
    const bool is_escape = !is_quoted && list[0] == '\\' && list.size() > 1;
    if (is_escape) list.remove_prefix(1);
    token += list[0];
    if (is_escape || is_quoted) protected_size = token.size();
  }
  if (is_x265) token.resize(std::max(protected_size, token.find_last_not_of(kSpaces) + 1));
  return token;
}

bool takes_path(std::string_view name) {
  const std::string plain = plain_key_name(name);
  return plain == "stats" || plain == "scaling-list" || plain == "dhdr10-info";
}

/// The list from a Windows path on, with that path protected. It may come as people type it,
/// C:\clips\pass.log, or protected already, C\:\\clips\\pass.log.
std::string protect_windows_path(std::string_view list, bool is_x265) {
  constexpr std::string_view kSpecial = R"(\:=' )";
  const auto is_one_of = [&list](size_t index, std::string_view letters) {
    return index < list.size() && letters.find(list[index]) != std::string_view::npos;
  };
  std::string path;
  size_t index = 0;
  if (!is_one_of(0, kSpecial) && is_one_of(1, ":") && is_one_of(2, R"(\/)")) {
    path = {list[0], '\\', ':'};
    index = 2;
  } else if (list.starts_with(R"(\\)") && !is_one_of(2, kSpecial)) {
    path = R"(\\)";  // Both backslashes of a network path count.
  }
  for (; index < list.size() && !is_one_of(index, is_x265 ? ":'" : ":"); ++index) {
    path += list[index];
    if (list[index] == '\\') path += is_one_of(index + 1, kSpecial) ? list[++index] : '\\';
  }
  return path.append(list.substr(index));
}

/// x265 writes two of its values with a colon, which people forget to protect.
bool continues_value(const KeyItem& before, const KeyItem& item) {
  const std::string name = plain_key_name(before.name);
  return (name == "deblock" || name == "sar") && before.value && parse_number(*before.value) &&
         !item.value && parse_number(item.name);
}

}  // namespace

std::vector<KeyItem> split_key_list(std::string_view list, bool is_x265, bool is_windows) {
  std::vector<KeyItem> items;
  std::string rewritten;
  while (!list.empty()) {
    KeyItem item{take_token(list, "=:", is_x265), std::nullopt};
    if (list.starts_with('=')) {
      list.remove_prefix(1);
      if (is_windows && takes_path(item.name)) {
        rewritten = protect_windows_path(list, is_x265);
        list = rewritten;
      }
      item.value = take_token(list, ":", is_x265);
    }
    if (!list.empty()) list.remove_prefix(1);
    if (!items.empty() && continues_value(items.back(), item)) {
      *items.back().value += ":" + item.name;
    } else if (!item.name.empty() || item.value) {
      items.push_back(std::move(item));
    }
  }
  return items;
}

std::string plain_key_name(std::string_view name) {
  std::string plain(name.substr(name.starts_with("--") ? 2 : 0));
  std::ranges::replace(plain, '_', '-');
  return plain;
}

size_t edit_distance(std::string_view first, std::string_view second) {
  std::vector<size_t> row(second.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : first) {
    size_t diagonal = row[0]++;
    for (size_t index = 1; index < row.size(); ++index) {
      const size_t changed = diagonal + (letter != second[index - 1] ? 1 : 0);
      diagonal = std::exchange(row[index], std::min({changed, row[index] + 1, row[index - 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace tesela
