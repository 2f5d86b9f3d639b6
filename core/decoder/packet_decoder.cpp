#include <algorithm>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "decoder/stream_decoder.h"
#include "syntax/packet.h"

namespace tesela {
namespace {

/// Each packet yields one picture: the last that it holds, or one that was coded ahead.
class PacketDecoder final : public StreamDecoder {
 public:
  using StreamDecoder::StreamDecoder;

  void flush() override {
    StreamDecoder::flush();
    waiting_.clear();
    due_.reset();
  }

 private:
  Status read_header(std::span<const uint8_t> header) override {
    std::span<const uint8_t> packet;
    TESELA_TRY(open_container_header(header, packet));
    TESELA_TRY(split_packet(packet, units_));
    is_damaged_ = false;
    for (const Unit& unit : units_) {
      if (!is_slice(unit.type)) TESELA_TRY(read_unit(unit));
    }
    return {};
  }

  Status read_packet(std::span<const uint8_t> packet) override {
    const Status checked = split_packet(packet, units_);
    TESELA_TRY(on_damage(checked));
    is_damaged_ = !checked.ok();
    // The rest of a refused sequence would be decoded wrongly with the headers of an earlier one.
    if (!sequence_type_of(packet)) TESELA_TRY(refusal_);
    if (packet.size() == 1) return on_damage(read_show(packet[0]));

    const Status unshown = sequence_type_of(packet) && !is_damaged_ ? find_unshown() : Status();
    last_picture_.reset();
    for (const Unit& unit : units_) {
      const Status status = read_unit(unit);
      if (!status.ok() && is_slice(unit.type)) last_picture_.reset();
      // In a damaged packet, what looks like a newer stream is more damage.
      if (!is_damaged_ || status.kind() == ErrorKind::out_of_resources) {
        TESELA_TRY(on_damage(status));
      }
    }
    if (!last_picture_ || (is_damaged_ && last_picture_ != due_)) return {};
    TESELA_TRY(on_damage(show_picture(*last_picture_)));
    return on_damage(unshown);
  }

  /// At the end of a sequence.
  Status find_unshown() const {
    if (waiting_.empty()) return {};
    return invalid_data("a packet is lost: picture ", waiting_.begin()->first, " is never shown");
  }

  Status read_unit(const Unit& unit) {
    if (is_slice(unit.type)) {
      slice_.assign_unescaped(unit.bytes, kImpliedSliceBytes);
      return read_segment(slice_, {nal_type_of_slice(unit.type)}, kSliceTypeBits);
    }
    // The parameter sets of an earlier packet are a better guess than damaged ones.
    if (is_damaged_ && has_sound_sets_) return {};
    switch (unit.type) {
      case UnitType::sequence:
        return read_sequence(unit);
      case UnitType::picture_parameters:
        return read_pps(unit.payload());
      case UnitType::prefix_sei:
        read_messages(unit.payload(), NalType::prefix_sei);
        return {};
      case UnitType::suffix_sei:
        read_messages(unit.payload(), NalType::suffix_sei);
        return {};
      case UnitType::bounded_sequence:
      case UnitType::bounded_picture:
      case UnitType::show:
        return invalid_data("a unit does not belong to its kind of sequence");
      default:
        return is_ignorable(unit.type) ? Status() : unknown_unit(unit.type);
    }
  }

  Status read_sequence(const Unit& unit) {
    Status status = read_sps(unit.payload());
    has_sound_sets_ = status.ok() && !is_damaged_;
    refusal_ = status.kind() == ErrorKind::unsupported && !is_damaged_ ? status : Status();
    return status;
  }

  void on_picture(const PictureOrder::Position& position,
                  const std::shared_ptr<Frame>& frame) override {
    if (position.starts_sequence) {
      waiting_.clear();
      due_ = position.poc;
    }
    if (frame && is_damaged_) frame->output.is_corrupt = true;
    if (waiting_.size() > kMaxDpbSize) waiting_.erase(std::prev(waiting_.end()));
    waiting_[position.poc] = frame;
    last_picture_ = position.poc;
  }

  Status read_show(uint8_t packet) {
    if (!waiting_.empty()) {
      const int poc = waiting_.begin()->first;
      if (is_damaged_ ? poc == due_ : packet == show_packet(poc)) return show_picture(poc);
    }
    return is_damaged_ ? Status() : invalid_data("the picture that a packet shows is missing");
  }

  Status show_picture(int poc) {
    const auto shown = waiting_.find(poc);
    if (shown->second) show(shown->second);
    waiting_.erase(waiting_.begin(), std::next(shown));
    const int64_t expected = std::exchange(due_, int64_t{poc} + 1).value_or(poc);
    if (poc == expected) return {};
    return invalid_data("a packet is lost: picture ", poc, " comes in place of ", expected);
  }

  /// The pictures that have not been shown, by order count. Null for those that are skipped.
  std::map<int, std::shared_ptr<Frame>> waiting_;
  std::optional<int64_t> due_;  ///< The order count that the next packet should yield.
  bool has_sound_sets_ = false;
  Status refusal_;  ///< Of the latest sequence header, if it is beyond this version.

  // Of the packet being read.
  std::vector<Unit> units_;
  bool is_damaged_ = false;
  std::optional<int> last_picture_;
  Rbsp slice_;
};

}  // namespace

std::unique_ptr<StreamDecoder> make_packet_decoder(const DecoderSettings& settings,
                                                   const Logger& log) {
  return std::make_unique<PacketDecoder>(settings, log);
}

}  // namespace tesela
