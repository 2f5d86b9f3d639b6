// The linters read this file on other systems too.
#ifdef _WIN32

#include <windows.h>

#include <cerrno>
#include <optional>

#include "base/file.h"

namespace tesela {
namespace {

std::optional<std::wstring> utf16_of(const std::string& text) {
  // No character takes more units than bytes.
  std::wstring wide(text.size() + 1, L'\0');
  const int size = MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, text.c_str(), -1, wide.data(),
                                       static_cast<int>(wide.size()));
  if (size == 0) return std::nullopt;
  wide.resize(size - 1);
  return wide;
}

/// Windows takes a path of MAX_PATH characters or more only if it is absolute and has a prefix.
std::wstring without_length_limit(const std::wstring& path) {
  std::wstring full(GetFullPathNameW(path.c_str(), 0, nullptr, nullptr), L'\0');
  const DWORD size =
      GetFullPathNameW(path.c_str(), static_cast<DWORD>(full.size()), full.data(), nullptr);
  if (size < MAX_PATH || size >= full.size()) return path;
  full.resize(size);
  if (full.starts_with(LR"(\\?\)") || full.starts_with(LR"(\\.\)")) return full;
  return full.starts_with(LR"(\\)") ? LR"(\\?\UNC)" + full.substr(1) : LR"(\\?\)" + full;
}

bool is_folder(const std::wstring& path) {
  const DWORD attributes = GetFileAttributesW(path.c_str());
  return attributes != INVALID_FILE_ATTRIBUTES && (attributes & FILE_ATTRIBUTE_DIRECTORY) != 0;
}

}  // namespace

File open_file(const std::string& path, FileAccess access) {
  const std::optional<std::wstring> wide = utf16_of(path);
  if (!wide) {
    errno = EILSEQ;
    return nullptr;
  }
  const std::wstring name = without_length_limit(*wide);
  File file(_wfopen(name.c_str(), access == FileAccess::write ? L"wb" : L"rb"));
  // The C library would blame the permissions.
  if (!file && is_folder(name)) errno = EISDIR;
  return file;
}

}  // namespace tesela

#endif
