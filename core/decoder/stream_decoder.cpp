#include "decoder/stream_decoder.h"

#include <utility>

#include "bitstream/bit_reader.h"

namespace tesela {
namespace {

/// The highest level allows 600.
constexpr int kMaxSegments = 16384;
/// A Tesela packet holds one for each level of the pyramid; an HEVC one has a frame or two fields.
constexpr int kMaxPicturesInPacket = 16;
constexpr int64_t kLargestPictureFromNothing = int64_t{4096} * 2304;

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

}  // namespace

Status StreamDecoder::set_header(std::span<const uint8_t> header) {
  TESELA_TRY(read_header(header));
  lasting_.set_header(messages_);
  return {};
}

Status StreamDecoder::send(std::span<const uint8_t> packet, const PacketStamp& stamp) {
  is_draining_ = false;
  stamp_ = stamp;
  packet_size_ = packet.size();
  pictures_in_packet_ = 0;
  promised_pictures_ = 0;
  Status status = read_packet(packet);
  end_picture();
  return status;
}

Status StreamDecoder::drain() {
  is_draining_ = true;
  buffer_.end_sequence(false);
  order_.interrupt();
  return {};
}

/// A program that chooses the number of threads may tell from the delay which picture it gets.
/// ffms2 5 allows threads none for the first picture after a seek. ffms2 2 allows one for each
/// further thread, which Tesela packets that only show a picture would exceed.
bool StreamDecoder::holds_back(const Frame& next) const {
  const bool is_overdue =
      settings_.codec == Codec::tesela && buffer_.output_count() >= settings_.threads;
  if (settings_.threads > 0 && (!has_output_ || is_overdue)) return false;
  return !is_draining_ && pipeline_.is_too_recent(next);
}

Status StreamDecoder::receive(std::shared_ptr<const DecodedPicture>& picture) {
  picture.reset();
  const Frame* next = buffer_.next_output();
  if (next == nullptr || holds_back(*next)) return {};
  TESELA_TRY(pipeline_.complete(*next));
  const std::shared_ptr<const Frame> frame = buffer_.take_output();
  has_output_ = true;
  TESELA_TRY(on_damage_.on_output(*frame));
  picture = {frame, &frame->output};
  return {};
}

void StreamDecoder::flush() {
  pipeline_.discard_all();
  buffer_.clear();
  order_.interrupt();
  messages_ = {};
  lasting_.seek();
  has_output_ = false;
  is_draining_ = false;
}

Status StreamDecoder::read_sps(std::span<const uint8_t> payload) {
  TESELA_TRY(sets_.add_sps(payload, settings_.codec));
  stream_ = describe_stream(*sets_.latest_sps());
  return {};
}

Status StreamDecoder::read_pps(std::span<const uint8_t> payload) {
  return sets_.add_pps(payload, settings_.codec);
}

void StreamDecoder::end_sequence() {
  end_picture();
  order_.interrupt();
}

void StreamDecoder::show(std::shared_ptr<Frame> frame) {
  frame->output.stamp = stamp_;
  buffer_.push_output(std::move(frame));
  ++promised_pictures_;
}

void StreamDecoder::read_messages(std::span<const uint8_t> payload, NalType type) {
  if (type == NalType::suffix_sei && coded_ == nullptr) return;
  Status status;
  if (type == NalType::prefix_sei) {
    status = read_sei(payload, type, sets_.latest_sps(), messages_);
  } else {
    SeiMessages suffix;
    PictureMetadata& metadata = coded_->frame->output.metadata;
    suffix.metadata = std::move(metadata);
    status = read_sei(payload, type, &coded_->sets->sps, suffix);
    metadata = std::move(suffix.metadata);
    if (settings_.verify_hashes && suffix.hash) coded_->hash = suffix.hash;
  }
  if (!status.ok()) log_(LogLevel::warning, status.message());
}

Status StreamDecoder::read_segment(Rbsp& unit, const NalHeader& nal, int first_bit) {
  BitReader bits(unit.bytes());
  bits.skip(first_bit);
  std::shared_ptr<const ActiveSets> sets;
  Status status = read_segment_header(bits, nal, sets);
  if (status.ok() && !continues_picture(nal, *sets)) {
    end_picture();
    status = begin_picture(nal, std::move(sets));
  }
  if (status.ok() && coded_ != nullptr) status = add_segment(unit, bits.remaining_bytes().size());
  has_slice_header_ = status.ok();
  return status;
}

Status StreamDecoder::read_segment_header(BitReader& bits, const NalHeader& nal,
                                          std::shared_ptr<const ActiveSets>& sets) {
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
    lasting_.begin_sequence();
  } else if (is_irap(nal.type)) {
    buffer_.output_all_before_key(position.poc);
  }
  lasting_.complete(messages);
  if (position.is_undecodable || is_skipped(skip_, nal, header_, sps)) {
    on_picture(position, nullptr);
    return {};
  }

  TESELA_TRY(check_limits(sps));
  TESELA_TRY(pipeline_.make_room());
  ReceivedPicture& coded = pipeline_.next();
  const Status found = buffer_.apply_reference_sets(sps, header_, position.poc, coded.references);
  const bool awaits_output = header_.output && sps.codec == Codec::hevc;
  coded.frame = buffer_.add(sps, position.poc, awaits_output);
  if (awaits_output) ++promised_pictures_;
  describe_picture(nal, sps, std::move(messages), coded.frame->output);
  coded.frame->output.grain_seed = position.poc;
  coded.frame->is_for_output = header_.output;
  coded.sets = std::move(sets);
  // An intra picture may name references for the sake of pictures that are not there either.
  const bool expects_gaps = is_irap(nal.type) || skip_ >= SkipPictures::bipredicted;
  coded.missing_reference = expects_gaps ? Status() : found;
  coded_ = &coded;
  on_picture(position, coded.frame);
  return {};
}

/// Keeps a few bytes from claiming much memory.
Status StreamDecoder::check_limits(const Sps& sps) {
  if (++pictures_in_packet_ > kMaxPicturesInPacket) {
    return unsupported("a packet holds more than ", kMaxPicturesInPacket, " pictures");
  }
  // With nothing to refer to, a picture is intra, and each CTU's mode has a bin that costs a bit.
  const PictureFormat& format = sps.format;
  const bool is_too_short =
      !buffer_.holds_picture_for(sps) && 8 * packet_size_ < static_cast<size_t>(sps.ctu_count());
  if (is_too_short && int64_t{format.width} * format.height > kLargestPictureFromNothing) {
    return unsupported("a picture of ", format.width, "x", format.height,
                       " is refused: ", packet_size_,
                       " bytes cannot hold it, and it is too large to conceal");
  }
  return {};
}

void StreamDecoder::describe_picture(const NalHeader& nal, const Sps& sps, SeiMessages&& messages,
                                     DecodedPicture& picture) {
  picture.stream = describe_stream(sps);
  if (messages.preferred_transfer) picture.stream.signal.transfer = *messages.preferred_transfer;
  picture.stamp = stamp_;
  picture.metadata = std::move(messages.metadata);
  picture.structure = messages.timing ? messages.timing->structure : 0;
  picture.type = picture_type(header_.type);
  picture.is_key = is_irap(nal.type);
  picture.is_corrupt = false;
  picture.qp = header_.qp;
  picture.blocks.clear();
  picture.vectors.clear();
}

Status StreamDecoder::add_segment(Rbsp& unit, size_t data_size) {
  ReceivedPicture& coded = *coded_;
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
  std::swap(segment.rbsp, unit);
  segment.data = segment.rbsp.bytes().last(data_size);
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

}  // namespace tesela
