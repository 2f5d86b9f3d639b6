#include "encoder/bounded/slice_encoder.h"

#include <algorithm>

#include "encoder/bounded/basis_chooser.h"

namespace tesela::bounded {
namespace {

constexpr int kPicturesPerRevival = 8;

/// Readies the classes for a picture whose filters have other taps than the last.
void adapt_to_taps(const PlaneJob& job, FittedClasses& classes) {
  for (FilterClass& filters : classes.filters) {
    std::ranges::fill(std::span(filters.prediction.weights).subspan(job.prediction_taps.count()),
                      0);
    std::ranges::fill(std::span(filters.scale.weights).subspan(job.scale_taps.count()), 0);
    filters.prediction.balance(job.prediction_taps);
  }
  classes.taps = job.prediction_taps.count();
}

}  // namespace

void SliceEncoder::encode(const PictureInput& input, int index, SliceMemory& memory) {
  const SliceJob slice{format_, effort_.layout, index, input.references, memory.state};
  const int references = static_cast<int>(input.references.size());
  if (references == 0) {
    memory.state.reset(format_, effort_.layout.slices, index);
    memory.planes.resize(format_.planes());
    for (SliceMemory::OfPlane& plane : memory.planes) plane.trial.reset();
  }
  const SliceHeader header{references, repeats(slice, *input.source), input.number};
  const auto header_bytes = header.bytes();
  memory.body.assign(header_bytes.begin(), header_bytes.end());
  if (header.repeats) {
    if (input.reconstruction) repeat_slice(slice, input.references[0], *input.reconstruction);
    for (int plane = 0; plane < format_.planes(); ++plane) {
      const Grid<uint8_t>& modes = memory.state.planes[plane].modes;
      memory.mode_counts[kCopy] += int64_t{modes.columns()} * modes.rows();
    }
  } else {
    search_.search(slice, *input.search_source, input.search_references);
    SideSyntax(AnsWriter{ans_, 0}, memory.state).motion(references);
    for (int plane = 0; plane < format_.planes(); ++plane) {
      encode_plane(input, slice, plane, memory);
    }
    workspace_.end_slice(slice);
    ans_.finish(memory.body);
  }
  if (input.reconstruction) extend_slice(slice, *input.reconstruction);
}

/// The high halves of 32-bit samples stay exact.
int SliceEncoder::max_error(int plane) const {
  return format_.has_low_halves && plane < format_.components() ? 0 : max_error_;
}

bool SliceEncoder::repeats(const SliceJob& slice, const Picture& source) const {
  if (slice.references.empty()) return false;
  return with_sample_type(format_, [&]<typename Pixel>(Pixel) {
    for (int plane = 0; plane < format_.planes(); ++plane) {
      const auto is_close = [most = max_error(plane)](int a, int b) {
        return std::abs(a - b) <= most;
      };
      const Block area = slice.area(plane);
      for (int y = area.y; y < area.y + area.height; ++y) {
        const Pixel* now = source.plane<Pixel>(plane).row(y);
        const Pixel* before = slice.references[0]->plane<Pixel>(plane).row(y);
        if (!std::equal(now, now + area.width, before) &&
            !std::equal(now, now + area.width, before, is_close)) {
          return false;
        }
      }
    }
    return true;
  });
}

void SliceEncoder::encode_plane(const PictureInput& input, const SliceJob& slice, int plane,
                                SliceMemory& memory) {
  SideSyntax syntax(AnsWriter{ans_, 0}, memory.state);
  const PlaneState& state = memory.state.planes[plane];
  const Block area = slice.area(plane);
  source_.reshape(area.width, area.height);
  with_sample_type(format_, [&]<typename Pixel>(Pixel) {
    const Plane<const Pixel> samples = input.source->plane<Pixel>(plane).at(0, area.y);
    survey_.count(samples, area.width, area.height, format_.depth(plane));
    syntax.value_map(plane, survey_.choose_values(state.map.values(), max_error(plane)), values_);
    state.map.to_levels(samples, source_);
  });
  if (slice.has_basis(plane)) {
    syntax.basis(plane, choose_basis(source_, workspace_.first_levels(), state.map, state.basis));
  }
  const bool has_differences = state.basis != Basis::samples;
  if (has_differences) source_.add(workspace_.first_levels(), -1);
  source_.extend();
  syntax.bounds(plane, has_differences ? bounds_of(source_)
                                       : survey_.choose_bounds(state.map, max_error(plane)));

  PlaneJob job = workspace_.begin_plane(slice, plane);
  job.source = &source_;
  FittedClasses& classes = memory.planes[plane].classes[job.nearest != nullptr];
  analyse(job, state, classes, memory.planes[plane].trial);
  const uint32_t used = syntax.modes(plane, chooser_.modes());
  syntax.filters(plane, used, job, classes.filters);
  loops_.write(ans_, job);
  workspace_.end_plane(slice, plane);
  if (input.reconstruction) workspace_.store_plane(slice, plane, *input.reconstruction);
  for (const uint8_t mode : state.modes) ++memory.mode_counts[std::min<int>(mode, kFitted)];
}

/// Gives the analysis the samples that the filters will see, or an estimate of them.
void SliceEncoder::fill_samples(const PlaneJob& job) const {
  LevelPlane& samples = *job.samples;
  if (job.bounds.tolerance > 0) {
    loops_.rehearse(job);
  } else {
    for (int y = 0; y < samples.height(); ++y) {
      std::copy_n(source_.row(y), samples.width(), samples.row(y));
    }
  }
  samples.extend();
  for (int y = 1; y < samples.height(); ++y) samples.set_left_border(y, samples.row(y - 1)[0]);
}

void SliceEncoder::analyse(PlaneJob job, const PlaneState& state, FittedClasses& classes,
                           Recall& trial) {
  const bool is_key = job.nearest == nullptr;
  const int open_blocks = chooser_.begin(job, state.modes, std::max(classes.count, 1));
  if (open_blocks == 0) return;
  if (job.basis >= Basis::doubled_differences) {
    chooser_.recall_all();
    return;
  }
  job.modes = &chooser_.modes();
  job.classes = classes.filters.data();
  const bool has_new_taps = classes.taps != job.prediction_taps.count();
  if (has_new_taps) adapt_to_taps(job, classes);

  // A class must save more than its filters cost, which a key picture cannot share with others.
  const int blocks_per_class = is_key ? 96 : 48;
  const int worthwhile = clip(open_blocks / blocks_per_class, 1, effort_.max_classes);
  const bool is_cold = worthwhile > 2 * classes.count;
  // With few blocks to analyse, there is time to be thorough.
  const bool is_sparse = 4 * open_blocks < state.modes.columns() * state.modes.rows();
  const int extra_rounds = (is_cold ? 2 : int{has_new_taps}) + int{is_sparse};
  const int rounds = effort_.rounds + std::min(extra_rounds, effort_.max_classes - 1);
  const int skip = is_key || is_sparse ? 1 : effort_.class_skip;
  const FitSettings settings{is_sparse ? divide_up(effort_.sampling, 4) : effort_.sampling,
                             is_cold ? 0.2 : 0.6, is_key ? 1.0 : 2.0};
  for (int round = 0; round < rounds; ++round) {
    if (round == 0 || job.bounds.tolerance > 0) fill_samples(job);
    chooser_.choose_classes(job, state.modes, std::max(classes.count, 1), skip, classes.fits);
    if (round == 0) chooser_.choose_exact_modes(job, effort_.recall_error, trial);
    if (round == 0 && is_cold) {
      classes.count = worthwhile;
      chooser_.spread(classes.count);
    } else if (round == 0 && ++classes.pictures % kPicturesPerRevival == 0) {
      classes.count = std::max(classes.count, worthwhile);
      chooser_.revive(classes.count);
    }
    fitter_.fit(job, settings, state.classes, classes);
  }
}

}  // namespace tesela::bounded
