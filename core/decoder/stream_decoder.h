#pragma once

#include <memory>
#include <optional>
#include <span>

#include "bitstream/nal.h"
#include "decoder/decoder.h"
#include "decoder/lasting_messages.h"
#include "decoder/picture_buffer.h"
#include "decoder/picture_order.h"
#include "decoder/pipeline.h"
#include "decoder/received_sets.h"
#include "syntax/sei.h"

namespace tesela {

/// Sorts units into pictures, and hands those to the pipeline. A subclass for each format takes
/// packets apart into units.
class StreamDecoder : public Decoder {
 public:
  StreamDecoder(const DecoderSettings& settings, const Logger& log)
      : settings_(settings), log_(log), on_damage_(settings, log), pipeline_(on_damage_) {}

  Status open() { return pipeline_.open(settings_); }

  Status set_header(std::span<const uint8_t> header) final;
  const StreamInfo* stream_info() const final { return stream_ ? &*stream_ : nullptr; }
  void set_skipping(SkipPictures skip) final { skip_ = skip; }
  Status send(std::span<const uint8_t> packet, const PacketStamp& stamp) final;
  int promised_pictures() const final { return promised_pictures_; }
  Status drain() final;
  Status receive(std::shared_ptr<const DecodedPicture>& picture) final;
  void flush() override;

 protected:
  Status on_damage(Status status) const { return on_damage_(std::move(status)); }

  void read_vps(std::span<const uint8_t> rbsp) { sets_.add_vps(rbsp); }
  Status read_sps(std::span<const uint8_t> payload);
  Status read_pps(std::span<const uint8_t> payload);
  void read_messages(std::span<const uint8_t> payload, NalType type);
  /// The slice header starts `first_bit` bits into `unit`, whose memory is swapped for other.
  Status read_segment(Rbsp& unit, const NalHeader& nal, int first_bit = 0);
  void end_sequence();
  /// For a format in which packets, not the picture buffer, decide on the output.
  void show(std::shared_ptr<Frame> frame);

 private:
  /// What all segments of a picture have in common.
  struct PictureKey {
    NalHeader nal;
    int poc_lsb;
    std::shared_ptr<const ActiveSets> sets;
  };

  virtual Status read_header(std::span<const uint8_t> header) = 0;
  virtual Status read_packet(std::span<const uint8_t> packet) = 0;
  /// Called at the first segment of each picture. `frame` is null if the picture is skipped.
  virtual void on_picture(const PictureOrder::Position& /*position*/,
                          const std::shared_ptr<Frame>& /*frame*/) {}

  bool holds_back(const Frame& next) const;
  Status read_segment_header(BitReader& bits, const NalHeader& nal,
                             std::shared_ptr<const ActiveSets>& sets);
  bool continues_picture(const NalHeader& nal, const ActiveSets& sets) const;
  Status begin_picture(const NalHeader& nal, std::shared_ptr<const ActiveSets> sets);
  Status check_limits(const Sps& sps);
  void describe_picture(const NalHeader& nal, const Sps& sps, SeiMessages&& messages,
                        DecodedPicture& picture);
  Status add_segment(Rbsp& unit, size_t data_size);
  void end_picture();

  const DecoderSettings settings_;
  const Logger log_;
  const DamagePolicy on_damage_;
  ReceivedSets sets_;
  PictureOrder order_;
  PictureBuffer buffer_;
  Pipeline pipeline_;

  std::optional<StreamInfo> stream_;
  SkipPictures skip_ = SkipPictures::none;
  bool is_draining_ = false;
  bool has_output_ = false;  ///< Since the start or a flush.

  SeiMessages messages_;  ///< For the next picture.
  LastingMessages lasting_{settings_.codec};

  std::optional<PictureKey> current_;  ///< Set for a skipped picture too.
  ReceivedPicture* coded_ = nullptr;   ///< Null unless the current picture is to be decoded.
  bool has_slice_header_ = false;      ///< Whether a dependent segment can take over `header_`.

  // Of the packet and the unit being read.
  PacketStamp stamp_;
  size_t packet_size_ = 0;
  int pictures_in_packet_ = 0;
  int promised_pictures_ = 0;
  SliceHeader header_;
};

/// For NAL units, in Annex B form or behind their lengths.
std::unique_ptr<StreamDecoder> make_hevc_decoder(const DecoderSettings& settings,
                                                 const Logger& log);
/// For those sequences of the Tesela format that are made of slices as in HEVC.
std::unique_ptr<StreamDecoder> make_packet_decoder(const DecoderSettings& settings,
                                                   const Logger& log);

}  // namespace tesela
