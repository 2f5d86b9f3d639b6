#include "decoder/bounded/bounded_decoder.h"

#include <algorithm>
#include <deque>
#include <optional>

#include "base/pool.h"
#include "bounded/sequence.h"
#include "bounded/slice_framing.h"
#include "coding/picture_hash.h"
#include "decoder/bounded/picture_decoder.h"
#include "decoder/bounded/supplement_reader.h"
#include "decoder/damage_policy.h"
#include "syntax/packet.h"

namespace tesela::bounded {
namespace {

using Bytes = std::span<const uint8_t>;

class BoundedDecoder final : public Decoder {
 public:
  BoundedDecoder(const DecoderSettings& settings, const Logger& log)
      : settings_(settings), log_(log), on_damage_(settings, log) {}
  ~BoundedDecoder() override { scheduler_.stop(); }

  Status start() { return scheduler_.start(settings_.threads); }

  Status set_header(Bytes header) override {
    Bytes packet;
    TESELA_TRY(open_container_header(header, packet));
    TESELA_TRY(split_packet(packet, units_));
    SeiMessages unused;
    return read_units(unused);
  }

  const StreamInfo* stream_info() const override { return stream_ ? &*stream_ : nullptr; }
  void set_skipping(SkipPictures skip) override { skip_ = skip; }
  int promised_pictures() const override { return packet_gave_picture_ ? 1 : 0; }
  Status drain() override { return {}; }

  Status send(Bytes packet, const PacketStamp& stamp) override {
    packet_gave_picture_ = false;
    SeiMessages messages;
    const Status framing = read_packet(packet, messages);
    if (!framing.ok()) supplements_.lose();
    if (Status error = on_damage_(framing); !error.ok()) {
      if (pictures_) pictures_->skip();
      return error;
    }
    if (!stream_) return framing.ok() ? on_damage_(refusal_) : Status();
    const bool is_key = sequence_type_of(packet).has_value();
    if (skip_ == SkipPictures::all || (skip_ >= SkipPictures::non_intra && !is_key)) {
      if (pictures_) pictures_->skip();
      return {};
    }
    if (!pictures_) {
      // Nothing is allocated for a packet that could not be a key packet, not even to conceal it.
      Status size = check_size(packet);
      if (!size.ok()) return is_key && framing.ok() ? size : on_damage_(size);
      pictures_.emplace(stream_->format, layout_, best_instruction_set(settings_.instruction_limit),
                        scheduler_);
    }

    const std::shared_ptr<DecodedPicture> decoded = pool_.acquire();
    const Status status = decode(picture_payload(packet, framing.ok()), messages, decoded);
    TESELA_TRY(on_damage_(status));
    describe(std::move(messages.metadata), *decoded);
    decoded->stamp = stamp;
    decoded->is_corrupt = !status.ok() || !framing.ok();
    ready_.push_back(decoded);
    packet_gave_picture_ = true;
    return status.ok() ? on_damage_(pictures_->gap()) : Status();
  }

  Status receive(std::shared_ptr<const DecodedPicture>& picture) override {
    picture.reset();
    if (ready_.empty()) return {};
    picture = std::move(ready_.front());
    ready_.pop_front();
    return {};
  }

  void flush() override {
    ready_.clear();
    pictures_.reset();
  }

 private:
  Status read_packet(Bytes packet, SeiMessages& messages) {
    TESELA_TRY(split_packet(packet, units_));
    TESELA_TRY(read_units(messages));
    TESELA_TRY(read_supplement());
    const auto picture = std::ranges::find(units_, UnitType::bounded_picture, &Unit::type);
    if (picture == units_.end()) return invalid_data("a packet holds no picture");
    return picture == units_.end() - 1 ? Status()
                                       : invalid_data("a unit follows a packet's picture");
  }

  Status read_units(SeiMessages& messages) {
    for (const Unit& unit : units_) {
      if (unit.type == UnitType::bounded_sequence) {
        TESELA_TRY(begin_sequence(unit.payload()));
      } else if (unit.type == UnitType::pixel_layout) {
        TESELA_TRY(read_twin_layout(unit.payload()));
      } else if (unit.type == UnitType::prefix_sei || unit.type == UnitType::suffix_sei) {
        const NalType type =
            unit.type == UnitType::prefix_sei ? NalType::prefix_sei : NalType::suffix_sei;
        const Status status = read_sei(unit.payload(), type, &message_sps_, messages);
        if (!status.ok()) log_(LogLevel::warning, status.message());
      } else if (unit.type > UnitType::bounded_picture && unit.type < UnitType::filler) {
        return unknown_unit(unit.type);
      } else if (unit.type != UnitType::bounded_picture && !is_ignorable(unit.type)) {
        return invalid_data("a unit does not belong to its kind of sequence");
      }
    }
    return {};
  }

