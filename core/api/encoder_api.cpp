#include <algorithm>
#include <cstring>
#include <memory>
#include <string>
#include <utility>

#include "api/conversion.h"
#include "api/handle.h"
#include "api/option_rules.h"
#include "api/option_table.h"
#include "api/pass_file.h"
#include "api/pixel_layouts.h"
#include "api/version.h"
#include "encoder/encoder.h"
#include "encoder/rate/pass_log.h"
#include "encoder/summary.h"
#include "syntax/sei.h"
#include "tesela/tesela.h"

namespace tesela {
namespace {

Status not_open() { return invalid_argument("the encoder is not open"); }
Status already_open() { return invalid_argument("the encoder is open already"); }

/// An option cannot be unset, so a change that no value could make good must not get in.
Status check_late_change(const std::string& name, const OptionSet& options) {
  if (name != "bitrate" && name != "vbv-maxrate" && name != "vbv-minrate" && name != "vbv-bufsize")
    return already_open();
  if (options.as_given(name).empty())
    return invalid_argument(name, " can only be changed if it was set at open");
  if (options.settings().pass > 0)
    return invalid_argument("the rate cannot be changed in one of two passes");
  return {};
}

Status import_planes(const TeselaPicture& picture, const PictureFormat& format,
                     InputPicture& input) {
  if (picture.video) {
    TeselaVideo video;
    TESELA_TRY(read_struct(*picture.video, video));
    if (format_of(video) != format) {
      return invalid_argument("the picture's size or format is not the one given at open");
    }
  }
  const int sample_bytes = format.bytes_per_sample();
  for (int index = 0; index < format.planes(); ++index) {
    const ptrdiff_t stride = picture.strides[index];
    if (!picture.planes[index]) return invalid_argument("plane ", index, " is NULL");
    const ptrdiff_t row_bytes = ptrdiff_t{format.plane_width(index)} * sample_bytes;
    if ((stride < row_bytes && stride > -row_bytes) || stride % sample_bytes != 0) {
      return invalid_argument("the stride of plane ", index, ", ", stride,
                              " bytes, does not hold a row of whole samples");
    }
    input.planes[index] = {static_cast<const uint8_t*>(picture.planes[index]), stride};
  }
  return {};
}

class EncoderHandle : public Handle {
 public:
  EncoderHandle(Codec codec, TeselaLogger logger, void* opaque)
      : Handle(encoder_options(), codec, logger, opaque, x265_keys()) {}

  const Encoder* encoder() const { return encoder_.get(); }
  bool input_ended() const { return input_ended_; }

  Status set(const char* name, const char* value) {
    if (!name || !value) return null_argument("an option's name or value");
    if (!encoder_) return options().set(name, value);
    TESELA_TRY(check_late_change(plain_key_name(name), options()));
    TESELA_TRY(options().change(name, value));
    has_new_rate_ = true;
    return {};
  }
  Status get(const char* name, const char*& text) {
    if (!name) return null_argument("an option's name");
    const Option* option = options().find(name);
    if (!option) return invalid_argument("unknown option '", name, "'");
    const auto value = option->field.read(encoder_ ? settings_ : options().settings());
    if (!value) return {};
    value_text_ = option->domain.format(*value);
    text = value_text_.c_str();
    return {};
  }
  Status set_pass_log(const char* text) {
    if (encoder_) return already_open();
    if (!text) return null_argument("the pass log");
    TESELA_TRY(check_pass_log_size(strnlen(text, kMaxPassLogBytes + 1)));
    pass_log_ = text;
    return {};
  }
  Status set_list(const char* list, OptionSource source) {
    if (encoder_) return already_open();
    return list ? options().set_list(list, source) : null_argument("the list of options");
  }

  Status set_pixel_layout(const TeselaPixelLayout* given) {
    if (encoder_) return already_open();
    if (!given) return null_argument("the pixel layout");
    PixelLayout layout;
    TESELA_TRY(import_pixel_layout(*given, layout));
    packed_.emplace(std::move(layout));
    return {};
  }

  Status open(const TeselaVideo* given) {
    if (encoder_) return already_open();
    if (!given) return null_argument("the video");
    TeselaVideo video;
    TESELA_TRY(read_struct(*given, video));
    warnings_.clear();
    TESELA_TRY(settle(settings_));
    TESELA_TRY(import_video(video, settings_));
    if (packed_) TESELA_TRY(packed_->prepare(settings_));
    TESELA_TRY(apply_labels(settings_, settings_));
    TESELA_TRY(load_pass_log());
    settings_.version = TESELA_VERSION;
    std::unique_ptr<Encoder> opened;
    TESELA_TRY(Encoder::open(settings_, encoder_log(), opened));
    // Only now, since the third pass reads the file that it then writes.
    if (settings_.pass_file && settings_.writes_pass_log())
      TESELA_TRY(pass_file_.open(*settings_.pass_file));
    settings_.pass_log = pass_log_ = {};
    settings_.repeats_headers = opened->has_sets_in_packets();
    if (packed_) packed_->start(settings_, log());
    encoder_ = std::move(opened);
    return {};
  }

