#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

namespace tesela {

enum class ErrorKind {
  none,
  invalid_argument,  ///< The caller asked for something wrong.
  invalid_data,      ///< The stream or file is damaged.
  unsupported,       ///< Legal, but beyond this library or its limits.
  out_of_resources,  ///< No memory, or no thread.
};

/// Joins text and numbers into a message.
template <typename... Parts>
std::string concat(const Parts&... parts) {
  std::string text;
  const auto append = [&text]<typename Part>(const Part& part) {
    if constexpr (std::is_arithmetic_v<Part>) {
      text += std::to_string(part);
    } else {
      text += part;
    }
  };
  (append(parts), ...);
  return text;
}

/// Success, or an error with a message for the user.
class [[nodiscard]] Status {
 public:
  Status() = default;
  /// An error with no message of its own, which needs no memory.
  explicit Status(ErrorKind kind) : kind_(kind) {}
  Status(ErrorKind kind, std::string message)
      : kind_(kind), message_(std::make_shared<const std::string>(std::move(message))) {}

  bool ok() const { return kind_ == ErrorKind::none; }
  ErrorKind kind() const { return kind_; }
  std::string_view message() const {
    if (message_) return *message_;
    return kind_ == ErrorKind::out_of_resources ? "out of memory" : "";
  }

 private:
  ErrorKind kind_ = ErrorKind::none;
  std::shared_ptr<const std::string> message_;
};

template <typename... Parts>
[[gnu::cold, gnu::noinline]] Status invalid_argument(const Parts&... parts) {
  return {ErrorKind::invalid_argument, concat(parts...)};
}

template <typename... Parts>
[[gnu::cold, gnu::noinline]] Status invalid_data(const Parts&... parts) {
  return {ErrorKind::invalid_data, concat(parts...)};
}

template <typename... Parts>
[[gnu::cold, gnu::noinline]] Status unsupported(const Parts&... parts) {
  return {ErrorKind::unsupported, concat(parts...)};
}

}  // namespace tesela

/// Returns from the calling function if `expression` gives an error.
#define TESELA_TRY(expression)                                             \
  do {                                                                     \
    if (::tesela::Status tried = (expression); !tried.ok()) [[unlikely]] { \
      return tried;                                                        \
    }                                                                      \
  } while (false)
