#pragma once

#include <optional>
#include <string>

#include "base/codec.h"
#include "base/metadata.h"
#include "base/picture.h"
#include "dsp/instruction_set.h"
#include "syntax/matrix_coding.h"

namespace tesela {

enum class Preset {
  ultrafast,
  superfast,
  veryfast,
  faster,
  fast,
  medium,
  slow,
  slower,
  veryslow,
  placebo
};

enum class Tune { eye, psnr, ssim, zerolatency, fastdecode, grain };

enum class CbfContext { size, depth };

/// What the user asked for. The preset and the tune decide whatever is left empty.
struct EncoderSettings {
  Codec codec = Codec::hevc;
  PictureFormat format;
  VideoSignal signal;
  Rational frame_rate{25, 1};
  /// The container holds the parameter sets, so the key pictures of HEVC need not repeat them.
  bool global_header = false;
  /// Each packet also carries its reconstructed picture.
  bool keep_reconstruction = false;
  int threads = 0;
  InstructionSet instruction_limit = InstructionSet::avx512;

  Preset preset = Preset::medium;
  Tune tune = Tune::eye;
  std::optional<double> crf;
  std::optional<int> qp;
  bool lossless = false;
  std::string scaling_list = "flat";  ///< flat, default, auto or a path.
  bool picture_hash = false;

  int key_interval = 250;
  std::optional<int> min_key_interval;
  int scene_cut_threshold = 40;
  bool open_gop = true;  ///< Only in HEVC.
  std::optional<int> b_pictures;
  std::optional<int> references;
  std::optional<int> lookahead;

  std::optional<int> ctu_size;
  std::optional<int> merge_candidates;
  std::optional<bool> rectangular_partitions;
  std::optional<bool> asymmetric_partitions;
  std::optional<bool> sao;
  std::optional<bool> deblock;
  std::optional<bool> rdoq;
  std::optional<bool> sign_hiding;
  std::optional<bool> transform_skip;
  std::optional<bool> weighted_prediction;
  std::optional<bool> temporal_filter;
  std::optional<bool> propagation;  ///< x265's cutree.
  std::optional<double> aq_strength;
  std::optional<double> psy_rdoq;
  bool wavefronts = false;

  // Only in Tesela.
  MatrixMethod matrix_method = MatrixMethod::shortest;
  CbfContext cbf_context = CbfContext::size;
  std::optional<int> max_error;
  bool clip = true;
  std::optional<int> slices;

  /// Whether samples are coded by range-bounded coding, and not in transformed blocks.
  bool is_bounded() const { return codec == Codec::tesela && (lossless || max_error); }
};

}  // namespace tesela
