#include "encoder/encoder.h"

#include <algorithm>
#include <deque>

#include "encoder/bounded/bounded_encoder.h"
#include "encoder/job_planner.h"
#include "encoder/lookahead/lookahead.h"
#include "encoder/packager.h"
#include "encoder/picture_coder.h"
#include "encoder/rate/rate_control.h"

namespace tesela {
namespace {

constexpr int kMostPicturesInFlight = 48;
constexpr float kThriftPower = 0.8F;

/// The fewer bits a video has, the larger the share of them that each saved bit is.
float thrift_for(const Effort& effort, float bits_per_sample) {
  constexpr float kUsualRate = 0.1F;
  const float rate = std::clamp(bits_per_sample, 0.002F, 2.0F);
  return effort.thrift * portable_exp2(kThriftPower * portable_log2(rate / kUsualRate));
}

PictureType type_of(const SliceHeader& header) {
  if (header.is_intra()) return PictureType::intra;
  return header.is_b() ? PictureType::bipredicted : PictureType::predicted;
}

/// Lookahead, then a ring of pictures in flight, then packets.
template <typename Pixel>
class Pipeline final : public Encoder {
 public:
  Pipeline(Config config, Logger log)
      : config_(std::move(config)),
        log_(std::move(log)),
        sets_(config_),
        workshop_(config_, sets_.sps, scheduler_,
                  best_instruction_set(config_.settings.instruction_limit)),
        lookahead_(config_, scheduler_, workshop_.instruction_set),
        planner_(config_, sets_),
        packager_(config_.settings.codec == Codec::hevc ? make_hevc_packager(config_, sets_)
                                                        : make_tesela_packager(config_, sets_)) {}
  ~Pipeline() override { scheduler_.stop(); }

  Status start() {
    TESELA_TRY(packager_->write_header(headers_));
    TESELA_TRY(scheduler_.start(config_.settings.threads));
    const int threads = scheduler_.threads();
    for (int thread = 0; thread < threads; ++thread) {
      workshop_.searches.push_back(std::make_unique<CtuSearch<Pixel>>(workshop_.kernels));
    }
    const bool is_serial = threads == 1 || config_.settings.tune == Tune::zerolatency;
    coders_.resize(is_serial ? 1 : std::min(2 + 2 * threads, kMostPicturesInFlight));
    return {};
  }

  std::span<const uint8_t> headers() const override { return headers_; }
  int reorder_depth() const override { return packager_->reorder_depth(); }
  void log_summary() const override { summary_.log(log_, config_.settings.frame_rate); }

  Status send(const InputPicture* picture) override {
    if (has_ended_)
      return picture ? invalid_argument("a picture came after the end of the input") : Status();
    if (picture == nullptr) {
      has_ended_ = true;
      TESELA_TRY(lookahead_.finish());
    } else {
      TESELA_TRY(lookahead_.push(*picture));
      packager_->expect(picture->pts);
    }
    launch();
    return {};
  }

  Status receive(const Packet*& packet) override {
    packet = packager_->next();
    // Packets wait for a full ring, not for their tasks, so their timing is the same on every run.
    while (packet == nullptr && started_ > delivered_ &&
           (has_ended_ || started_ - delivered_ == std::ssize(coders_))) {
      PictureCoder<Pixel>& coder = *coders_[delivered_ % coders_.size()];
      TESELA_TRY(scheduler_.help_until(coder.done(), 1));
      TESELA_TRY(deliver(coder));
      coder.job().release();
      ++delivered_;
      launch();
      packet = packager_->next();
    }
    return {};
  }

 private:
  void launch() {
    std::deque<PlannedPicture>& ready = lookahead_.ready();
    for (; !ready.empty() && started_ - delivered_ < std::ssize(coders_); ++started_) {
      auto& coder = coders_[started_ % coders_.size()];
      if (!coder) coder = std::make_unique<PictureCoder<Pixel>>(workshop_);
      PictureJob& job = coder->job();
      job.plan = std::move(ready.front());
      ready.pop_front();
      job.base_qp = picture_qp(config_, job.plan);
      job.thrift = thrift_for(config_.effort, job.plan.typical_rate);
      planner_.complete(job);
      coder->start(started_);
    }
  }

  Packet properties_of(const PictureJob& job, const ToolAreas& areas) const {
    Packet packet;
    packet.pts = job.plan.source->pts;
    packet.duration = job.plan.source->duration;
    packet.type = type_of(job.header);
    packet.is_key = job.plan.is_key();
    packet.is_disposable = !job.plan.is_referenced;
    packet.mean_qp =
        static_cast<double>(areas.qp_sum) / static_cast<double>(areas.samples[ToolAreas::kAll]);
    if (config_.settings.keep_reconstruction)
      packet.reconstruction = {job.coded, &job.coded->picture};
    return packet;
  }

  Status deliver(PictureCoder<Pixel>& coder) {
    PictureJob& job = coder.job();
    const ToolAreas& areas = coder.result().areas();
    job.header.entry_points = coder.result().entry_points();
    const FinishedPicture picture{job, coder.result().slice_data(), coder.hash(),
                                  properties_of(job, areas)};
    size_t bytes = 0;
    TESELA_TRY(packager_->add(picture, bytes));
    summary_.add(picture.properties, bytes, areas);
    return {};
  }

  const Config config_;
  const Logger log_;
  const ParameterSets sets_;
  Scheduler scheduler_;
  Workshop<Pixel> workshop_;
  Lookahead lookahead_;
  JobPlanner planner_;
  std::unique_ptr<Packager> packager_;
  Summary summary_;
  std::vector<std::unique_ptr<PictureCoder<Pixel>>> coders_;
  int64_t started_ = 0;
  int64_t delivered_ = 0;
  bool has_ended_ = false;
  std::vector<uint8_t> headers_;
};

template <typename Pixel>
Status open_pipeline(Config config, const Logger& log, std::unique_ptr<Encoder>& encoder) {
  auto pipeline = std::make_unique<Pipeline<Pixel>>(std::move(config), log);
  TESELA_TRY(pipeline->start());
  encoder = std::move(pipeline);
  return {};
}

}  // namespace

Status Encoder::open(const EncoderSettings& settings, const Logger& log,
                     std::unique_ptr<Encoder>& encoder) {
  if (settings.is_bounded()) return bounded::open_encoder(settings, log, encoder);
  Config config;
  TESELA_TRY(make_config(settings, log, config));
  return settings.format.bytes_per_sample() == 1
             ? open_pipeline<uint8_t>(std::move(config), log, encoder)
             : open_pipeline<uint16_t>(std::move(config), log, encoder);
}

}  // namespace tesela
