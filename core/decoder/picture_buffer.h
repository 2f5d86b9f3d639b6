#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "base/pool.h"
#include "base/status.h"
#include "coding/references.h"
#include "decoder/frame.h"
#include "syntax/slice_header.h"

namespace tesela {

/// The pictures that one picture may be predicted from. Index plus 1 is Reference::identity.
struct UsedReferences {
  std::span<const Reference> pictures() const { return std::span(entries).first(count); }

  int count = 0;
  std::array<Reference, kMaxReferences> entries{};
  std::array<std::shared_ptr<const Frame>, kMaxReferences> frames;
  std::array<bool, kMaxReferences> is_stand_in{};  ///< For a picture that is missing.
};

/// The decoded picture buffer: reference marking (H.265 8.3.2) and output order (C.5.2). It works
/// from headers alone, ahead of the decoding, so the pictures it hands out may be incomplete.
class PictureBuffer {
 public:
  /// Drops all references. Pictures that wait for output get it, unless `discards_output`.
  void end_sequence(bool discards_output);

  /// For a key picture in mid-sequence. After a long loss its order count can fall behind those of
  /// waiting pictures, which must still come out first.
  void output_all_before_key(int poc);

  /// Keeps the pictures of the header's sets, and drops other references. Fails if one that is
  /// used is missing; `used` then has a stand-in for it. If none is used, it has the nearest
  /// picture as a stand-in, to conceal damage with.
  Status apply_reference_sets(const Sps& sps, const SliceParameters& header, int poc,
                              UsedReferences& used);

  /// Whether there is a picture that one of this sequence could refer to.
  bool holds_picture_for(const Sps& sps) const { return fits(sps) && !entries_.empty(); }

  /// A new short-term reference, which takes its turn in the output if `is_output`.
  std::shared_ptr<Frame> add(const Sps& sps, int poc, bool is_output);

  /// Makes a picture that was not added for output the last in the output order.
  void push_output(std::shared_ptr<Frame> frame) { output_.push_back(std::move(frame)); }

  /// The next picture in output order; null if that is not known yet.
  const Frame* next_output() const { return output_.empty() ? nullptr : output_.front().get(); }
  int64_t output_count() const { return std::ssize(output_); }
  std::shared_ptr<Frame> take_output();

  /// Forgets all pictures.
  void clear();

 private:
  enum class Marking : uint8_t { unused, short_term, long_term };

  struct Entry {
    std::shared_ptr<Frame> frame;
    Marking marking = Marking::short_term;
    bool awaits_output = false;
    bool is_kept = false;  ///< By the sets that are being applied.
    uint32_t latency = 0;
  };

  bool fits(const Sps& sps) const {
    return sps.format == format_ && sps.log2_ctu_size == log2_ctu_size_;
  }
  const Entry* keep(int64_t poc, int64_t mask, Marking marking);
  std::shared_ptr<const Frame> nearest(int poc) const;
  std::shared_ptr<const Frame> stand_in(const Sps& sps, int poc);
  std::shared_ptr<Frame> acquire(const Sps& sps);
  bool is_output_due(const Buffering& limits) const;
  bool output_one();
  void drop_unneeded();

  Pool<Frame> pool_;
  PictureFormat format_;
  int log2_ctu_size_ = 0;
  std::vector<Entry> entries_;
  std::shared_ptr<const Frame> last_of_sequence_;  ///< Kept until the next picture begins.
  std::vector<std::shared_ptr<Frame>> output_;
};

}  // namespace tesela
