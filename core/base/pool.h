#pragma once

#include <atomic>
#include <memory>
#include <vector>

namespace tesela {

/// Recycles large objects, so that a running codec allocates nothing. One thread acquires; any
/// thread may drop its pointer, even after the pool is gone.
template <typename Item>
class Pool {
 public:
  /// An item that nobody else holds, in the state that its last user left it in.
  std::shared_ptr<Item> acquire() {
    for (const std::shared_ptr<Item>& item : items_) {
      if (item.use_count() != 1) continue;
      // The count is read without ordering; the last user's accesses must come before ours.
      std::atomic_thread_fence(std::memory_order_acquire);
      return item;
    }
    return items_.emplace_back(std::make_shared<Item>());
  }

  /// Frees the idle items now, and the others when their users drop them.
  void clear() { items_.clear(); }

 private:
  std::vector<std::shared_ptr<Item>> items_;
};

}  // namespace tesela
