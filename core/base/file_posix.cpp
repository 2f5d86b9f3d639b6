#include <fcntl.h>
#include <unistd.h>

#include "base/file.h"

namespace tesela {

File open_file(const std::string& path, FileAccess access) {
  if (access != FileAccess::read_at_once) {
    return File(std::fopen(path.c_str(), access == FileAccess::write ? "wb" : "rb"));
  }
  const int descriptor = open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
  if (descriptor < 0) return nullptr;
  // Reads must wait again, for a writer that is there but slow.
  File file(fcntl(descriptor, F_SETFL, 0) == 0 ? fdopen(descriptor, "rb") : nullptr);
  if (!file) close(descriptor);
  return file;
}

}  // namespace tesela
