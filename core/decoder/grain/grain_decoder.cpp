#include "decoder/grain/grain_decoder.h"

#include <utility>

#include "base/pool.h"
#include "decoder/grain/av1_grain.h"
#include "decoder/grain/rdd5_grain.h"
#include "pixels/packing.h"

namespace tesela {
namespace {

class GrainDecoder final : public Decoder {
 public:
  GrainDecoder(std::unique_ptr<Decoder> plain, GrainHandling handling, Logger log)
      : plain_(std::move(plain)),
        log_(std::move(log)),
        is_legacy_(handling == GrainHandling::apply_legacy),
        rdd5_(is_legacy_) {}

  Status set_header(std::span<const uint8_t> header) override { return plain_->set_header(header); }
  const StreamInfo* stream_info() const override { return plain_->stream_info(); }
  void set_skipping(SkipPictures skip) override { plain_->set_skipping(skip); }
  Status send(std::span<const uint8_t> packet, const PacketStamp& stamp) override {
    return plain_->send(packet, stamp);
  }
  int promised_pictures() const override { return plain_->promised_pictures(); }
  Status drain() override { return plain_->drain(); }
  void flush() override { plain_->flush(); }

  Status receive(std::shared_ptr<const DecodedPicture>& picture) override {
    TESELA_TRY(plain_->receive(picture));
    if (!picture) return {};
    const Status status = add_grain(picture);
    if (!status.ok() && !std::exchange(has_warned_, true)) {
      log_(LogLevel::warning, "film grain is left out: ", status.message());
    }
    return {};
  }

 private:
  Status add_grain(std::shared_ptr<const DecodedPicture>& picture) {
    const std::optional<FilmGrain>& grain = picture->metadata.film_grain;
    const Packing* packing = picture->stream.packing.get();
    if (packing && !packing->has_planar_twin()) {
      if (!grain && picture->metadata.av1_film_grain.empty()) return {};
      return unsupported("it is not defined for this pixel format");
    }
    if (!grain) return add_av1_grain(picture);
    TESELA_TRY(rdd5_.check(*grain, picture->stream));
    const std::shared_ptr<DecodedPicture> grainy = blank_copy(*picture);
    rdd5_.apply(*grain, picture->grain_seed, picture->picture, grainy->picture);
    picture = grainy;
    return {};
  }

  Status add_av1_grain(std::shared_ptr<const DecodedPicture>& picture) {
    const std::vector<uint8_t>& message = picture->metadata.av1_film_grain;
    if (message.empty() || is_legacy_) return {};
    TESELA_TRY(read_afgs1(message, av1_sets_));
    if (av1_sets_.empty()) return {};
    const Av1Grain* grain = select_av1_grain(av1_sets_, picture->stream);
    if (grain == nullptr) return unsupported("none of its AFGS1 sets is made for this video");
    const std::shared_ptr<DecodedPicture> grainy = blank_copy(*picture);
    av1_.apply(*grain, picture->picture, grainy->picture);
    picture = grainy;
    return {};
  }

  std::shared_ptr<DecodedPicture> blank_copy(const DecodedPicture& plain) {
    std::shared_ptr<DecodedPicture> copy = pool_.acquire();
    const PictureDescription& description = plain;
    static_cast<PictureDescription&>(*copy) = description;
    copy->has_grain = true;
    copy->picture.allocate(plain.picture.format());
    return copy;
  }

  const std::unique_ptr<Decoder> plain_;
  const Logger log_;
  const bool is_legacy_;
  Rdd5Grain rdd5_;
  Av1GrainSynthesis av1_;
  std::vector<Av1Grain> av1_sets_;
  Pool<DecodedPicture> pool_;
  bool has_warned_ = false;
};

}  // namespace

std::unique_ptr<Decoder> with_film_grain(std::unique_ptr<Decoder> plain, GrainHandling handling,
                                         const Logger& log) {
  return std::make_unique<GrainDecoder>(std::move(plain), handling, log);
}

}  // namespace tesela
