#include "failures/injection.h"

#include <dlfcn.h>
#include <malloc.h>
#include <pthread.h>

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <cstdlib>
#include <new>

namespace {

constexpr std::align_val_t kUsualAlignment{alignof(std::max_align_t)};

void* try_allocate(size_t size, std::align_val_t alignment) {
  void* memory = nullptr;
  if (!tesela::allocations.grants() ||
      posix_memalign(&memory, static_cast<size_t>(std::max(alignment, kUsualAlignment)), size)) {
    return nullptr;
  }
  ++tesela::live_allocations;
  tesela::live_bytes += malloc_usable_size(memory);
  return memory;
}

void* allocate(size_t size, std::align_val_t alignment = kUsualAlignment) {
  if (void* memory = try_allocate(size, alignment)) return memory;
  throw std::bad_alloc();
}

void release(void* memory) {
  if (memory != nullptr) --tesela::live_allocations;
  tesela::live_bytes -= malloc_usable_size(memory);
  std::free(memory);
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the system's are reserved.
void* operator new(size_t size) { return allocate(size); }
void* operator new[](size_t size) { return allocate(size); }
void* operator new(size_t size, std::align_val_t alignment) { return allocate(size, alignment); }
void* operator new(size_t size, const std::nothrow_t&) noexcept {
  return try_allocate(size, kUsualAlignment);
}
void operator delete(void* memory) noexcept { release(memory); }
void operator delete(void* memory, size_t) noexcept { release(memory); }
void operator delete[](void* memory) noexcept { release(memory); }
void operator delete[](void* memory, size_t) noexcept { release(memory); }
void operator delete(void* memory, std::align_val_t) noexcept { release(memory); }
void operator delete(void* memory, size_t, std::align_val_t) noexcept { release(memory); }

int pthread_create(pthread_t* thread, const pthread_attr_t* attributes, void* (*start)(void*),
                   void* argument) noexcept {
  if (!tesela::thread_starts.grants()) return EAGAIN;
  const auto real = reinterpret_cast<decltype(&pthread_create)>(dlsym(RTLD_NEXT, "pthread_create"));
  return real(thread, attributes, start, argument);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
