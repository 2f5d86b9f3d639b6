#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "support/clip.h"
#include "tesela/tesela.h"

// Takes whole clips and streams through the C API.

namespace tesela {

struct DestroyHandle {
  void operator()(TeselaEncoder* encoder) const { tesela_encoder_destroy(encoder); }
  void operator()(TeselaDecoder* decoder) const { tesela_decoder_destroy(decoder); }
};
using OwnedEncoder = std::unique_ptr<TeselaEncoder, DestroyHandle>;
using OwnedDecoder = std::unique_ptr<TeselaDecoder, DestroyHandle>;

struct Encoded {
  Bytes header;
  std::vector<Bytes> packets;
  std::vector<uint32_t> flags;
  std::vector<int64_t> pts;
  std::vector<int64_t> dts;
  std::vector<Bytes> reconstructions;  ///< By packet.
  std::string pass_log;
  bool is_opened = false;
  std::string error;  ///< Empty if there was none.
};

/// Picture n has the time n. A `pass_log` that is not null is that of the pass before.
Encoded encode_clip(TeselaCodec codec, const Clip& clip, const std::string& options,
                    const char* pass_log = nullptr);

struct Decoded {
  bool mentions(const char* words) const { return messages.find(words) != std::string::npos; }

  std::vector<Bytes> pictures;
  std::vector<int64_t> times;
  std::vector<bool> is_corrupt;
  Bytes captions;        ///< Of all pictures.
  std::string messages;  ///< Those that were logged, and those of errors.
  TeselaStatus first_error = TESELA_OK;
};

using DecoderOptions = std::vector<std::pair<std::string, std::string>>;

/// A decoder that goes on after errors, and keeps all that it gives. It verifies hashes.
class RecordingDecoder {
 public:
  RecordingDecoder(TeselaCodec codec, const DecoderOptions& options);
  RecordingDecoder(const RecordingDecoder&) = delete;
  RecordingDecoder& operator=(const RecordingDecoder&) = delete;

  void set_header(const Bytes& header);
  void send(const Bytes& bytes, int64_t time);
  void flush();
  Decoded finish();

 private:
  void note(TeselaStatus status);
  void receive_all();

  Decoded result_;
  OwnedDecoder decoder_;
};

/// Packet n gets the time n; an empty one stands for one that is lost.
Decoded decode_packets(TeselaCodec codec, const std::vector<Bytes>& packets,
                       const DecoderOptions& options = {}, const Bytes& header = {});

}  // namespace tesela