  const TeselaVideo* video() {
    return encoder_ ? stream_video_.show(describe_stream(settings_.format)) : nullptr;
  }

  Status send(const TeselaPicture& given) {
    if (!encoder_) return not_open();
    if (input_ended_) return invalid_argument("a picture was sent after the end of the input");
    TeselaPicture picture;
    TESELA_TRY(read_struct(given, picture));
    if (picture.flags >= 2 * TESELA_FLAG_FORCE_KEY) {
      return unsupported("a picture has the flags ", picture.flags, ", which need a newer Tesela");
    }
    InputPicture input;
    TESELA_TRY(packed_ ? packed_->import_planes(picture, input)
                       : import_planes(picture, settings_.format, input));
    TESELA_TRY(import_metadata(picture, input));
    if (settings_.hdr10_plus_file && !has_pictures_ && input.metadata.hdr10_plus.empty()) {
      return unsupported(
          "dhdr10-info is not supported for this video: its file is not read, and "
          "the first picture carries no HDR10+ data");
    }
    apply_labels(settings_, input.metadata);
    if (!settings_.write_captions) input.metadata.a53_captions.clear();
    if (!settings_.write_user_data) input.metadata.user_data.clear();
    TESELA_TRY(check_metadata(input.metadata));
    input.pts = picture.pts;
    input.duration = picture.duration;
    input.force_key = (picture.flags & TESELA_FLAG_FORCE_KEY) != 0;
    TESELA_TRY(import_rate(input));
    TESELA_TRY(encoder_->send(&input));
    has_new_rate_ = false;
    has_pictures_ = true;
    return {};
  }

  Status end_input() {
    if (!encoder_) return not_open();
    return std::exchange(input_ended_, true) ? Status() : encoder_->send(nullptr);
  }

  Status receive(const TeselaPacket*& result) {
    if (!encoder_) return not_open();
    const Packet* packet = nullptr;
    TESELA_TRY(encoder_->receive(packet));
    TESELA_TRY(collect_pass_log());
    if (!packet) return {};
    errors_.add(packet->squared_errors);
    result = show(*packet);
    return {};
  }

  Status take_pass_log(const char*& text) {
    if (!encoder_) return not_open();
    TESELA_TRY(collect_pass_log());
    pass_log_ = std::exchange(new_pass_log_, {});
    text = pass_log_.c_str();
    return {};
  }

  Status log_summary() const {
    if (!encoder_) return not_open();
    encoder_->log_summary();
    if (settings_.measures_error) errors_.log(encoder_log(), settings_.format);
    return {};
  }

 private:
  /// Logs the warnings that are new.
  Status settle(Settings& settings) {
    std::vector<std::string> warnings;
    TESELA_TRY(settle_options(options(), settings, warnings));
    for (const std::string& warning : warnings) {
      if (std::ranges::count(warnings_, warning) == 0) log()(LogLevel::warning, warning);
    }
    warnings_ = std::move(warnings);
    return {};
  }

  Logger encoder_log() const {
    if (settings_.log_level >= X265LogLevel::info) return log();
    return Logger([all = log()](LogLevel level, const std::string& message) {
      if (level < LogLevel::info) all(level, message);
    });
  }

  Status load_pass_log() {
    settings_.pass_log = pass_log_;
    if (!pass_log_.empty() && !options().settings().reads_pass_log())
      log()(LogLevel::warning, "the pass log has no effect without pass=2 or pass=3");
    if (!settings_.pass_file || !settings_.reads_pass_log()) return {};
    return read_pass_file(*settings_.pass_file, settings_.pass_log);
  }

  Status collect_pass_log() {
    const std::string text = encoder_->take_pass_log();
    new_pass_log_ += text;
    return pass_file_.is_open() ? pass_file_.append(text) : Status();
  }

  Status import_rate(InputPicture& input) {
    if (!has_new_rate_) return {};
    Settings now;
    TESELA_TRY(settle(now));
    if (settings_.min_rate && !now.min_rate) {
      return invalid_argument(
          "a constant rate must stay one: change bitrate, vbv-maxrate and any vbv-minrate alike");
    }
    input.new_rate = now.rate_target();
    return {};
  }

  StreamInfo describe_stream(const PictureFormat& coded) const {
    return {.format = coded,
            .visible = {0, 0, settings_.format.width, settings_.format.height},
            .signal = settings_.signal,
            .frame_rate = settings_.frame_rate,
            .reorder_depth = encoder_->reorder_depth(),
            .packing = settings_.packing};
  }

  const TeselaPacket* show(const Packet& packet) {
    packet_ = {};
    packet_.struct_size = sizeof(packet_);
    packet_.data = packet.data.data();
    packet_.size = packet.data.size();
    packet_.pts = packet.pts;
    packet_.dts = packet.dts;
    packet_.duration = packet.duration;
    if (packet.is_key) packet_.flags |= TESELA_FLAG_KEY;
    if (packet.is_disposable) packet_.flags |= TESELA_FLAG_DISPOSABLE;
    packet_.type = export_type(packet.type);
    packet_.mean_qp = packet.mean_qp;
    std::copy_n(packet.squared_errors.begin(), kMaxComponents, packet_.squared_errors);
    if (packet.reconstruction) packet_.reconstruction = show_reconstruction(packet);
    return &packet_;
  }

