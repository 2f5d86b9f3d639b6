#include <cstring>

#include "dsp/sao.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/sao_vector.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {
#if TESELA_VECTOR_TARGET
namespace {

/// Samples as signed lanes. Bytes are moved down by 128, so that saturation does their clipping.
template <class D>
class SignedSamples {
 public:
  using Pixel = hn::TFromD<D>;
  using Signed = hn::RebindToSigned<D>;
  using Vec = hn::Vec<Signed>;
  static constexpr bool kBytes = sizeof(Pixel) == 1;

  /// `offsets` has one byte for each index, the lowest first.
  SignedSamples(uint64_t offsets, int bit_depth)
      : table_(hn::BitCast(Signed(), hn::Set(hn::Repartition<uint64_t, D>(), offsets))),
        largest_(constant((1 << bit_depth) - 1)) {}

  static HWY_INLINE Vec constant(int value) {
    return hn::Set(Signed(), static_cast<hn::TFromD<Signed>>(value));
  }

  static HWY_INLINE Vec load(const Pixel* from) {
    const Vec samples = hn::BitCast(Signed(), hn::LoadU(D(), from));
    return kBytes ? hn::Xor(samples, constant(-128)) : samples;
  }

  static HWY_INLINE Vec sign_of_difference(Vec a, Vec b) {
    return hn::Min(hn::Max(hn::SaturatedSub(a, b), constant(-1)), constant(1));
  }

  HWY_INLINE void store_with_offset(Vec samples, Vec index, Pixel* to) const {
    Vec sum;
    if constexpr (kBytes) {
      sum = hn::Xor(hn::SaturatedAdd(samples, hn::TableLookupBytes(table_, index)), constant(-128));
    } else {
      const Vec offset = hn::ShiftRight<8>(hn::TableLookupBytes(table_, hn::ShiftLeft<8>(index)));
      sum = hn::Min(hn::Max(samples + offset, constant(0)), largest_);
    }
    hn::Store(hn::BitCast(D(), sum), D(), to);
  }

 private:
  Vec table_;
  Vec largest_;
};

HWY_INLINE uint64_t packed(const std::array<int8_t, 4>& offsets) {
  uint32_t bytes = 0;
  std::memcpy(&bytes, offsets.data(), sizeof(bytes));
  return bytes;
}

template <typename Pixel>
void offset_bands(Pixel* out, Plane<const Pixel> in, SaoShape shape) {
  using D = hn::ScalableTag<Pixel>;
  using Samples = SignedSamples<D>;
  const Samples samples(packed(shape.offsets), shape.bit_depth);
  const hn::Repartition<uint16_t, D> words;
  const int shift = Samples::kBytes ? 3 : shape.bit_depth - 5;
  const auto first = Samples::constant(shape.position + (Samples::kBytes ? kSaoBands / 2 : 0));
  for (int y = 0; y < shape.height; ++y, out += kSaoStride) {
    for (int x = 0; x < shape.width; x += kLanesOf<D>) {
      const auto centre = Samples::load(in.row(y) + x);
      // Bits that come in from the next byte are masked off below.
      const auto band = hn::BitCast(typename Samples::Signed(),
                                    hn::ShiftRightSame(hn::BitCast(words, centre), shift));
      const auto index = hn::And(band - first, Samples::constant(kSaoBands - 1));
      samples.store_with_offset(centre, hn::Min(index, Samples::constant(4)), out + x);
    }
  }
}

template <class D, typename Pixel>
HWY_INLINE void offset_edge_columns(Pixel* out, Plane<const Pixel> in, const Pixel* above,
                                    SaoShape shape) {
  using Samples = SignedSamples<D>;
  const uint64_t offsets = packed(shape.offsets);
  const Samples samples((offsets & 0xFFFF) | (offsets >> 16 << 24), shape.bit_depth);
  const auto [across, down] = kSaoDirections[shape.position];
  const ptrdiff_t step = down * in.stride + across;
  const Pixel* before = (down != 0 ? above : in.data) - across;
  const Pixel* line = in.data;
  for (int y = 0; y < shape.height; ++y, out += kSaoStride) {
    for (int x = 0; x < shape.width; x += kLanesOf<D>) {
      const auto centre = Samples::load(line + x);
      const auto index = Samples::sign_of_difference(centre, Samples::load(before + x)) +
                         Samples::sign_of_difference(centre, Samples::load(line + step + x));
      samples.store_with_offset(centre, index + Samples::constant(2), out + x);
    }
    line += in.stride;
    before = line - step;
  }
}

template <typename Pixel>
void offset_edges(Pixel* out, Plane<const Pixel> in, const Pixel* above, SaoShape shape) {
  using D = hn::ScalableTag<Pixel>;
  if (kBytesOf<D> == 64 && shape.width <= kLanesOf<D> / 2) {
    offset_edge_columns<hn::CappedTag<Pixel, 32 / sizeof(Pixel)>>(out, in, above, shape);
  } else {
    offset_edge_columns<D>(out, in, above, shape);
  }
}

template <int kWidth, typename Pixel>
HWY_INLINE void copy_columns(Plane<Pixel> out, const Pixel* in, int height) {
  using D = hn::CappedTag<Pixel, kWidth>;
  for (int y = 0; y < height; ++y, in += kSaoStride) {
    for (int x = 0; x < kWidth; x += kLanesOf<D>) {
      hn::StoreU(hn::LoadU(D(), in + x), D(), out.row(y) + x);
    }
  }
}

template <typename Pixel, int kWidth = kSaoStride>
void write_back(Plane<Pixel> out, const Pixel* in, int width, int height) {
  const int done = width & kWidth;
  if (done != 0) copy_columns<kWidth>(out, in, height);
  if constexpr (kWidth > 4) {
    if (width != done)
      write_back<Pixel, kWidth / 2>(out.at(done, 0), in + done, width - done, height);
  }
}

}  // namespace

template <typename Pixel>
void install_sao(SaoKernels<Pixel>& kernels) {
  kernels.offset_bands = offset_bands<Pixel>;
  kernels.offset_edges = offset_edges<Pixel>;
  kernels.write_back = write_back<Pixel>;
}

#endif
}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tesela {

template <typename Pixel>
void install_vector_kernels(SaoKernels<Pixel>& kernels, InstructionSet set) {
  TESELA_CALL_FOR(set, install_sao<Pixel>, kernels);
}

template void install_vector_kernels(SaoKernels<uint8_t>&, InstructionSet);
template void install_vector_kernels(SaoKernels<uint16_t>&, InstructionSet);

}  // namespace tesela
#endif
