#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "base/codec.h"
#include "base/log.h"
#include "base/metadata.h"
#include "base/picture.h"
#include "base/status.h"
#include "dsp/instruction_set.h"

namespace tesela {

class Packing;
struct Supplement;

/// Which pictures to leave undecoded. Each level includes those before it.
enum class SkipPictures { none, unreferenced, bipredicted, non_intra, non_key, all };

/// What becomes of the film grain that a stream describes.
enum class GrainHandling {
  export_only,
  apply,
  apply_legacy,  ///< With the pattern of FFmpeg 5.1, which departs from SMPTE RDD 5.
};

struct DecoderSettings {
  Codec codec = Codec::hevc;
  int threads = 0;
  InstructionSet instruction_limit = InstructionSet::avx512;
  int64_t max_pixels = int64_t{kMaxPictureSide} * kMaxPictureSide;
  bool verify_hashes = false;
  /// Damage is an error, where otherwise it is logged and concealed.
  bool stop_on_damage = false;
  /// One picture is in flight, however many threads there are.
  bool low_delay = false;
  /// Fill DecodedPicture::blocks and ::vectors.
  bool export_blocks = false;
  GrainHandling film_grain = GrainHandling::export_only;
};

/// What the caller attaches to a packet, and gets back with its picture.
struct PacketStamp {
  int64_t pts = 0;
  int64_t dts = 0;
  int64_t duration = 0;
  int64_t position = 0;
  int64_t tag = 0;
};

/// Places are in luma samples of the uncropped picture.
struct ExportedBlock {
  Block area;
  int qp;
};

struct ExportedVector {
  Block area;
  int x, y;      ///< In quarter samples.
  int distance;  ///< The reference's picture order count minus this picture's.
};

struct StreamInfo {
  PictureFormat format;  ///< Of the coded picture.
  Block visible;         ///< The conformance window.
  VideoSignal signal;
  Rational frame_rate;  ///< 0 if the stream does not say.
  int profile = 0;
  int level = 0;
  int reorder_depth = 0;
  /// How the pictures lay in the encoder's memory; null if as they are coded.
  std::shared_ptr<const Packing> packing = nullptr;
};

/// All about a decoded picture but its samples.
struct PictureDescription {
  StreamInfo stream;
  PacketStamp stamp;
  PictureMetadata metadata;
  PictureType type = PictureType::intra;
  bool is_key = false;
  bool is_corrupt = false;
  int qp = 0;              ///< Of the first slice.
  int structure = 0;       ///< pic_struct.
  int grain_seed = 0;      ///< For `metadata.film_grain`.
  bool has_grain = false;  ///< The samples have the grain that the metadata describes.
  std::vector<ExportedBlock> blocks;
  std::vector<ExportedVector> vectors;
  std::shared_ptr<const Supplement> supplement;  ///< With `stream.packing`.
};

struct DecodedPicture : PictureDescription {
  Picture picture;
};

/// After std::bad_alloc or an error of the kind `out_of_resources`, it may only be destroyed.
class Decoder {
 public:
  static Status open(const DecoderSettings& settings, const Logger& log,
                     std::unique_ptr<Decoder>& decoder);

  Decoder() = default;
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  virtual ~Decoder() = default;

  /// Takes a container's header at any time. In HEVC, hvcC or Annex B, it sets the framing.
  virtual Status set_header(std::span<const uint8_t> header) = 0;
  /// From the latest sequence parameter set; null before the first.
  virtual const StreamInfo* stream_info() const = 0;
  virtual void set_skipping(SkipPictures skip) = 0;

  /// Takes and copies a whole packet. Receiving all pictures after each keeps the queue bounded.
  virtual Status send(std::span<const uint8_t> packet, const PacketStamp& stamp) = 0;
  /// How many pictures with the stamp of the latest packet are bound for output.
  virtual int promised_pictures() const = 0;
  /// Ends the input, so that `receive` gives all remaining pictures.
  virtual Status drain() = 0;
  /// Gives the next picture in output order, which may outlive the decoder. Null asks for more
  /// input or, after `drain`, means that all is done.
  virtual Status receive(std::shared_ptr<const DecodedPicture>& picture) = 0;
  /// Forgets all pictures, for a seek. Parameter sets stay.
  virtual void flush() = 0;
};

}  // namespace tesela
