#pragma once

#include <functional>
#include <string>
#include <utility>

#include "base/status.h"

namespace tesela {

enum class LogLevel { error, warning, info, verbose };

/// Hands messages to the application, on the thread that called the library.
class Logger {
 public:
  using Sink = std::function<void(LogLevel, const std::string&)>;

  Logger() = default;
  explicit Logger(Sink sink) : sink_(std::move(sink)) {}

  template <typename... Parts>
  void operator()(LogLevel level, const Parts&... parts) const {
    if (sink_) sink_(level, concat(parts...));
  }

 private:
  Sink sink_;
};

}  // namespace tesela
