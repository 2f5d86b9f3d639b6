#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "base/plane.h"

namespace tesela {

/// The first four are H.265's chroma_format_idc. Only range-bounded coding has the others.
enum class ChromaFormat { grey = 0, yuv420 = 1, yuv422 = 2, yuv444 = 3, yuv440, yuv411, yuv410 };

inline constexpr int kMaxPictureSide = 16384;
/// Three of colour and one of alpha, each in two halves.
inline constexpr int kMaxPlanes = 8;

struct PictureFormat {
  int width = 0;
  int height = 0;
  ChromaFormat chroma = ChromaFormat::yuv420;
  int luma_depth = 8;
  int chroma_depth = 8;
  // Only range-bounded coding has the rest.
  /// A further component, shaped like luma.
  bool has_alpha = false;
  /// Samples have 32 bits: a second set of planes follows, with the low 16 of each.
  bool has_low_halves = false;
  /// The one plane is a Bayer mosaic.
  bool is_mosaic = false;

  bool operator==(const PictureFormat&) const = default;

  constexpr int components() const { return (chroma == ChromaFormat::grey ? 1 : 3) + has_alpha; }
  constexpr int planes() const { return components() << int{has_low_halves}; }
  static constexpr bool is_chroma(int plane) { return plane == 1 || plane == 2; }
  // These two look up one hexadecimal digit for each ChromaFormat, the first on the right.
  constexpr int shift_x(int plane) const {
    return is_chroma(plane) ? 0x2200110 >> 4 * static_cast<int>(chroma) & 3 : 0;
  }
  constexpr int shift_y(int plane) const {
    return is_chroma(plane) ? 0x2010010 >> 4 * static_cast<int>(chroma) & 3 : 0;
  }
  constexpr int plane_width(int plane) const { return -(-width >> shift_x(plane)); }
  constexpr int plane_height(int plane) const { return -(-height >> shift_y(plane)); }
  constexpr int depth(int plane) const { return is_chroma(plane) ? chroma_depth : luma_depth; }
  /// All planes share one sample type: uint8_t or uint16_t.
  constexpr int bytes_per_sample() const { return luma_depth > 8 || chroma_depth > 8 ? 2 : 1; }
};

/// Owns the planes of a picture. Rows are aligned to 64 bytes, and kernels may read (never write)
/// up to kOverread bytes before and after any row.
class Picture {
 public:
  static constexpr int kOverread = 128;

  /// `margin` luma samples around the picture are addressable, for `extend_rows` to fill.
  /// Keeps its memory if the layout is unchanged. Samples are left as they were.
  void allocate(const PictureFormat& format, int margin = 0);

  const PictureFormat& format() const { return format_; }
  int margin() const { return margin_; }

  template <typename Pixel>
  Plane<Pixel> plane(int index) {
    return {reinterpret_cast<Pixel*>(origins_[index]), strides_[index] / ptrdiff_t{sizeof(Pixel)}};
  }
  template <typename Pixel>
  Plane<const Pixel> plane(int index) const {
    return {reinterpret_cast<const Pixel*>(origins_[index]),
            strides_[index] / ptrdiff_t{sizeof(Pixel)}};
  }
  /// The plane with its stride in bytes, whatever the sample type.
  Plane<const uint8_t> bytes(int index) const { return {origins_[index], strides_[index]}; }

  /// Repeats the edge samples of luma rows [top, bottom), and their chroma, into the margin.
  void extend_rows(int top, int bottom);

 private:
  struct Free {
    void operator()(uint8_t* memory) const;
  };

  template <typename Pixel>
  void extend_plane_rows(int index, int top, int bottom);

  PictureFormat format_;
  int margin_ = 0;
  std::unique_ptr<uint8_t, Free> memory_;
  std::array<uint8_t*, kMaxPlanes> origins_{};
  std::array<ptrdiff_t, kMaxPlanes> strides_{};
};

}  // namespace tesela
