#include "encoder/bounded/bounded_encoder.h"

#include <deque>
#include <utility>

#include "bounded/sequence.h"
#include "coding/picture_hash.h"
#include "encoder/bounded/picture_encoder.h"
#include "encoder/bounded/unpacker.h"
#include "encoder/config.h"
#include "encoder/provenance.h"
#include "syntax/packet.h"

namespace tesela::bounded {
namespace {

Status check_format(const PictureFormat& format) {
  TESELA_TRY(check_size(format));
  if (format.luma_depth != format.chroma_depth || format.luma_depth < 8 ||
      format.luma_depth > kMaxDepth) {
    return unsupported("range-bounded coding needs samples of 8 to ", kMaxDepth,
                       " bits, the same in all planes, not ", format.luma_depth, " and ",
                       format.chroma_depth);
  }
  if (format.has_alpha && format.chroma == ChromaFormat::grey) {
    return unsupported("grey cannot have alpha: use 4:4:4, or a pixel layout");
  }
  return {};
}

Status check_max_error(const PixelLayout& layout, int max_error) {
  if (max_error == 0 || !(layout.is_float || layout.has_palette())) return {};
  return invalid_argument("max_error=", max_error, " has no meaning for ",
                          layout.is_float ? "floating-point samples" : "the indices of a palette",
                          ": use -lossless 1, or convert to integer colours with -pix_fmt");
}

Status choose_effort(const EncoderSettings& settings, Effort& effort) {
  effort = effort_for(static_cast<int>(settings.preset), settings.tune == Tune::fastdecode);
  Layout& layout = effort.layout;
  layout.clips = settings.clip;
  layout.slices = settings.slices.value_or(default_slices(settings.format));
  if (layout.slices > most_slices(settings.format)) {
    return invalid_argument("slices accepts at most ", most_slices(settings.format),
                            " for pictures of ", settings.format.height, " rows");
  }
  // Plain planes go without, so that every decoder of the format can read them.
  if (const Packing* packing = settings.packing.get();
      packing && settings.max_error.value_or(0) == 0) {
    const PixelModel model = packing->layout().model;
    layout.has_differences =
        (model == PixelModel::rgb || model == PixelModel::xyz) && !packing->layout().has_32_bits();
  }
  if (settings.format.is_mosaic) {
    effort.max_classes = std::min(effort.max_classes, kMaxClasses / kMosaicPhases);
  }
  if (settings.references > kMaxReferences) {
    return invalid_argument("refs accepts 1 to ", kMaxReferences, " in range-bounded coding");
  }
  layout.references =
      std::min(settings.references.value_or(layout.references), settings.key_interval - 1);
  return {};
}

class BoundedEncoder final : public Encoder {
 public:
  BoundedEncoder(EncoderSettings settings, Logger log)
      : settings_(std::move(settings)), log_(std::move(log)) {}
  ~BoundedEncoder() override { scheduler_.stop(); }

  Status start() {
    Effort effort;
    TESELA_TRY(choose_effort(settings_, effort));
    const InstructionSet set = best_instruction_set(settings_.instruction_limit);
    Sequence sequence{settings_.format, effort.layout, {}, settings_.packing};
    sequence.vui.signal = settings_.signal;
    sequence.vui.set_frame_rate(settings_.frame_rate);
    TESELA_TRY(write_sequence(sequence, sequence_));
    if (const std::shared_ptr<const Packing>& packing = settings_.packing) {
      unpacker_.emplace(packing, settings_.max_error.value_or(0) == 0, set);
      if (packing->has_planar_twin()) TESELA_TRY(write_pixel_layout(packing->layout(), twin_));
    }
    add_sequence();
    if (settings_.global_header) TESELA_TRY(write_provenance(config(), unit_sink()));
    writer_.finish(headers_);
    headers_ = make_container_header(headers_);
    TESELA_TRY(scheduler_.start(settings_.threads));
    pictures_.emplace(settings_.format, effort, settings_.max_error.value_or(0), set, scheduler_);
    pictures_->set_next_number(number_of(settings_.first_picture));
    log_opening(config(), log_);
    return {};
  }

  std::span<const uint8_t> headers() const override { return headers_; }
  int reorder_depth() const override { return 0; }

