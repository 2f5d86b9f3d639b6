#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "base/log.h"
#include "base/status.h"
#include "syntax/scaling_list.h"

namespace tesela {

inline constexpr size_t kMaxScalingListFileSize = size_t{1} << 20;

/// Reads a list file in any form of docs/scaling-lists.md, and logs which matrices it lacks.
Status load_scaling_list(const std::string& path, const Logger& log, ScalingList& list);

/// The same for the bytes of a file. `file_name` is for messages.
Status parse_scaling_list(std::string_view bytes, std::string_view file_name, const Logger& log,
                          ScalingList& list);

}  // namespace tesela
