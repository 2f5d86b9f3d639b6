#include "dsp/distortion.h"

#include <algorithm>
#include <cstdlib>

#include "base/arithmetic.h"
#include "dsp/distortion_vector.h"

namespace tesela {
namespace {

template <typename Pixel>
uint32_t sad(Plane<const Pixel> first, Plane<const Pixel> second, int width, int height) {
  uint32_t sum = 0;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) sum += std::abs(first(x, y) - second(x, y));
  }
  return sum;
}

template <typename Pixel, int kSize>
uint32_t hadamard_sum(Plane<const Pixel> first, Plane<const Pixel> second) {
  constexpr int kCount = kSize * kSize;
  int values[kCount];
  for (int y = 0; y < kSize; ++y) {
    for (int x = 0; x < kSize; ++x) values[y * kSize + x] = first(x, y) - second(x, y);
  }
  // The transform of rows and columns is the one-dimensional transform of the raster.
  for (int span = 1; span < kCount; span *= 2) {
    for (int start = 0; start < kCount; start += 2 * span) {
      for (int i = start; i < start + span; ++i) {
        const int difference = values[i] - values[i + span];
        values[i] += values[i + span];
        values[i + span] = difference;
      }
    }
  }
  uint32_t sum = 0;
  for (const int value : values) sum += std::abs(value);
  return sum;
}

template <typename Pixel>
uint64_t squared_error(Plane<const Pixel> first, Plane<const Pixel> second, int width, int height) {
  uint64_t sum = 0;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const int difference = first(x, y) - second(x, y);
      sum += static_cast<uint32_t>(difference * difference);
    }
  }
  return sum;
}

template <typename Pixel>
SampleMoments moments(Plane<const Pixel> samples, int width, int height) {
  SampleMoments result{};
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const uint64_t sample = samples(x, y);
      result.sum += sample;
      result.sum_of_squares += sample * sample;
    }
  }
  return result;
}

template <typename Pixel, int kSize>
void sad_by_sixteenths(Plane<const Pixel> first, Plane<const Pixel> second, uint32_t* sums) {
  constexpr int kQuarter = kSize / 4;
  for (int y = 0; y < kSize; y += kQuarter) {
    for (int x = 0; x < kSize; x += kQuarter) {
      *sums++ = sad(first.at(x, y), second.at(x, y), kQuarter, kQuarter);
    }
  }
}

template <typename Pixel>
void reflect(Plane<Pixel> out, Plane<const Pixel> source, Plane<const Pixel> prediction, int width,
             int height, int bit_depth) {
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      out(x, y) = static_cast<Pixel>(clip_sample(2 * source(x, y) - prediction(x, y), bit_depth));
    }
  }
}

template <int kWidth, typename Pixel>
void install_width(DistortionKernels<Pixel>& kernels) {
  using Samples = Plane<const Pixel>;
  constexpr int kClass = width_class(kWidth);
  kernels.sad[kClass] = [](Samples first, Samples second, int height) {
    return sad(first, second, kWidth, height);
  };
  kernels.sad_of_four[kClass] = [](Samples source, Samples reference, const int32_t* offsets,
                                   int height, uint32_t* sums) {
    for (int i = 0; i < 4; ++i) sums[i] = sad(source, reference.at(offsets[i], 0), kWidth, height);
  };
  kernels.satd[kClass] = [](Samples first, Samples second, int height) {
    return scalar_satd(first, second, kWidth, height);
  };
  kernels.squared_error[kClass] = [](Samples first, Samples second, int height) {
    return squared_error(first, second, kWidth, height);
  };
  kernels.moments[kClass] = [](Samples samples, int height) {
    return moments(samples, kWidth, height);
  };
  kernels.copy[kClass] = [](Plane<Pixel> out, Samples samples, int height) {
    for (int y = 0; y < height; ++y) std::copy_n(samples.row(y), kWidth, out.row(y));
  };
  kernels.reflect[kClass] = [](Plane<Pixel> out, Samples source, Samples prediction, int height,
                               int bit_depth) {
    reflect(out, source, prediction, kWidth, height, bit_depth);
  };
}

template <int... kWidths, typename Pixel>
void install_widths(DistortionKernels<Pixel>& kernels) {
  (install_width<kWidths>(kernels), ...);
}

}  // namespace

template <typename Pixel>
uint32_t scalar_satd(Plane<const Pixel> first, Plane<const Pixel> second, int width, int height) {
  const int size = (width | height) % 8 == 0 ? 8 : 4;
  const auto tile_sum = size == 8 ? hadamard_sum<Pixel, 8> : hadamard_sum<Pixel, 4>;
  uint32_t sum = 0;
  for (int y = 0; y < height; y += size) {
    for (int x = 0; x < width; x += size) sum += tile_sum(first.at(x, y), second.at(x, y));
  }
  return size == 8 ? (sum + 2) / 4 : sum / 2;
}

template uint32_t scalar_satd(Plane<const uint16_t>, Plane<const uint16_t>, int, int);

template <typename Pixel>
DistortionKernels<Pixel>::DistortionKernels(InstructionSet set)
    : sad_by_sixteenths{tesela::sad_by_sixteenths<Pixel, 8>, tesela::sad_by_sixteenths<Pixel, 16>,
                        tesela::sad_by_sixteenths<Pixel, 32>,
                        tesela::sad_by_sixteenths<Pixel, 64>} {
  install_widths<4, 8, 12, 16, 24, 32, 48, 64>(*this);
  install_vector_distortions(*this, set);
  install_vector_satd(*this, set);
}

template struct DistortionKernels<uint8_t>;
template struct DistortionKernels<uint16_t>;

}  // namespace tesela
