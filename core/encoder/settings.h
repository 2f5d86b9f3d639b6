#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/codec.h"
#include "base/metadata.h"
#include "base/picture.h"
#include "dsp/instruction_set.h"
#include "encoder/rate/rate_target.h"
#include "syntax/matrix_coding.h"
#include "syntax/vui.h"

namespace tesela {

class Packing;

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

enum class Tune { eye, psnr, ssim, zerolatency, fastdecode, grain, animation };

// In the order of the enumerations.
inline constexpr std::string_view kPresetNames =
    "ultrafast, superfast, veryfast, faster, fast, medium, slow, slower, veryslow, placebo";
inline constexpr std::string_view kTuneNames =
    "none, psnr, ssim, zerolatency, fastdecode, grain, animation";

enum class CbfContext { size, depth };

enum class NamedProfile {
  main,
  main10,
  main12,
  main422_10,
  main422_12,
  main444_8,
  main444_10,
  main444_12,
  // The same for intra pictures alone.
  main_intra,
  main10_intra,
  main12_intra,
  main422_10_intra,
  main422_12_intra,
  main444_intra,
  main444_10_intra,
  main444_12_intra,
  // And for a single one.
  main_still_picture,
  main444_still_picture
};

/// The key interval that stands for none.
inline constexpr int kEndlessKeyInterval = INT32_MAX;

/// The vector forms of range-bounded coding that a block may take.
enum class VectorForms { off, shell, trained, both };

/// What the user asked for. The preset and the tune decide whatever is left empty.
struct EncoderSettings {
  Codec codec = Codec::hevc;
  PictureFormat format;
  /// In range-bounded coding, how the input lies in memory, if not as `format` says.
  std::shared_ptr<const Packing> packing;
  VideoSignal signal;
  Rational frame_rate{25, 1};
  /// The container holds the parameter sets, so the key pictures of HEVC need not repeat them.
  bool global_header = false;
  /// Each packet also carries its reconstructed picture.
  bool keep_reconstruction = false;
  bool measures_error = false;
  int threads = 0;
  InstructionSet instruction_limit = InstructionSet::avx512;

  Preset preset = Preset::medium;
  Tune tune = Tune::eye;
  std::optional<double> crf;
  std::optional<int> qp;
  bool lossless = false;
  std::string scaling_list = "flat";  ///< flat, default, auto or a path.
  int picture_hash = 0;               ///< 0 for none, else one more than the HashKind.

  bool writes_provenance = true;
  std::string version;
  /// The options that the user set and that shape the stream, by name and value.
  std::vector<std::pair<std::string, std::string>> stated_options;

  // In thousands of bits, and of bits a second.
  std::optional<double> bit_rate;
  std::optional<double> max_rate;
  std::optional<double> min_rate;
  std::optional<double> buffer_size;
  double initial_fullness = 0.75;
  std::optional<int> least_qp;
  std::optional<int> most_qp;
  int pass = 0;          ///< 1 writes a log, 2 reads it, and 3 does both.
  std::string pass_log;  ///< What the pass before wrote.

  bool signals_fields = false;
  std::optional<int> preferred_transfer;
  // Only in HEVC.
  std::optional<NamedProfile> profile;
  std::optional<double> level;
  bool level_may_rise = false;  ///< If the pictures or the rate need a higher one than `level`.
  bool allows_high_tier = true;
  bool prefers_high_tier = false;  ///< For CRF at a named level.
  bool may_exceed_level = false;
  bool signals_hrd = false;
  bool delimits_pictures = false;
  std::optional<bool> repeats_headers;  ///< Even with a global header.
  bool signals_timing = true;
  int video_format = 5;
  std::optional<bool> overscan_appropriate;
  Window display_window;
  /// Unless progressive, each picture is one field, and this one comes first.
  FieldOrder field_sequence = FieldOrder::progressive;
  std::optional<int> picture_structure;

  int key_interval = 250;
  std::optional<int> min_key_interval;
  std::optional<int> scene_cut_threshold;
  bool open_gop = false;  ///< Only in HEVC.
  bool forces_idr = true;
  std::optional<int> b_pictures;
  std::optional<int> references;
  std::optional<int> lookahead;

  std::optional<int> ctu_size;
  std::optional<int> merge_candidates;
  std::optional<bool> rectangular_partitions;
  std::optional<bool> asymmetric_partitions;
  std::optional<bool> sao;
  std::optional<bool> deblock;
  // In the units of the stream's fields.
  std::optional<int> deblock_tc;
  std::optional<int> deblock_beta;
  std::optional<int> cb_qp_offset;
  std::optional<int> cr_qp_offset;
  bool temporal_mvp = true;
  bool strong_intra_smoothing = true;
  bool constrained_intra = false;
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
  std::optional<bool> strips;
  int strip_step = 1;
  std::optional<bool> rectangular_transforms;
  std::optional<VectorForms> vector_forms;
  std::optional<int> max_error;
  bool clip = true;
  std::optional<int> slices;
  int first_picture = 0;

  /// Whether samples are coded by range-bounded coding, and not in transformed blocks.
  bool is_bounded() const { return codec == Codec::tesela && (lossless || max_error); }
  bool has_intra_profile() const { return profile >= NamedProfile::main_intra; }
  bool has_still_profile() const { return profile >= NamedProfile::main_still_picture; }
  bool writes_pass_log() const { return (pass & 1) != 0; }
  bool reads_pass_log() const { return (pass & 2) != 0; }
  /// A buffer with no peak rate of its own fills at the average one.
  RateTarget rate_target() const {
    const double average = 1000 * bit_rate.value_or(0);
    if (!buffer_size) return {average, 0, 0};
    return {average, max_rate ? 1000 * *max_rate : average, 1000 * *buffer_size};
  }
};

}  // namespace tesela
