#include "syntax/field_coder.h"

#include <algorithm>

namespace tesela {

void FieldCoder::skip(const char* name, int count, uint32_t value) {
  if (reading()) {
    reader_->skip(count);
    check_overrun(name);
    return;
  }
  for (; count > 32; --count) writer_->write_flag(false);
  writer_->write(value, count);
}

void FieldCoder::skip_ue(const char* name) {
  int64_t value = 0;
  ue(name, value, {0, kMaxUe});
}

void FieldCoder::check(const char* name, int64_t value, Range range) {
  if (value < range.low || value > range.high) {
    fail(concat(name, " is ", value, ", outside ", range.low, " to ", range.high));
  } else if (range.step != 1 && (value - range.low) % range.step != 0) {
    fail(concat(name, " is ", value, ", not a multiple of ", range.step));
  }
}

int64_t FieldCoder::code(const char* name, int64_t value, Code how, Range range) {
  if (!ok()) return range.low;
  if (reading()) {
    value = how.origin + read(how) * range.step;
    check_overrun(name);
  }
  check(name, value, range);
  if (!ok()) return range.low;
  if (!reading()) write(how, (value - how.origin) / range.step);
  return value;
}

int64_t FieldCoder::read(Code how) {
  if (how.kind == Code::fixed) return reader_->read(how.bit_count);
  if (how.kind == Code::unsigned_golomb) return reader_->read_ue();
  return reader_->read_se();
}

void FieldCoder::write(Code how, int64_t steps) {
  if (how.kind == Code::fixed) {
    writer_->write(static_cast<uint32_t>(steps), how.bit_count);
  } else if (how.kind == Code::unsigned_golomb) {
    writer_->write_ue(static_cast<uint32_t>(steps));
  } else {
    writer_->write_se(static_cast<int32_t>(steps));
  }
}

void FieldCoder::check_overrun(const char* name) {
  if (ok() && reader_->overrun()) fail(concat("cut short at ", name));
}

void FieldCoder::fail(std::string_view complaint) {
  if (!ok()) return;
  status_ = {reading() ? ErrorKind::invalid_data : ErrorKind::invalid_argument,
             concat(structure_, ": ", complaint)};
}

}  // namespace tesela
