#include "decoder/decoder.h"

#include <deque>
#include <optional>
#include <utility>

#include "decoder/bounded/bounded_decoder.h"
#include "decoder/grain/grain_decoder.h"
#include "decoder/stream_decoder.h"
#include "syntax/packet.h"

namespace tesela {
namespace {

Status start(std::unique_ptr<StreamDecoder> made, std::unique_ptr<Decoder>& decoder) {
  TESELA_TRY(made->open());
  decoder = std::move(made);
  return {};
}

/// Opens the decoder for the packets of one kind of Tesela sequence.
Status open_for_sequence(UnitType kind, const DecoderSettings& settings, const Logger& log,
                         std::unique_ptr<Decoder>& decoder) {
  if (kind == UnitType::sequence) return start(make_packet_decoder(settings, log), decoder);
  return bounded::open_decoder(settings, log, decoder);
}

/// Hands Tesela packets, whole, to the decoder for the kind of the latest sequence header.
class SequenceSwitch final : public Decoder {
 public:
  SequenceSwitch(const DecoderSettings& settings, Logger log)
      : settings_(settings), log_(std::move(log)) {}

  Status set_header(std::span<const uint8_t> given) override {
    const std::span<const uint8_t> header = unwrap_sample_entry(given);
    if (header.empty() && !given.empty()) return {};
    std::span<const uint8_t> packet;
    TESELA_TRY(open_container_header(header, packet));
    TESELA_TRY(follow(packet));
    return current_ ? current_->set_header(header) : lacks_sequence(packet);
  }

  const StreamInfo* stream_info() const override {
    return current_ ? current_->stream_info() : nullptr;
  }

  void set_skipping(SkipPictures skip) override {
    skip_ = skip;
    if (current_) current_->set_skipping(skip);
  }

  Status send(std::span<const uint8_t> packet, const PacketStamp& stamp) override {
    TESELA_TRY(follow(packet));
    if (current_) return current_->send(packet, stamp);
    return DamagePolicy(settings_, log_)(lacks_sequence(packet));
  }

  int promised_pictures() const override { return current_ ? current_->promised_pictures() : 0; }

  Status drain() override { return current_ ? current_->drain() : Status(); }

  Status receive(std::shared_ptr<const DecodedPicture>& picture) override {
    picture.reset();
    for (; !ended_.empty(); ended_.pop_front()) {
      TESELA_TRY(ended_.front()->receive(picture));
      if (picture) return {};
    }
    return current_ ? current_->receive(picture) : Status();
  }

  void flush() override {
    ended_.clear();
    if (current_) current_->flush();
  }

 private:
  Status follow(std::span<const uint8_t> packet) {
    const std::optional<UnitType> kind = sequence_type_of(packet);
    if (!kind || kind == kind_) return {};
    // Damage must not change the decoder. With none yet, the usual kind is the best guess.
    const bool is_guess = !current_ && kind == UnitType::sequence;
    if (!is_guess && !split_packet(packet, units_).ok()) return {};
    std::unique_ptr<Decoder> next;
    TESELA_TRY(open_for_sequence(*kind, settings_, log_, next));
    next->set_skipping(skip_);
    TESELA_TRY(drain());
    if (current_) ended_.push_back(std::move(current_));
    current_ = std::move(next);
    kind_ = kind;
    return {};
  }

  Status lacks_sequence(std::span<const uint8_t> packet) {
    TESELA_TRY(split_packet(packet, units_));
    const UnitType first = units_.front().type;
    if (first > UnitType::bounded_picture && first < UnitType::filler) return unknown_unit(first);
    return invalid_data("a packet comes before the first sequence header");
  }

  const DecoderSettings settings_;
  const Logger log_;
  SkipPictures skip_ = SkipPictures::none;
  std::optional<UnitType> kind_;
  std::unique_ptr<Decoder> current_;
  std::deque<std::unique_ptr<Decoder>> ended_;  ///< Earlier ones, which may still have pictures.
  std::vector<Unit> units_;
};

}  // namespace

Status Decoder::open(const DecoderSettings& settings, const Logger& log,
                     std::unique_ptr<Decoder>& decoder) {
  if (settings.codec == Codec::hevc) {
    TESELA_TRY(start(make_hevc_decoder(settings, log), decoder));
  } else {
    decoder = std::make_unique<SequenceSwitch>(settings, log);
  }
  if (settings.film_grain != GrainHandling::export_only) {
    decoder = with_film_grain(std::move(decoder), settings.film_grain, log);
  }
  return {};
}

}  // namespace tesela
