#pragma once

#include <memory>
#include <span>
#include <vector>

#include "base/pool.h"
#include "bounded/reference_list.h"
#include "bounded/slice_runner.h"
#include "encoder/bounded/slice_encoder.h"

namespace tesela::bounded {

/// Codes the range-bounded pictures of one sequence, each with its slices side by side.
class PictureEncoder {
 public:
  PictureEncoder(const PictureFormat& format, const Effort& effort, int max_error,
                 InstructionSet set, Scheduler& scheduler);

  void set_next_number(PictureNumber number) { next_number_ = number; }
  /// Replaces `payload`. Strides are in bytes. The first picture must be a key picture.
  Status encode(std::span<const Plane<const uint8_t>> planes, bool is_key,
                std::vector<uint8_t>& payload);
  /// The last picture, as it came and as a decoder has it.
  const Picture& source() const { return *source_; }
  const std::shared_ptr<const Picture>& reconstruction() const { return reconstruction_; }
  /// How many blocks have had a mode; kFitted stands for all classes.
  int64_t blocks_with(Mode mode) const;

 private:
  std::shared_ptr<Picture> new_picture();
  /// The picture itself or, if it is too deep for the search kernels, its luma with fewer bits.
  std::shared_ptr<const Picture> searchable(const std::shared_ptr<const Picture>& picture);
  void encode_slice(int index, int worker);

  const PictureFormat format_;
  const Effort effort_;
  const int max_error_;
  const InstructionSet set_;
  Scheduler& scheduler_;
  SliceRunner runner_;
  std::vector<SliceMemory> slices_;
  std::vector<std::unique_ptr<SliceEncoder>> encoders_;
  Pool<Picture> pictures_;
  Pool<Picture> coarse_pictures_;
  ReferenceList references_;
  ReferenceList search_references_;
  std::shared_ptr<const Picture> source_;
  std::shared_ptr<const Picture> reconstruction_;
  PictureNumber next_number_ = kFirstPicture;
  PictureInput input_;
};

}  // namespace tesela::bounded
