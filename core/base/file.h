#pragma once

#include <cstdio>
#include <memory>
#include <string>

namespace tesela {

struct CloseFile {
  void operator()(std::FILE* file) const { (void)std::fclose(file); }
};

using File = std::unique_ptr<std::FILE, CloseFile>;

enum class FileAccess {
  read,
  read_at_once,  ///< Does not wait for ever on a named pipe that has no writer.
  write,         ///< Empties the file.
};

/// Opens a file as bytes, or gives null and sets errno. On Windows `path` is UTF-8, as in FFmpeg.
File open_file(const std::string& path, FileAccess access);

}  // namespace tesela
