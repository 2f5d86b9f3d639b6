#include "encoder/packager.h"

#include <map>
#include <utility>

#include "encoder/decode_times.h"
#include "syntax/packet.h"

namespace tesela {
namespace {

class HevcPackager final : public Packager {
 public:
  HevcPackager(const Config& config, const ParameterSets& sets)
      : Packager(config, sets),
        reorder_depth_(sets.sps.top_buffering().reorder_depth),
        times_(reorder_depth_) {}

  Status write_header(std::vector<uint8_t>& header) override {
    TESELA_TRY(write_parameter_sets());
    header = packet_.data;
    return {};
  }
  int reorder_depth() const override { return reorder_depth_; }
  void expect(int64_t pts) override { times_.add(pts); }

  Status add(const FinishedPicture& picture, size_t& bytes) override {
    packet_ = picture.properties;
    packet_.dts = times_.next();
    if (packet_.is_key && !config().settings.global_header) TESELA_TRY(write_parameter_sets());
    TESELA_TRY(write_picture(picture));
    bytes = packet_.data.size();
    is_ready_ = true;
    return {};
  }

  const Packet* next() override { return std::exchange(is_ready_, false) ? &packet_ : nullptr; }

 private:
  void add_unit(NalType type, std::span<const uint8_t> payload) override {
    append_nal_unit(packet_.data, {type}, payload);
  }

  const int reorder_depth_;
  DecodeTimes times_;
  Packet packet_;
  bool is_ready_ = false;
};

/// A picture that is coded ahead of its time rides in the packet of the next one that is not.
class TeselaPackager final : public Packager {
 public:
  using Packager::Packager;

  Status write_header(std::vector<uint8_t>& header) override {
    TESELA_TRY(write_parameter_sets());
    writer_.finish(header);
    header = make_container_header(header);
    return {};
  }
  int reorder_depth() const override { return 0; }

  Status add(const FinishedPicture& picture, size_t& bytes) override {
    const size_t earlier = writer_.size();
    if (picture.properties.is_key) TESELA_TRY(write_parameter_sets());
    TESELA_TRY(write_picture(picture));
    if (const int64_t number = picture.job.plan.number(); number != due_) {
      Packet& later = ahead_[number] = picture.properties;
      later.data = {show_packet(picture.job.poc)};
      bytes = writer_.size() - earlier + later.data.size();
      return {};
    }
    packet_ = picture.properties;
    packet_.is_disposable = packet_.is_disposable && earlier == 0;
    writer_.finish(packet_.data);
    bytes = packet_.data.size() - earlier;
    is_ready_ = true;
    return {};
  }

  const Packet* next() override {
    if (!std::exchange(is_ready_, false)) {
      const auto shown = ahead_.extract(due_);
      if (shown.empty()) return nullptr;
      packet_ = shown.mapped();
    }
    packet_.dts = packet_.pts;
    ++due_;
    return &packet_;
  }

 private:
  void begin_slice(NalType type, BitWriter& bits) override { write_slice_type(type, bits); }

  void add_unit(NalType type, std::span<const uint8_t> payload) override {
    switch (type) {
      case NalType::sps:
        return writer_.add(UnitType::sequence, payload);
      case NalType::pps:
        return writer_.add(UnitType::picture_parameters, payload);
      case NalType::prefix_sei:
        return writer_.add(UnitType::prefix_sei, payload);
      case NalType::suffix_sei:
        return writer_.add(UnitType::suffix_sei, payload);
      default:
        return writer_.add_slice(payload);
    }
  }

  PacketWriter writer_;
  std::map<int64_t, Packet> ahead_;  ///< The packets that will show them, by picture number.
  int64_t due_ = 0;                  ///< The picture that the next packet yields.
  Packet packet_;
  bool is_ready_ = false;
};

}  // namespace

Status Packager::write_parameter_sets() {
  const EncoderSettings& settings = config_.settings;
  const auto add_bits = [this](NalType type) {
    add_unit(type, bits_.bytes());
    bits_.clear();
  };
  bits_.clear();
  if (settings.codec == Codec::hevc) {
    TESELA_TRY(write_vps(Vps(sets_.sps), bits_));
    add_bits(NalType::vps);
  }
  TESELA_TRY(write_sps(sets_.sps, bits_, settings.matrix_method));
  add_bits(NalType::sps);
  for (const Pps& pps : sets_.pps) {
    TESELA_TRY(write_pps(pps, bits_, {settings.codec, settings.matrix_method}));
    add_bits(NalType::pps);
  }
  return {};
}

Status Packager::write_picture(const FinishedPicture& picture) {
  const PictureJob& job = picture.job;
  if (job.sends_scene_lists) {
    for (const Pps& pps : job.scene_lists->pps) {
      bits_.clear();
      TESELA_TRY(write_pps(pps, bits_, {config_.settings.codec, config_.settings.matrix_method}));
      add_unit(NalType::pps, bits_.bytes());
    }
  }
  const UnitSink sink = [this](NalType type, std::span<const uint8_t> payload) {
    add_unit(type, payload);
  };
  SeiMessages messages;
  messages.metadata = job.plan.source->metadata;
  TESELA_TRY(write_prefix_sei(messages, sets_.sps, sink));

  bits_.clear();
  begin_slice(job.nal_type, bits_);
  TESELA_TRY(write_slice_header(job.header, job.nal_type, sets_.sps, *job.pps, bits_));
  bits_.write_bytes(picture.slice_data);
  add_unit(job.nal_type, bits_.bytes());
  if (picture.hash) write_hash_sei(*picture.hash, sink);
  return {};
}

std::unique_ptr<Packager> make_hevc_packager(const Config& config, const ParameterSets& sets) {
  return std::make_unique<HevcPackager>(config, sets);
}

std::unique_ptr<Packager> make_tesela_packager(const Config& config, const ParameterSets& sets) {
  return std::make_unique<TeselaPackager>(config, sets);
}

}  // namespace tesela
