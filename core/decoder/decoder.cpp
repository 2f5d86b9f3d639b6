#include "decoder/decoder.h"

#include <new>
#include <optional>
#include <utility>

#include "bitstream/bit_reader.h"
#include "bitstream/nal.h"
#include "decoder/parameter_sets.h"
#include "decoder/picture_buffer.h"
#include "decoder/picture_order.h"
#include "decoder/pipeline.h"
#include "syntax/sei.h"

namespace tesela {
namespace {

/// The highest level allows 600.
constexpr int kMaxSegments = 16384;

PictureType picture_type(SliceType type) {
  if (type == SliceType::i) return PictureType::intra;
  return type == SliceType::p ? PictureType::predicted : PictureType::bipredicted;
}

bool is_skipped(SkipPictures skip, const NalHeader& nal, const SliceHeader& header,
                const Sps& sps) {
  const bool is_unreferenced =
      is_sub_layer_non_reference(nal.type) && nal.temporal_id + 1 >= sps.sub_layers;
  return skip == SkipPictures::all || (skip >= SkipPictures::non_key && !is_irap(nal.type)) ||
         (skip >= SkipPictures::non_intra && !header.is_intra()) ||
         (skip >= SkipPictures::bipredicted && header.is_b()) ||
         (skip >= SkipPictures::unreferenced && is_unreferenced);
}

/// The SEI messages that hold until the end of their sequence.
struct LastingMessages {
  void update(const SeiMessages& messages) {
    const PictureMetadata& metadata = messages.metadata;
    if (metadata.mastering_display) mastering_display = metadata.mastering_display;
    if (metadata.light_level) light_level = metadata.light_level;
    if (messages.preferred_transfer) preferred_transfer = messages.preferred_transfer;
  }

  std::optional<MasteringDisplay> mastering_display;
  std::optional<LightLevel> light_level;
  std::optional<int> preferred_transfer;
};

/// Sorts NAL units into pictures, and hands those to the pipeline.
class StreamDecoder final : public Decoder {
 public:
  StreamDecoder(const DecoderSettings& settings, const Logger& log)
      : settings_(settings), log_(log), on_damage_(settings, log), pipeline_(on_damage_) {}

  Status open() { return pipeline_.open(settings_); }

  Status set_header(std::span<const uint8_t> header) override {
    return guarded([&] { return read_header(header); });
  }
  const StreamInfo* stream_info() const override { return stream_ ? &*stream_ : nullptr; }
  void set_skipping(SkipPictures skip) override { skip_ = skip; }

  Status send(std::span<const uint8_t> packet, const PacketStamp& stamp) override {
    return guarded([&] {
      is_draining_ = false;
      stamp_ = stamp;
      Status status = read_packet(packet);
      end_picture();
      Status earlier = std::exchange(earlier_damage_, {});
      return status.ok() ? earlier : status;
    });
  }

  Status drain() override {
    return guarded([&] {
      is_draining_ = true;
      buffer_.end_sequence(false);
      order_.interrupt();
      return Status();
    });
  }

  Status receive(std::shared_ptr<const DecodedPicture>& picture) override {
    picture.reset();
    return guarded([&]() -> Status {
      const Frame* next = buffer_.next_output();
      if (next == nullptr || (!is_draining_ && pipeline_.is_too_recent(*next))) return {};
      TESELA_TRY(pipeline_.complete(*next));
      picture = {buffer_.take_output(), &next->output};
      return {};
    });
  }

  void flush() override {
    pipeline_.discard_all();
    buffer_.clear();
    order_.interrupt();
    messages_ = {};
    is_draining_ = false;
  }

 private:
  /// A failure to allocate leaves a picture half made, so it is final.
  template <typename Action>
  Status guarded(Action action) {
    try {
      if (!is_out_of_memory_) return action();
    } catch (const std::bad_alloc&) {
      is_out_of_memory_ = true;
    }
    return Status(ErrorKind::out_of_resources);
  }

  Status read_header(std::span<const uint8_t> header);
  Status read_packet(std::span<const uint8_t> packet);
  Status read_unit(NalBytes unit, bool may_be_slice);
  void read_messages(NalBytes unit, NalType type);
  Status read_segment(NalBytes unit, const NalHeader& nal);
  Status read_segment_header(const NalHeader& nal, std::shared_ptr<const ActiveSets>& sets);
  bool continues_picture(const NalHeader& nal, const ActiveSets& sets) const;
  Status begin_picture(const NalHeader& nal, std::shared_ptr<const ActiveSets> sets);
  void describe_picture(const NalHeader& nal, const Sps& sps, SeiMessages&& messages,
                        DecodedPicture& picture);
  Status add_segment();
  void end_picture();