  Status send(const InputPicture* picture) override {
    if (picture == nullptr) return {};
    if (!picture->regions.empty() && !std::exchange(has_ignored_regions_, true)) {
      log_(LogLevel::warning,
           "regions of interest have no effect with lossless or max-error, which treat all samples "
           "alike");
    }
    const bool is_key = picture->force_key || until_key_ == 0;
    TESELA_TRY(encode(*picture, is_key));
    until_key_ = (is_key ? settings_.key_interval : until_key_) - 1;

    if (is_key) add_sequence();
    if (unpacker_) unpacker_->add_units(writer_);
    TESELA_TRY(write_messages(picture->metadata));
    if (totals_[0].pictures == 0 && !settings_.global_header)
      TESELA_TRY(write_provenance(config(), unit_sink()));
    if (is_key) add_filler();
    writer_.add(UnitType::bounded_picture, payload_);
    Packet& packet = ready_.emplace_back();
    packet.data = std::move(current_.data);  // For its memory.
    writer_.finish(packet.data);
    packet.pts = packet.dts = picture->pts;
    packet.duration = picture->duration;
    packet.is_key = is_key;
    packet.type = is_key ? PictureType::intra : PictureType::predicted;
    if (settings_.keep_reconstruction) packet.reconstruction = pictures_->reconstruction();
    if (settings_.keep_reconstruction && unpacker_) {
      packet.supplement = std::make_shared<const Supplement>(unpacker_->supplement());
    }
    if (settings_.measures_error) {
      packet.squared_errors =
          measure_errors(pictures_->source(), *pictures_->reconstruction(), settings_.format);
    }
    ++totals_[!is_key].pictures;
    totals_[!is_key].bytes += std::ssize(packet.data);
    return {};
  }

  Status receive(const Packet*& packet) override {
    packet = nullptr;
    if (ready_.empty()) return {};
    current_ = std::move(ready_.front());
    ready_.pop_front();
    packet = &current_;
    return {};
  }

  void log_summary() const override {
    for (const bool is_predicted : {false, true}) {
      const auto [pictures, bytes] = totals_[is_predicted];
      if (pictures == 0) continue;
      log_(LogLevel::info, is_predicted ? "P" : "I", " pictures: ", pictures, ", ", 8 * bytes,
           " bits");
    }
    constexpr const char* kNames[] = {"copied", "as above", "as left",
                                      "stored", "recalled", "fitted"};
    std::string counts;
    for (int mode = 0; mode <= kFitted; ++mode) {
      counts += concat(mode > 0 ? ", " : "", kNames[mode], " ",
                       pictures_->blocks_with(static_cast<Mode>(mode)));
    }
    log_(LogLevel::verbose, "8x8 blocks by mode: ", counts);
  }

 private:
  struct Totals {
    int64_t pictures = 0;
    int64_t bytes = 0;
  };

  Status encode(const InputPicture& picture, bool is_key) {
    if (!unpacker_) return pictures_->encode(picture.planes, is_key, payload_);
    TESELA_TRY(unpacker_->unpack(picture.planes, is_key));
    std::array<Plane<const uint8_t>, kMaxPlanes> planes;
    for (int plane = 0; plane < kMaxPlanes; ++plane) {
      planes[plane] = unpacker_->picture().bytes(plane);
    }
    return pictures_->encode(planes, is_key, payload_);
  }

  void add_sequence() {
    writer_.add(UnitType::bounded_sequence, sequence_.bytes());
    if (!twin_.bytes().empty()) writer_.add(UnitType::pixel_layout, twin_.bytes());
  }

  /// Only a large picture that is nearly flat needs any.
  void add_filler() {
    const size_t least = least_key_packet_size(settings_.format);
    const size_t size = writer_.size() + payload_.size();
    if (size < least) writer_.add(UnitType::filler, std::vector<uint8_t>(least - size));
  }

  Config config() const {
    Config config;
    config.settings = settings_;
    return config;
  }

  UnitSink unit_sink() {
    return [this](NalType type, std::span<const uint8_t> payload) {
      writer_.add(type == NalType::prefix_sei ? UnitType::prefix_sei : UnitType::suffix_sei,
                  payload);
    };
  }

  Status write_messages(const PictureMetadata& metadata) {
    const UnitSink sink = unit_sink();
    if (settings_.picture_hash > 0) {
      const auto kind = static_cast<HashKind>(settings_.picture_hash - 1);
      write_hash_sei(hash_picture(*pictures_->reconstruction(), kind), sink);
    }
    SeiMessages messages;
    messages.metadata = metadata;
    return write_prefix_sei(
        messages, sps_for_messages(metadata.field_order != FieldOrder::progressive), sink);
  }

  const EncoderSettings settings_;
  const Logger log_;
  Scheduler scheduler_;
  std::optional<PictureEncoder> pictures_;
  std::optional<Unpacker> unpacker_;
  BitWriter sequence_;
  BitWriter twin_;  ///< The pixel layout, if the sequence header leaves it out.
  std::vector<uint8_t> headers_;
  int until_key_ = 0;
  bool has_ignored_regions_ = false;
  std::vector<uint8_t> payload_;
  PacketWriter writer_;
  std::deque<Packet> ready_;
  Packet current_;
  std::array<Totals, 2> totals_;  ///< Of key pictures, and of the others.
};

}  // namespace

Status open_encoder(const EncoderSettings& settings, const Logger& log,
                    std::unique_ptr<Encoder>& encoder) {
  TESELA_TRY(settings.packing
                 ? check_max_error(settings.packing->layout(), settings.max_error.value_or(0))
                 : check_format(settings.format));
  auto opened = std::make_unique<BoundedEncoder>(settings, log);
  TESELA_TRY(opened->start());
  encoder = std::move(opened);
  return {};
}

}  // namespace tesela::bounded
