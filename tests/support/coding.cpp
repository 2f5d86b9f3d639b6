#include "support/coding.h"

#include <span>

#include "support/packed_clip.h"

namespace tesela {
namespace {

bool encode_picture(TeselaEncoder* encoder, const TeselaPicture* picture, Encoded& result) {
  TeselaStatus status = tesela_encoder_send(encoder, picture);
  const TeselaPacket* packet = nullptr;
  while (status == TESELA_OK && (status = tesela_encoder_receive(encoder, &packet)) == TESELA_OK) {
    result.packets.emplace_back(packet->data, packet->data + packet->size);
    result.flags.push_back(packet->flags);
    result.pts.push_back(packet->pts);
    result.dts.push_back(packet->dts);
    result.reconstructions.push_back(samples_of(*packet->reconstruction));
  }
  return status >= 0;
}

bool encode_pictures(TeselaEncoder* encoder, const Clip& clip, Encoded& result) {
  for (int time = 0; time < clip.pictures; ++time) {
    const ClipPicture picture(clip, time);
    if (!encode_picture(encoder, &picture, result)) return false;
  }
  return encode_picture(encoder, nullptr, result);
}

void collect(void* opaque, TeselaLogLevel /*level*/, const char* message) {
  static_cast<Decoded*>(opaque)->messages += std::string(message) + "\n";
}

}  // namespace

Encoded encode_clip(TeselaCodec codec, const Clip& clip, const std::string& options,
                    const char* pass_log) {
  const OwnedEncoder owner(tesela_encoder_create(codec, nullptr, nullptr));
  TeselaEncoder* encoder = owner.get();
  const TeselaVideo video = clip.video();
  Encoded result;
  result.is_opened = tesela_encoder_set_list(encoder, ("recon:" + options).c_str()) == TESELA_OK &&
                     (!pass_log || tesela_encoder_set_pass_log(encoder, pass_log) == TESELA_OK) &&
                     tesela_encoder_open(encoder, &video) == TESELA_OK;
  if (!result.is_opened || !encode_pictures(encoder, clip, result)) {
    result.error = tesela_encoder_error(encoder);
    return result;
  }
  size_t size = 0;
  const uint8_t* header = tesela_encoder_header(encoder, &size);
  result.header.assign(header, header + size);
  if (const char* log = nullptr; tesela_encoder_take_pass_log(encoder, &log) == TESELA_OK) {
    result.pass_log = log;
  }
  return result;
}

RecordingDecoder::RecordingDecoder(TeselaCodec codec, const DecoderOptions& options)
    : decoder_(tesela_decoder_create(codec, collect, &result_)) {
  note(tesela_decoder_set(decoder_.get(), "verify-hash", "1"));
  for (const auto& [name, value] : options) {
    note(tesela_decoder_set(decoder_.get(), name.c_str(), value.c_str()));
  }
  tesela_decoder_accept_pixel_layouts(decoder_.get());
  note(tesela_decoder_open(decoder_.get()));
}

void RecordingDecoder::set_header(const Bytes& header) {
  note(tesela_decoder_set_header(decoder_.get(), header.data(), header.size()));
  tesela_decoder_video(decoder_.get());
  tesela_decoder_pixel_layout(decoder_.get());
}

void RecordingDecoder::send(const Bytes& bytes, int64_t time) {
  TeselaPacket packet{};
  packet.struct_size = sizeof(packet);
  packet.data = bytes.data();
  packet.size = bytes.size();
  packet.pts = time;
  note(tesela_decoder_send(decoder_.get(), &packet));
  receive_all();
}

void RecordingDecoder::flush() { note(tesela_decoder_flush(decoder_.get())); }

Decoded RecordingDecoder::finish() {
  note(tesela_decoder_send(decoder_.get(), nullptr));
  receive_all();
  return std::move(result_);
}

void RecordingDecoder::note(TeselaStatus status) {
  if (status >= 0) return;
  if (result_.first_error == TESELA_OK) result_.first_error = status;
  collect(&result_, TESELA_LOG_ERROR, tesela_decoder_error(decoder_.get()));
}

void RecordingDecoder::receive_all() {
  for (TeselaStatus status = TESELA_OK;
       status == TESELA_OK || status == TESELA_ERROR_INVALID_DATA;) {
    const TeselaPicture* picture = nullptr;
    status = tesela_decoder_receive(decoder_.get(), &picture);
    note(status);
    if (picture == nullptr) continue;
    result_.pictures.push_back(tesela_picture_pixel_layout(picture) ? packed_bytes_of(*picture)
                                                                    : samples_of(*picture));
    result_.times.push_back(picture->pts);
    result_.is_corrupt.push_back((picture->flags & TESELA_FLAG_CORRUPT) != 0);
    for (const TeselaSideData& entry : std::span(picture->side_data, picture->side_data_count)) {
      if (entry.type != TESELA_SIDE_DATA_A53_CAPTIONS) continue;
      const auto* data = static_cast<const uint8_t*>(entry.data);
      result_.captions.insert(result_.captions.end(), data, data + entry.size);
    }
    tesela_picture_release(picture);
  }
}

Decoded decode_packets(TeselaCodec codec, const std::vector<Bytes>& packets,
                       const DecoderOptions& options, const Bytes& header) {
  RecordingDecoder decoder(codec, options);
  if (!header.empty()) decoder.set_header(header);
  for (size_t index = 0; index < packets.size(); ++index) {
    if (!packets[index].empty()) decoder.send(packets[index], static_cast<int64_t>(index));
  }
  return decoder.finish();
}

}  // namespace tesela
