#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tesela {

#ifdef _WIN32
inline constexpr bool kIsWindows = true;
#else
inline constexpr bool kIsWindows = false;
#endif

struct KeyItem {
  std::string name;
  std::optional<std::string> value;
};

/// Takes "name=value:name:..." apart. A backslash protects the next character. `is_x265` adds the
/// rules by which FFmpeg reads -x265-params: single quotes protect text, and spaces around a name
/// or a value do not count. With `is_windows`, a path keeps its drive's colon and its backslashes.
std::vector<KeyItem> split_key_list(std::string_view list, bool is_x265,
                                    bool is_windows = kIsWindows);

/// As in x265, "--" may come first, and an underscore may stand for a hyphen.
std::string plain_key_name(std::string_view name);

/// The insertions, deletions and changes of letters that turn one name into the other.
size_t edit_distance(std::string_view first, std::string_view second);

}  // namespace tesela
