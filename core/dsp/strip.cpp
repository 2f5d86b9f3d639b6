#include "dsp/strip.h"

namespace tesela {
namespace {

template <typename Pixel>
[[gnu::noinline]] void mix(Plane<Pixel> samples, const Overlay<Pixel>& first,
                           const Overlay<Pixel>& second, int width, int height) {
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const int own = samples(x, y);
      const int a = first.share.at(x, y);
      const int b = second.share.at(x, y);
      const int change = (first.samples(x, y) - own) * a * (2 * kFullShare - b) +
                         (second.samples(x, y) - own) * b * (2 * kFullShare - a);
      samples(x, y) =
          static_cast<Pixel>(own + ((change + (1 << (kCornerShift - 1))) >> kCornerShift));
    }
  }
}

template <typename Pixel, int kWidth>
void mix_one(Plane<Pixel> samples, const Overlay<Pixel>& overlay, int height) {
  mix(samples, overlay, {overlay.samples, {}}, kWidth, height);
}

template <typename Pixel, int kWidth>
void mix_two(Plane<Pixel> samples, const Overlay<Pixel>& first, const Overlay<Pixel>& second,
             int height) {
  mix(samples, first, second, kWidth, height);
}

template <typename Pixel, int kSize, bool kRows>
void sum_lines(Plane<const Pixel> source, Plane<const Pixel> own, Plane<const Pixel> other,
               LineSums& sums) {
  constexpr int kBandLength = kSize / LineSums::kBands;
  for (int line = 0; line < kSize; ++line) {
    for (int band = 0; band < LineSums::kBands; ++band) {
      int agreement = 0;
      int contrast = 0;
      for (int along = band * kBandLength; along < (band + 1) * kBandLength; ++along) {
        const int x = kRows ? along : line;
        const int y = kRows ? line : along;
        const int difference = other(x, y) - own(x, y);
        agreement += (source(x, y) - own(x, y)) * difference;
        contrast += difference * difference;
      }
      sums.agreement[line][band] = agreement;
      sums.contrast[line][band] = contrast;
    }
  }
}

template <typename Pixel, int kSize = 64>
void install(StripKernels<Pixel>& kernels) {
  constexpr int kLog2 = floor_log2(kSize);
  kernels.mix_one[kLog2 - 2] = mix_one<Pixel, kSize>;
  kernels.mix_two[kLog2 - 2] = mix_two<Pixel, kSize>;
  if constexpr (kSize > 4) {
    kernels.sum_lines[0][kLog2 - 3] = sum_lines<Pixel, kSize, false>;
    kernels.sum_lines[1][kLog2 - 3] = sum_lines<Pixel, kSize, true>;
    install<Pixel, kSize / 2>(kernels);
  }
}

}  // namespace

template <typename Pixel>
StripKernels<Pixel>::StripKernels(InstructionSet set) {
  install(*this);
  install_vector_strips(*this, set);
}

template struct StripKernels<uint8_t>;
template struct StripKernels<uint16_t>;

}  // namespace tesela
