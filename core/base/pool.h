#pragma once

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
      if (item.use_count() == 1) return item;
    }
    return items_.emplace_back(std::make_shared<Item>());
  }

  /// Frees the idle items now, and the others when their users drop them.
  void clear() { items_.clear(); }

 private:
  std::vector<std::shared_ptr<Item>> items_;
};

}  // namespace tesela
