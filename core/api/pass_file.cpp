#include "api/pass_file.h"

#include <array>
#include <cerrno>
#include <system_error>

#include "encoder/rate/pass_log.h"

namespace tesela {
namespace {

Status cannot(const char* action, const std::string& path) {
  return invalid_argument("cannot ", action, " the pass log ", path, ": ",
                          std::generic_category().message(errno));
}

}  // namespace

Status read_pass_file(const std::string& path, std::string& text) {
  const File file = open_file(path, FileAccess::read);
  if (!file) return cannot("read", path);
  text.clear();
  std::array<char, 4096> block{};
  while (std::feof(file.get()) == 0) {
    const size_t size = std::fread(block.data(), 1, block.size(), file.get());
    if (std::ferror(file.get()) != 0) return cannot("read", path);
    text.append(block.data(), size);
    TESELA_TRY(check_pass_log_size(text.size()));
  }
  return {};
}

Status PassFileWriter::open(const std::string& path) {
  path_ = path;
  file_ = open_file(path, FileAccess::write);
  return file_ ? Status() : cannot("write", path_);
}

Status PassFileWriter::append(std::string_view text) {
  if (text.empty()) return {};
  const bool is_written = std::fwrite(text.data(), 1, text.size(), file_.get()) == text.size() &&
                          std::fflush(file_.get()) == 0;
  return is_written ? Status() : cannot("write", path_);
}

}  // namespace tesela