  const TeselaPicture* show_reconstruction(const Packet& packet) {
    const Picture& coded = *packet.reconstruction;
    const TeselaVideo* shown = video_.show(describe_stream(coded.format()));
    reconstruction_ = settings_.packing ? without_planes(shown) : export_planes(coded, shown);
    if (settings_.packing) packed_->export_planes(packet, reconstruction_);
    reconstruction_.pts = packet_.pts;
    reconstruction_.dts = packet_.dts;
    reconstruction_.duration = packet_.duration;
    reconstruction_.flags = packet_.flags;
    reconstruction_.type = packet_.type;
    return &reconstruction_;
  }

  Settings settings_;
  std::optional<PackedSource> packed_;
  std::unique_ptr<Encoder> encoder_;
  bool input_ended_ = false;
  bool has_new_rate_ = false;
  bool has_pictures_ = false;
  std::vector<std::string> warnings_;  ///< Of the options, as they were last settled.
  std::string value_text_;
  std::string pass_log_;  ///< Before open the one to read, and then the part last taken.
  std::string new_pass_log_;
  PassFileWriter pass_file_;
  ErrorSummary errors_;
  TeselaPacket packet_{};
  TeselaPicture reconstruction_{};
  VideoView video_;
  VideoView stream_video_;
};

}  // namespace
}  // namespace tesela

struct TeselaEncoder : tesela::EncoderHandle {
  using EncoderHandle::EncoderHandle;
};

TeselaEncoder* tesela_encoder_create(TeselaCodec codec, TeselaLogger logger, void* opaque) {
  return tesela::create_handle<TeselaEncoder>(codec, logger, opaque);
}

void tesela_encoder_destroy(TeselaEncoder* encoder) { delete encoder; }

const char* tesela_encoder_error(const TeselaEncoder* encoder) { return encoder->error(); }

TeselaStatus tesela_encoder_set(TeselaEncoder* encoder, const char* name, const char* value) {
  return encoder->guard([&] { return encoder->set(name, value); });
}

TeselaStatus tesela_encoder_set_list(TeselaEncoder* encoder, const char* list) {
  return encoder->guard([&] { return encoder->set_list(list, tesela::OptionSource::own_list); });
}

TeselaStatus tesela_encoder_set_x265_list(TeselaEncoder* encoder, const char* list) {
  return encoder->guard([&] { return encoder->set_list(list, tesela::OptionSource::x265_list); });
}

TeselaStatus tesela_encoder_get(TeselaEncoder* encoder, const char* name, const char** value) {
  *value = nullptr;
  return encoder->guard([&] { return encoder->get(name, *value); });
}

TeselaStatus tesela_encoder_set_pass_log(TeselaEncoder* encoder, const char* text) {
  return encoder->guard([&] { return encoder->set_pass_log(text); });
}

TeselaStatus tesela_encoder_set_pixel_layout(TeselaEncoder* encoder,
                                             const TeselaPixelLayout* layout) {
  return encoder->guard([&] { return encoder->set_pixel_layout(layout); });
}

TeselaStatus tesela_encoder_open(TeselaEncoder* encoder, const TeselaVideo* video) {
  return encoder->guard([&] { return encoder->open(video); });
}

const TeselaVideo* tesela_encoder_video(TeselaEncoder* encoder) { return encoder->video(); }

const uint8_t* tesela_encoder_header(const TeselaEncoder* encoder, size_t* size) {
  std::span<const uint8_t> header;
  if (encoder->encoder()) header = encoder->encoder()->headers();
  *size = header.size();
  return header.data();
}

int32_t tesela_encoder_reorder_depth(const TeselaEncoder* encoder) {
  return encoder->encoder() ? encoder->encoder()->reorder_depth() : 0;
}

TeselaStatus tesela_encoder_send(TeselaEncoder* encoder, const TeselaPicture* picture) {
  return encoder->guard([&] { return picture ? encoder->send(*picture) : encoder->end_input(); });
}

TeselaStatus tesela_encoder_receive(TeselaEncoder* encoder, const TeselaPacket** packet) {
  *packet = nullptr;
  const TeselaStatus status = encoder->guard([&] { return encoder->receive(*packet); });
  return tesela::receive_result(status, *packet != nullptr, encoder->input_ended());
}

TeselaStatus tesela_encoder_take_pass_log(TeselaEncoder* encoder, const char** text) {
  *text = "";
  return encoder->guard([&] { return encoder->take_pass_log(*text); });
}

TeselaStatus tesela_encoder_log_summary(TeselaEncoder* encoder) {
  return encoder->guard([&] { return encoder->log_summary(); });
}
