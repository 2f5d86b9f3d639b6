#pragma once

namespace tesela {

/// The two bitstream formats. docs/format.md tells how the second differs from the first.
enum class Codec { hevc, tesela };

}  // namespace tesela
