#pragma once

#include <cstdint>

#include "base/picture.h"

namespace tesela {

/// Calls `function` with a value of the format's sample type.
template <typename Function>
decltype(auto) with_sample_type(const PictureFormat& format, Function function) {
  return format.bytes_per_sample() == 1 ? function(uint8_t{}) : function(uint16_t{});
}

}  // namespace tesela
