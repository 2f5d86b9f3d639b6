#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tesela/tesela.h"

// Takes synthetic video through the Tesela format with the C API.

namespace tesela {

using Bytes = std::vector<uint8_t>;

/// Shapes that move in different ways over a fading texture.
struct Clip {
  int width = 72;
  int height = 40;
  TeselaChroma chroma = TESELA_CHROMA_420;
  int depth = 8;
  int pictures = 20;
  unsigned seed = 0;
  bool has_captions = false;  ///< One triplet for each picture, which ends in its time.
};

struct Encoded {
  Bytes header;
  std::vector<Bytes> packets;
  std::vector<uint32_t> flags;
  std::vector<Bytes> reconstructions;  ///< The visible samples of all planes.
};

/// Picture n has the time n. Checks that packet n has it too, as pts and dts.
Encoded encode(const Clip& clip, const std::string& options);

struct Decoded {
  std::vector<Bytes> pictures;
  std::vector<int64_t> times;
  std::vector<bool> is_corrupt;
  Bytes captions;        ///< Of all pictures.
  std::string messages;  ///< Those that were logged, and those of errors.
  TeselaStatus first_error = TESELA_OK;
};

using DecoderOptions = std::vector<std::pair<std::string, std::string>>;

/// Packet n gets the time n; an empty one stands for one that is lost. Hashes are verified.
Decoded decode(const std::vector<Bytes>& packets, const DecoderOptions& options = {},
               const Bytes& header = {});

}  // namespace tesela
