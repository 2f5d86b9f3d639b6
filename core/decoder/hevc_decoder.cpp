#include <vector>

#include "decoder/stream_decoder.h"

namespace tesela {
namespace {

class HevcDecoder final : public StreamDecoder {
 public:
  using StreamDecoder::StreamDecoder;

 private:
  Status read_header(std::span<const uint8_t> header) override {
    TESELA_TRY(split_container_header(header, length_size_, units_));
    for (const NalBytes unit : units_) TESELA_TRY(on_damage(read_unit(unit, false)));
    return {};
  }

  Status read_packet(std::span<const uint8_t> packet) override {
    TESELA_TRY(on_damage(split_nal_units(packet, length_size_, units_)));
    for (const NalBytes unit : units_) TESELA_TRY(on_damage(read_unit(unit, true)));
    return {};
  }

  Status read_unit(NalBytes unit, bool may_be_slice) {
    NalHeader nal;
    TESELA_TRY(read_nal_header(unit, nal));
    if (nal.layer != 0) return {};
    switch (nal.type) {
      case NalType::vps:
        read_vps(unescape(unit).bytes());
        return {};
      case NalType::sps:
        return read_sps(unescape(unit).bytes());
      case NalType::pps:
        return read_pps(unescape(unit).bytes());
      case NalType::prefix_sei:
      case NalType::suffix_sei:
        read_messages(unescape(unit).bytes(), nal.type);
        return {};
      case NalType::end_of_sequence:
      case NalType::end_of_bitstream:
        end_sequence();
        return {};
      default:
        return may_be_slice && is_slice(nal.type) ? read_segment(unescape(unit), nal) : Status();
    }
  }

  Rbsp& unescape(NalBytes unit) {
    rbsp_.assign(unit);
    return rbsp_;
  }

  int length_size_ = 0;
  std::vector<NalBytes> units_;
  Rbsp rbsp_;
};

}  // namespace

std::unique_ptr<StreamDecoder> make_hevc_decoder(const DecoderSettings& settings,
                                                 const Logger& log) {
  return std::make_unique<HevcDecoder>(settings, log);
}

}  // namespace tesela
