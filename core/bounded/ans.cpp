#include "bounded/ans.h"

namespace tesela::bounded {

void AnsEncoder::grow() {
  constexpr size_t kStep = 1 << 14;  // The vector's capacity grows faster, but stays untouched.
  notes_.resize(notes_.size() + kStep);
  end_ = notes_.data() + notes_.size();
  next_ = end_ - kStep;
}

void AnsEncoder::finish(std::vector<uint8_t>& out) {
  std::array<int64_t, kLanes> states;
  states.fill(kLowestState);
  words_.resize(notes_.size());  // A note yields at most one.
  uint16_t* const end = words_.data() + words_.size();
  uint16_t* word = end;
  const Note* const first = notes_.data();
  for (const Note* note = std::exchange(next_, notes_.data()); note != first;) {
    const auto [start, size, lane] = *--note;
    int64_t state = states[lane];
    const int is_full = state >> (8 * kStateBytes - kProbabilityBits) >= size;
    word[-1] = static_cast<uint16_t>(state);
    word -= is_full;
    state >>= 16 * is_full;
    // For 40 bits this is exact, and faster than dividing integers.
    const auto quotient = static_cast<int64_t>(static_cast<double>(state) / size);
    states[lane] = state + start + quotient * (kCertain - size);
  }
  for (const int64_t& state : states) {
    const auto* bytes = reinterpret_cast<const uint8_t*>(&state);
    out.insert(out.end(), bytes, bytes + kStateBytes);
  }
  out.insert(out.end(), reinterpret_cast<uint8_t*>(word), reinterpret_cast<uint8_t*>(end));
}

AnsDecoder::AnsDecoder(std::span<const uint8_t> data)
    : next_(data.data()), limit_(data.data() + data.size() + sizeof(uint16_t)) {
  if (data.size() < size_t{kLanes} * kStateBytes) {
    next_ = limit_;
    return;
  }
  for (uint64_t& state : states_) {
    std::memcpy(&state, next_, kStateBytes);
    next_ += kStateBytes;
  }
}

bool AnsDecoder::finished() const {
  return next_ + sizeof(uint16_t) == limit_ && std::ranges::count(states_, kLowestState) == kLanes;
}

}  // namespace tesela::bounded
