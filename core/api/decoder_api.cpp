#include <memory>
#include <string_view>
#include <utility>

#include "api/conversion.h"
#include "api/handle.h"
#include "api/option_table.h"
#include "api/pixel_layouts.h"
#include "api/side_data.h"
#include "decoder/decoder.h"
#include "tesela/tesela.h"

namespace tesela {
namespace {

Status not_open() { return invalid_argument("the decoder is not open"); }
Status already_open() { return invalid_argument("the decoder is open already"); }

/// What the caller gets: the public struct, which keeps alive all that it points to.
class OwnedPicture : public TeselaPicture {
 public:
  OwnedPicture(std::shared_ptr<const DecodedPicture> decoded, InstructionSet set)
      : TeselaPicture{}, decoded_(std::move(decoded)), set_(set), side_data_(*decoded_) {
    TeselaPicture& shown = *this;
    const StreamInfo& stream = decoded_->stream;
    shown = needs_pixel_layout(stream) ? without_planes(video_.show(stream))
                                       : export_planes(decoded_->picture, video_.show(stream));
    if (stream.packing) layout_ = export_pixel_layout(*stream.packing);
    pts = decoded_->stamp.pts;
    dts = decoded_->stamp.dts;
    duration = decoded_->stamp.duration;
    position = decoded_->stamp.position;
    tag = decoded_->stamp.tag;
    if (decoded_->is_key) flags |= TESELA_FLAG_KEY;
    if (decoded_->is_corrupt) flags |= TESELA_FLAG_CORRUPT;
    field_order = static_cast<TeselaFieldOrder>(decoded_->metadata.field_order);
    side_data = side_data_.entries().data();
    side_data_count = side_data_.entries().size();
    type = export_type(decoded_->type);
    qp = decoded_->qp;
  }

  const TeselaPixelLayout* layout() const { return decoded_->stream.packing ? &layout_ : nullptr; }

  TeselaStatus pack(uint8_t* const* targets, const ptrdiff_t* target_strides) const {
    const Packing* packing = decoded_->stream.packing.get();
    if (!packing || !targets || !target_strides) return TESELA_ERROR_INVALID_ARGUMENT;
    PackedOutput output;
    std::array<Plane<const uint8_t>, kMaxComponents> checked;
    for (int plane = 0; plane < kMaxComponents; ++plane) {
      checked[plane] = output[plane] = {targets[plane], target_strides[plane]};
    }
    if (packing->first_misfit(checked)) return TESELA_ERROR_INVALID_ARGUMENT;
    packing->pack(decoded_->picture, *decoded_->supplement, output, set_);
    return TESELA_OK;
  }

 private:
  std::shared_ptr<const DecodedPicture> decoded_;
  InstructionSet set_;
  TeselaPixelLayout layout_{};
  VideoView video_;
  SideDataView side_data_;
};

class DecoderHandle : public Handle {
 public:
  DecoderHandle(Codec codec, TeselaLogger logger, void* opaque)
      : Handle(decoder_options(), codec, logger, opaque) {}

  bool input_ended() const { return input_ended_; }

  Status set(const char* name, const char* value) {
    if (!name || !value) return null_argument("an option's name or value");
    if (decoder_ && std::string_view(name) != "skip") return already_open();
    TESELA_TRY(options().set(name, value));
    if (decoder_) decoder_->set_skipping(options().settings().skip);
    return {};
  }

  Status open() {
    if (decoder_) return already_open();
    std::unique_ptr<Decoder> opened;
    TESELA_TRY(Decoder::open(options().settings(), log(), opened));
    set_ = best_instruction_set(options().settings().DecoderSettings::instruction_limit);
    decoder_ = std::move(opened);
    decoder_->set_skipping(options().settings().skip);
    return {};
  }

  Status set_header(const uint8_t* data, size_t size) {
    if (!decoder_) return not_open();
    if (!data && size > 0) return null_argument("the header's data");
    return decoder_->set_header({data, size});
  }

  const TeselaVideo* video() {
    const StreamInfo* stream = decoder_ ? decoder_->stream_info() : nullptr;
    return stream && can_show(*stream) ? video_.show(*stream) : nullptr;
  }

  void accept_pixel_layouts() { accepts_pixel_layouts_ = true; }

  const TeselaPixelLayout* pixel_layout() {
    const StreamInfo* stream = decoder_ ? decoder_->stream_info() : nullptr;
    if (!stream || !stream->packing) return nullptr;
    layout_ = export_pixel_layout(*stream->packing);
    return &layout_;
  }

