#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "base/status.h"
#include "bitstream/bit_reader.h"
#include "bitstream/bit_writer.h"

namespace tesela {

/// The legal values of a field: `low`, `low + step`, and so on up to `high`.
struct Range {
  int64_t low;
  int64_t high;
  int64_t step = 1;
};

/// Walks the description of a header, and either reads each field into its variable or writes it
/// from there. A writer walks a copy, so a description may assign inferred values.
///
/// The first error is kept. From then on every number gets the low end of its range and every flag
/// is false, so a description can run to its end, safely and quickly, with no checks of its own.
class FieldCoder {
 public:
  /// `structure` starts each message.
  FieldCoder(BitReader& bits, const char* structure) : reader_(&bits), structure_(structure) {}
  FieldCoder(BitWriter& bits, const char* structure) : writer_(&bits), structure_(structure) {}

  bool reading() const { return reader_ != nullptr; }
  bool ok() const { return status_.ok(); }
  Status status() const { return status_; }

  /// u(n) of the steps above `range.low`. That covers the standard's "_minus1" and "diff" fields.
  template <typename Value>
  void bits(const char* name, Value& value, int count, Range range) {
    value = static_cast<Value>(
        code(name, static_cast<int64_t>(value), {Code::fixed, count, range.low}, range));
  }
  /// u(n) where every value is legal.
  template <typename Value>
  void bits(const char* name, Value& value, int count) {
    bits(name, value, count, {0, (int64_t{1} << count) - 1});
  }
  /// ue(v) of the steps above `range.low`.
  template <typename Value>
  void ue(const char* name, Value& value, Range range) {
    value = static_cast<Value>(
        code(name, static_cast<int64_t>(value), {Code::unsigned_golomb, 0, range.low}, range));
  }
  /// se(v) of the steps from `origin`.
  template <typename Value>
  void se(const char* name, Value& value, Range range, int origin = 0) {
    value = static_cast<Value>(code(name, value, {Code::signed_golomb, 0, origin}, range));
  }

  /// Returns the flag.
  bool flag(const char* name, bool& value) {
    bits(name, value, 1);
    return value;
  }
  /// A flag with no variable: a writer sends `value`, and both return what is in the stream.
  bool choice(const char* name, bool value) { return flag(name, value); }
  /// A flag that says whether `value` follows.
  template <typename Value>
  bool present(const char* name, std::optional<Value>& value) {
    if (!choice(name, value.has_value())) return false;
    if (!value) value.emplace();
    return true;
  }

  /// Bits that a reader ignores. A writer sends `value`, after zeros if `count` is above 32.
  void skip(const char* name, int count, uint32_t value = 0);
  /// A ue(v) that a reader ignores. A writer sends 0.
  void skip_ue(const char* name);

  /// For a limit that a field's own range cannot express.
  void check(const char* name, int64_t value, Range range);
  void require(bool condition, const char* complaint) {
    if (!condition) fail(complaint);
  }

 private:
  struct Code {
    enum Kind { fixed, unsigned_golomb, signed_golomb } kind;
    int bit_count;
    int64_t origin;
  };

  int64_t code(const char* name, int64_t value, Code how, Range range);
  int64_t read(Code how);
  void write(Code how, int64_t steps);
  void check_overrun(const char* name);
  void fail(std::string_view complaint);

  BitReader* reader_ = nullptr;
  BitWriter* writer_ = nullptr;
  const char* structure_;
  Status status_;
};

/// The largest value of ue(v).
inline constexpr int64_t kMaxUe = UINT32_MAX - 1;

}  // namespace tesela
