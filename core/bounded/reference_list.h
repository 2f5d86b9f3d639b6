#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <span>

#include "bounded/layout.h"

namespace tesela::bounded {

/// The last pictures, the nearest first.
class ReferenceList {
 public:
  void push(std::shared_ptr<const Picture> picture, int capacity) {
    size_ = std::min(size_ + 1, capacity);
    if (size_ == 0) return;
    std::shift_right(owners_.begin(), owners_.begin() + size_, 1);
    owners_[0] = std::move(picture);
    for (int index = 0; index < size_; ++index) pictures_[index] = owners_[index].get();
  }
  void clear() { *this = {}; }

  std::span<const Picture* const> pictures() const { return std::span(pictures_).first(size_); }

 private:
  std::array<std::shared_ptr<const Picture>, kMaxReferences> owners_;
  std::array<const Picture*, kMaxReferences> pictures_{};
  int size_ = 0;
};

}  // namespace tesela::bounded