  Status send(const TeselaPacket& given) {
    if (!decoder_) return not_open();
    if (input_ended_) return invalid_argument("a packet was sent after the end, with no flush");
    TeselaPacket packet;
    TESELA_TRY(read_struct(given, packet));
    if (!packet.data && packet.size > 0) return null_argument("the packet's data");
    return decoder_->send({packet.data, packet.size},
                          {packet.pts, packet.dts, packet.duration, packet.position, packet.tag});
  }

  int promised_pictures() const { return decoder_ ? decoder_->promised_pictures() : 0; }

  Status end_input() {
    if (!decoder_) return not_open();
    return std::exchange(input_ended_, true) ? Status() : decoder_->drain();
  }

  Status receive(const TeselaPicture*& result) {
    if (!decoder_) return not_open();
    std::shared_ptr<const DecodedPicture> decoded;
    TESELA_TRY(decoder_->receive(decoded));
    if (!decoded) return {};
    if (!can_show(decoded->stream)) {
      return unsupported("this program does not take pictures in the pixel layout '",
                         decoded->stream.packing->layout().name,
                         "': it must call tesela_decoder_accept_pixel_layouts");
    }
    result = new OwnedPicture(std::move(decoded), set_);
    return {};
  }

  Status flush() {
    if (!decoder_) return not_open();
    decoder_->flush();
    input_ended_ = false;
    return {};
  }

 private:
  bool can_show(const StreamInfo& stream) const {
    return accepts_pixel_layouts_ || !needs_pixel_layout(stream);
  }

  std::unique_ptr<Decoder> decoder_;
  InstructionSet set_{};
  bool input_ended_ = false;
  bool accepts_pixel_layouts_ = false;
  TeselaPixelLayout layout_{};
  VideoView video_;
};

}  // namespace
}  // namespace tesela

struct TeselaDecoder : tesela::DecoderHandle {
  using DecoderHandle::DecoderHandle;
};

TeselaDecoder* tesela_decoder_create(TeselaCodec codec, TeselaLogger logger, void* opaque) {
  return tesela::create_handle<TeselaDecoder>(codec, logger, opaque);
}

void tesela_decoder_destroy(TeselaDecoder* decoder) { delete decoder; }

const char* tesela_decoder_error(const TeselaDecoder* decoder) { return decoder->error(); }

TeselaStatus tesela_decoder_set(TeselaDecoder* decoder, const char* name, const char* value) {
  return decoder->guard([&] { return decoder->set(name, value); });
}

TeselaStatus tesela_decoder_open(TeselaDecoder* decoder) {
  return decoder->guard([&] { return decoder->open(); });
}

TeselaStatus tesela_decoder_set_header(TeselaDecoder* decoder, const uint8_t* data, size_t size) {
  return decoder->guard([&] { return decoder->set_header(data, size); });
}

const TeselaVideo* tesela_decoder_video(TeselaDecoder* decoder) { return decoder->video(); }

TeselaStatus tesela_decoder_send(TeselaDecoder* decoder, const TeselaPacket* packet) {
  return decoder->guard([&] { return packet ? decoder->send(*packet) : decoder->end_input(); });
}

int tesela_decoder_promised_pictures(const TeselaDecoder* decoder) {
  return decoder->promised_pictures();
}

TeselaStatus tesela_decoder_receive(TeselaDecoder* decoder, const TeselaPicture** picture) {
  *picture = nullptr;
  const TeselaStatus status = decoder->guard([&] { return decoder->receive(*picture); });
  return tesela::receive_result(status, *picture != nullptr, decoder->input_ended());
}

TeselaStatus tesela_decoder_flush(TeselaDecoder* decoder) {
  return decoder->guard([&] { return decoder->flush(); });
}

void tesela_decoder_accept_pixel_layouts(TeselaDecoder* decoder) {
  decoder->accept_pixel_layouts();
}

const TeselaPixelLayout* tesela_decoder_pixel_layout(TeselaDecoder* decoder) {
  return decoder->pixel_layout();
}

const TeselaPixelLayout* tesela_picture_pixel_layout(const TeselaPicture* picture) {
  return static_cast<const tesela::OwnedPicture*>(picture)->layout();
}

TeselaStatus tesela_picture_pack(const TeselaPicture* picture, uint8_t* const planes[4],
                                 const ptrdiff_t strides[4]) {
  return static_cast<const tesela::OwnedPicture*>(picture)->pack(planes, strides);
}

void tesela_picture_release(const TeselaPicture* picture) {
  delete static_cast<const tesela::OwnedPicture*>(picture);
}