  Status begin_sequence(Bytes payload) {
    Sequence sequence;
    Status status = read_sequence(payload, sequence);
    const PictureFormat& format = sequence.format;
    if (status.ok() && int64_t{format.width} * format.height > settings_.max_pixels) {
      status = unsupported("pictures of ", format.width, "x", format.height,
                           " exceed the limit of ", settings_.max_pixels, " pixels");
    }
    if (!status.ok()) {
      stream_.reset();
      refusal_ = status;
      return status;
    }
    if (!stream_ || format != stream_->format || sequence.layout != layout_) pictures_.reset();
    layout_ = sequence.layout;
    stream_ = {.format = format,
               .visible = {0, 0, format.width, format.height},
               .signal = sequence.vui.signal,
               .frame_rate = sequence.vui.frame_rate(),
               .packing = sequence.packing};
    return {};
  }

  Status read_twin_layout(Bytes payload) {
    if (!stream_ || units_[0].type != UnitType::bounded_sequence || stream_->packing) {
      return invalid_data("a pixel layout does not follow a sequence header that lacks one");
    }
    PixelLayout layout;
    TESELA_TRY(read_pixel_layout(payload, layout));
    const PictureFormat& format = stream_->format;
    auto packing = std::make_shared<const Packing>(std::move(layout), format.width, format.height);
    if (!packing->has_planar_twin() || packing->format() != format) {
      return invalid_data("a pixel layout does not fit its sequence");
    }
    stream_->packing = std::move(packing);
    return {};
  }

  Status read_supplement() {
    if (!stream_ || !stream_->packing) return {};
    if (units_[0].type == UnitType::bounded_sequence) supplements_.start();
    for (const UnitType type : {UnitType::value_tables, UnitType::padding_bits}) {
      const auto unit = std::ranges::find(units_, type, &Unit::type);
      if (unit != units_.end()) TESELA_TRY(supplements_.read(*unit, *stream_->packing));
    }
    return {};
  }

  Status check_size(Bytes packet) const {
    const PictureFormat& format = stream_->format;
    const size_t least = least_key_packet_size(format);
    if (packet.size() >= least) return {};
    return invalid_data("a packet of ", packet.size(), " bytes cannot start pictures of ",
                        format.width, "x", format.height, ": that takes at least ", least);
  }

  /// If the lengths of the units are damaged, the slices can still be found from the packet's end.
  Bytes picture_payload(Bytes packet, bool is_sound) const {
    if (units_.empty() || units_.back().type != UnitType::bounded_picture) return packet;
    const Bytes last = units_.back().payload();
    if (is_sound) return last;
    const int slices = layout_.slices;
    return count_intact_slices(packet, slices) > count_intact_slices(last, slices) ? packet : last;
  }

  Status decode(Bytes payload, const SeiMessages& messages,
                const std::shared_ptr<DecodedPicture>& decoded) {
    TESELA_TRY(pictures_->decode(payload, {decoded, &decoded->picture}));
    if (stream_->packing) TESELA_TRY(supplements_.check(stream_->packing->layout()));
    if (!settings_.verify_hashes || !messages.hash) return {};
    return verify_picture_hash(decoded->picture, *messages.hash);
  }

  void describe(PictureMetadata metadata, DecodedPicture& decoded) const {
    decoded.stream = *stream_;
    decoded.supplement = supplements_.current();
    decoded.metadata = std::move(metadata);
    decoded.grain_seed = pictures_->number();
    decoded.is_key = pictures_->is_key();
    decoded.type = decoded.is_key ? PictureType::intra : PictureType::predicted;
    decoded.vectors.clear();
    for (int slice = 0; settings_.export_blocks && slice < layout_.slices; ++slice) {
      if (const Grid<Vector>* vectors = pictures_->vectors(slice)) {
        export_vectors(*vectors, slice_area(stream_->format, layout_.slices, slice, 0).y, decoded);
      }
    }
  }

  static void export_vectors(const Grid<Vector>& vectors, int top, DecodedPicture& decoded) {
    for (int row = 0; row < vectors.rows(); ++row) {
      for (int column = 0; column < vectors.columns(); ++column) {
        const Block area{column * kMotionSide, top + row * kMotionSide, kMotionSide, kMotionSide};
        decoded.vectors.push_back({area, vectors(column, row).x, vectors(column, row).y, -1});
      }
    }
  }

  const DecoderSettings settings_;
  const Logger log_;
  const DamagePolicy on_damage_;
  const Sps message_sps_ = sps_for_messages(true);
  Scheduler scheduler_;
  SkipPictures skip_ = SkipPictures::none;
  std::optional<StreamInfo> stream_;
  /// Why there is no `stream_`.
  Status refusal_ = invalid_data("a packet comes before the first sequence header");
  Layout layout_;
  std::optional<PictureDecoder> pictures_;
  SupplementReader supplements_;
  Pool<DecodedPicture> pool_;
  std::deque<std::shared_ptr<const DecodedPicture>> ready_;
  bool packet_gave_picture_ = false;
  std::vector<Unit> units_;
};

}  // namespace

Status open_decoder(const DecoderSettings& settings, const Logger& log,
                    std::unique_ptr<Decoder>& decoder) {
  auto opened = std::make_unique<BoundedDecoder>(settings, log);
  TESELA_TRY(opened->start());
  decoder = std::move(opened);
  return {};
}

}  // namespace tesela::bounded
