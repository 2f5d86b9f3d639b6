#pragma once

#include <string>
#include <string_view>

#include "base/file.h"
#include "base/status.h"

// The pass log in a file, for the option `stats`.

namespace tesela {

Status read_pass_file(const std::string& path, std::string& text);

class PassFileWriter {
 public:
  /// Empties the file.
  Status open(const std::string& path);
  bool is_open() const { return file_ != nullptr; }
  Status append(std::string_view text);

 private:
  std::string path_;
  File file_;
};

}  // namespace tesela
