#include "generator/decoders.h"

#include <libde265/de265.h>
#include <malloc.h>

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavutil/cpu.h>
#include <libavutil/pixdesc.h>
}

#include <algorithm>

#include "decoder/decoder.h"

namespace tesela::generator {
namespace {

/// `area` is in the plane's own samples, and `stride` in bytes.
void copy_plane(Samples& samples, int plane, const uint8_t* data, ptrdiff_t stride, bool is_wide,
                const Block& area) {
  samples.widths[plane] = area.width;
  std::vector<uint16_t>& out = samples.planes[plane];
  for (int y = area.y; y < area.y + area.height; ++y) {
    const uint8_t* row = data + y * stride;
    if (is_wide) {
      const uint16_t* first = reinterpret_cast<const uint16_t*>(row) + area.x;
      out.insert(out.end(), first, first + area.width);
    } else {
      out.insert(out.end(), row + area.x, row + area.x + area.width);
    }
  }
}

Samples samples_of(const DecodedPicture& decoded) {
  const PictureFormat& format = decoded.picture.format();
  const Block& visible = decoded.stream.visible;
  Samples samples;
  for (int plane = 0; plane < format.planes(); ++plane) {
    const int across = format.shift_x(plane);
    const int down = format.shift_y(plane);
    const Plane<const uint8_t> bytes = decoded.picture.bytes(plane);
    copy_plane(
        samples, plane, bytes.row(0), bytes.stride, format.bytes_per_sample() == 2,
        {visible.x >> across, visible.y >> down, visible.width >> across, visible.height >> down});
  }
  return samples;
}

Samples samples_of(const AVFrame& frame) {
  const AVPixFmtDescriptor& format = *av_pix_fmt_desc_get(static_cast<AVPixelFormat>(frame.format));
  Samples samples;
  for (int plane = 0; plane < format.nb_components; ++plane) {
    copy_plane(samples, plane, frame.data[plane], frame.linesize[plane], format.comp[0].depth > 8,
               {0, 0, frame.width >> (plane > 0 ? format.log2_chroma_w : 0),
                frame.height >> (plane > 0 ? format.log2_chroma_h : 0)});
  }
  return samples;
}

Samples samples_of(const de265_image* image) {
  const int planes = de265_get_chroma_format(image) == de265_chroma_mono ? 1 : 3;
  Samples samples;
  for (int plane = 0; plane < planes; ++plane) {
    int stride = 0;
    const uint8_t* data = de265_get_image_plane(image, plane, &stride);
    copy_plane(samples, plane, data, stride, de265_get_bits_per_pixel(image, plane) > 8,
               {0, 0, de265_get_image_width(image, plane), de265_get_image_height(image, plane)});
  }
  return samples;
}

Status receive_all(Decoder& decoder, std::vector<Pictures>& pictures) {
  while (true) {
    std::shared_ptr<const DecodedPicture> picture;
    TESELA_TRY(decoder.receive(picture));
    if (!picture) return {};
    pictures[picture->stamp.tag].push_back(samples_of(*picture));
  }
}

}  // namespace

Status decode_with_tesela(const std::vector<Sequence>& stream, int threads, InstructionSet limit,
                          std::vector<Pictures>& pictures) {
  std::unique_ptr<Decoder> decoder;
  TESELA_TRY(Decoder::open({.threads = threads, .instruction_limit = limit, .stop_on_damage = true},
                           Logger(), decoder));
  pictures.assign(stream.size(), {});
  for (int index = 0; index < std::ssize(stream); ++index) {
    for (const AccessUnit& unit : stream[index].access_units) {
      TESELA_TRY(decoder->send(unit, {.tag = index}));
      TESELA_TRY(receive_all(*decoder, pictures));
    }
  }
  TESELA_TRY(decoder->drain());
  return receive_all(*decoder, pictures);
}

Pictures decode_with_ffmpeg(const Sequence& sequence) {
  av_log_set_level(AV_LOG_QUIET);
  av_force_cpu_flags(0);  // Its vector code wraps on extreme values.
  AVCodecContext* context = avcodec_alloc_context3(avcodec_find_decoder_by_name("hevc"));
  context->flags |= AV_CODEC_FLAG_UNALIGNED;
  avcodec_open2(context, nullptr, nullptr);
  AVPacket* packet = av_packet_alloc();
  AVFrame* frame = av_frame_alloc();
  Pictures pictures;
  const auto decode = [&](const AVPacket* input) {
    avcodec_send_packet(context, input);
    while (avcodec_receive_frame(context, frame) == 0) pictures.push_back(samples_of(*frame));
  };
  for (const AccessUnit& unit : sequence.access_units) {
    av_new_packet(packet, static_cast<int>(unit.size()));
    std::ranges::copy(unit, packet->data);
    decode(packet);
    av_packet_unref(packet);
  }
  decode(nullptr);
  av_frame_free(&frame);
  av_packet_free(&packet);
  avcodec_free_context(&context);
  return pictures;
}

Pictures decode_with_libde265(const Sequence& sequence) {
  // It reads memory before writing it, so that has to be zero.
  mallopt(M_PERTURB, 0xFF);  // NOLINT(concurrency-mt-unsafe): no other thread runs.
  de265_decoder_context* context = de265_new_decoder();
  de265_set_parameter_int(context, DE265_DECODER_PARAM_ACCELERATION_CODE,
                          de265_acceleration_SCALAR);
  for (const AccessUnit& unit : sequence.access_units) {
    de265_push_data(context, unit.data(), static_cast<int>(unit.size()), 0, nullptr);
  }
  de265_flush_data(context);
  Pictures pictures;
  for (int more = 1; more != 0;) {
    const de265_error error = de265_decode(context, &more);
    if (error != DE265_OK && error != DE265_ERROR_IMAGE_BUFFER_FULL) more = 0;
    while (const de265_image* image = de265_get_next_picture(context)) {
      pictures.push_back(samples_of(image));
    }
  }
  de265_free_decoder(context);
  mallopt(M_PERTURB, 0);  // NOLINT(concurrency-mt-unsafe)
  return pictures;
}

}  // namespace tesela::generator