  const DecoderSettings settings_;
  const Logger log_;
  const DamagePolicy on_damage_;
  ParameterSets sets_;
  PictureOrder order_;
  PictureBuffer buffer_;
  Pipeline pipeline_;

  std::optional<StreamInfo> stream_;
  SkipPictures skip_ = SkipPictures::none;
  int length_size_ = 0;
  bool is_draining_ = false;
  bool is_out_of_memory_ = false;

  SeiMessages messages_;  ///< For the next picture.
  LastingMessages header_messages_;
  LastingMessages sequence_messages_;

  /// What all segments of a picture have in common.
  struct PictureKey {
    NalHeader nal;
    int poc_lsb;
    std::shared_ptr<const ActiveSets> sets;
  };
  std::optional<PictureKey> current_;  ///< Set for a skipped picture too.
  CodedPicture* coded_ = nullptr;      ///< Null unless the current picture is to be decoded.
  bool has_slice_header_ = false;      ///< Whether a dependent segment can take over `header_`.

  // Of the packet and the unit being read.
  PacketStamp stamp_;
  Status earlier_damage_;  ///< Of a picture before this packet, which must not cost the packet.
  std::vector<NalBytes> units_;
  Rbsp rbsp_;
  SliceHeader header_;
  size_t header_size_ = 0;
};

Status StreamDecoder::read_header(std::span<const uint8_t> header) {
  TESELA_TRY(split_container_header(header, length_size_, units_));
  for (const NalBytes unit : units_) TESELA_TRY(on_damage_(read_unit(unit, false)));
  header_messages_ = {};
  header_messages_.update(messages_);
  return {};
}

Status StreamDecoder::read_packet(std::span<const uint8_t> packet) {
  TESELA_TRY(on_damage_(split_nal_units(packet, length_size_, units_)));
  for (const NalBytes unit : units_) TESELA_TRY(on_damage_(read_unit(unit, true)));
  return {};
}

Status StreamDecoder::read_unit(NalBytes unit, bool may_be_slice) {
  NalHeader nal;
  TESELA_TRY(read_nal_header(unit, nal));
  if (nal.layer != 0) return {};
  switch (nal.type) {
    case NalType::sps:
      rbsp_.assign(unit);
      TESELA_TRY(sets_.add_sps(rbsp_.bytes()));
      stream_ = describe_stream(*sets_.latest_sps());
      return {};
    case NalType::pps:
      rbsp_.assign(unit);
      return sets_.add_pps(rbsp_.bytes());
    case NalType::prefix_sei:
    case NalType::suffix_sei:
      read_messages(unit, nal.type);
      return {};
    case NalType::end_of_sequence:
    case NalType::end_of_bitstream:
      end_picture();
      order_.interrupt();
      return {};
    default:
      return may_be_slice && is_slice(nal.type) ? read_segment(unit, nal) : Status();
  }
}

void StreamDecoder::read_messages(NalBytes unit, NalType type) {
  if (type == NalType::suffix_sei && coded_ == nullptr) return;
  rbsp_.assign(unit);
  Status status;
  if (type == NalType::prefix_sei) {
    status = read_sei(rbsp_.bytes(), type, sets_.latest_sps(), messages_);
  } else {
    SeiMessages suffix;
    status = read_sei(rbsp_.bytes(), type, &coded_->sets->sps, suffix);
    if (settings_.verify_hashes && suffix.hash) coded_->hash = suffix.hash;
    for (std::vector<uint8_t>& data : suffix.metadata.user_data) {
      coded_->frame->output.metadata.user_data.push_back(std::move(data));
    }
  }
  if (!status.ok()) log_(LogLevel::warning, status.message());
}

Status StreamDecoder::read_segment(NalBytes unit, const NalHeader& nal) {
  rbsp_.assign(unit);
  std::shared_ptr<const ActiveSets> sets;
  Status status = read_segment_header(nal, sets);
  if (status.ok() && !continues_picture(nal, *sets)) {
    end_picture();
    status = begin_picture(nal, std::move(sets));
  }
  if (status.ok() && coded_ != nullptr) status = add_segment();
  has_slice_header_ = status.ok();
  return status;
}

Status StreamDecoder::read_segment_header(const NalHeader& nal,
                                          std::shared_ptr<const ActiveSets>& sets) {
  BitReader bits(rbsp_.bytes());
  TESELA_TRY(read_slice_start(bits, nal.type, header_));
  if (header_.first_in_picture) end_picture();
  if (current_ && current_->sets->pps.id == header_.pps_id) {
    sets = current_->sets;
  } else {
    TESELA_TRY(sets_.activate(header_.pps_id, settings_.max_pixels, sets));
  }
  TESELA_TRY(read_slice_header(bits, nal.type, sets->sps, sets->pps, header_));
  if (header_.dependent && !(has_slice_header_ && continues_picture(nal, *sets))) {
    return invalid_data("a dependent slice segment has lost its slice");
  }
  header_size_ = rbsp_.bytes().size() - bits.remaining_bytes().size();
  return {};
}

/// The first segment of a picture may be lost, so its flag alone does not tell.
bool StreamDecoder::continues_picture(const NalHeader& nal, const ActiveSets& sets) const {
  return current_ && current_->nal == nal && current_->poc_lsb == header_.poc_lsb &&
         current_->sets.get() == &sets;
}

Status StreamDecoder::begin_picture(const NalHeader& nal, std::shared_ptr<const ActiveSets> sets) {
  const Sps& sps = sets->sps;
  current_ = {nal, header_.poc_lsb, sets};
  SeiMessages messages = std::exchange(messages_, {});
  const PictureOrder::Position position = order_.next(nal, header_, sps);
  if (position.starts_sequence) {
    buffer_.end_sequence(position.discards_output);
    sequence_messages_ = header_messages_;
  }
  sequence_messages_.update(messages);
  if (position.is_undecodable || is_skipped(skip_, nal, header_, sps)) return {};

  if (Status retired = pipeline_.make_room(); !retired.ok()) {
    if (retired.kind() != ErrorKind::invalid_data) return retired;
    earlier_damage_ = std::move(retired);
  }
  CodedPicture& coded = pipeline_.next();
  const Status found = buffer_.apply_reference_sets(sps, header_, position.poc, coded.references);
  coded.frame = buffer_.add(sps, position.poc, header_.output);
  describe_picture(nal, sps, std::move(messages), coded.frame->output);
  coded.sets = std::move(sets);
  coded_ = &coded;
  // An intra picture may name references for the sake of pictures that are not there either.
  const bool expects_gaps = is_irap(nal.type) || skip_ >= SkipPictures::bipredicted;
  return expects_gaps ? Status() : on_damage_(position.poc, found);
}

void StreamDecoder::describe_picture(const NalHeader& nal, const Sps& sps, SeiMessages&& messages,
                                     DecodedPicture& picture) {
  picture.stream = describe_stream(sps);
  if (sequence_messages_.preferred_transfer) {
    picture.stream.signal.transfer = *sequence_messages_.preferred_transfer;
  }
  picture.stamp = stamp_;
  picture.metadata = std::move(messages.metadata);
  picture.metadata.mastering_display = sequence_messages_.mastering_display;
  picture.metadata.light_level = sequence_messages_.light_level;
  picture.type = picture_type(header_.type);
  picture.is_key = is_irap(nal.type);
  picture.is_corrupt = false;
  picture.qp = header_.qp;
  picture.blocks.clear();
  picture.vectors.clear();
}

Status StreamDecoder::add_segment() {
  CodedPicture& coded = *coded_;
  const ActiveSets& sets = *coded.sets;
  const int poc = coded.frame->poc;
  const int first_ctu = sets.tiles.coding_index(header_.address);
  if (coded.segment_count > 0 && first_ctu <= coded.segments[coded.segment_count - 1]->first_ctu) {
    return invalid_data("picture ", poc, ": a slice is repeated or out of order");
  }
  if (!header_.is_intra() && header_.used_reference_count() != coded.references.count) {
    return invalid_data("picture ", poc, ": its slices disagree on its references");
  }
  if (coded.segment_count == kMaxSegments) {
    return unsupported("picture ", poc, " has more than ", kMaxSegments, " slice segments");
  }

  if (coded.segment_count == std::ssize(coded.segments)) {
    coded.segments.push_back(std::make_unique<Segment>());
  }
  Segment& segment = *coded.segments[coded.segment_count++];
  std::swap(segment.rbsp, rbsp_);
  segment.data = segment.rbsp.bytes().subspan(header_size_);
  segment.header = header_;
  segment.context =
      SliceContext(sets.sps, sets.pps, segment.header, poc, coded.references.pictures());
  segment.first_ctu = first_ctu;
  return {};
}

void StreamDecoder::end_picture() {
  if (coded_ != nullptr) pipeline_.start_next();
  coded_ = nullptr;
  current_.reset();
  has_slice_header_ = false;
}

}  // namespace

Status Decoder::open(const DecoderSettings& settings, const Logger& log,
                     std::unique_ptr<Decoder>& decoder) {
  try {
    auto opened = std::make_unique<StreamDecoder>(settings, log);
    TESELA_TRY(opened->open());
    decoder = std::move(opened);
    return {};
  } catch (const std::bad_alloc&) {
    return Status(ErrorKind::out_of_resources);
  }
}

}  // namespace tesela
