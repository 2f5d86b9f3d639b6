#include "base/number_text.h"

#include <cerrno>
#include <clocale>
#include <cstdlib>
#include <new>

namespace tesela {

#if defined(_LIBCPP_VERSION) && _LIBCPP_VERSION < 200000

// Before version 20, libc++'s std::from_chars reads only integers.
std::optional<double> parse_double(std::string_view text) {
  // What strtod takes beyond std::from_chars.
  if (text.empty() || text.starts_with('+') || text.find_first_of("xX \t\n\v\f\r") != text.npos) {
    return std::nullopt;
  }
  const std::string terminated(text);
  const locale_t classic = newlocale(LC_ALL_MASK, "C", nullptr);
  if (classic == nullptr) throw std::bad_alloc();
  char* end = nullptr;
  errno = 0;
  const double number = strtod_l(terminated.c_str(), &end, classic);
  const bool is_out_of_range = errno == ERANGE && (number == 0 || std::isinf(number));
  freelocale(classic);
  if (is_out_of_range || end != terminated.c_str() + terminated.size()) return std::nullopt;
  return number;
}

#else

std::optional<double> parse_double(std::string_view text) {
  double number = 0;
  const char* const last = std::to_address(text.end());
  const auto [end, error] = std::from_chars(std::to_address(text.begin()), last, number);
  if (error != std::errc{} || end != last) return std::nullopt;
  return number;
}

#endif

}  // namespace tesela
