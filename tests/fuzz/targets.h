#pragma once

#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "support/clip.h"

// A target runs one input, and aborts if the library breaks a promise.

namespace tesela::fuzz {

using Input = std::span<const uint8_t>;

void run_hevc(Input input);
void run_tesela(Input input);
void run_extradata(Input input);
void run_scaling_list(Input input);
void run_options(Input input);
void run_pass_log(Input input);
void run_round_trip(Input input);

std::vector<Bytes> hevc_seeds();
std::vector<Bytes> tesela_seeds();
std::vector<Bytes> extradata_seeds();
std::vector<Bytes> scaling_list_seeds();
std::vector<Bytes> options_seeds();
std::vector<Bytes> pass_log_seeds();
std::vector<Bytes> round_trip_seeds();

struct Target {
  const char* name;
  void (*run)(Input);
  std::vector<Bytes> (*seeds)();
};

inline constexpr std::array<Target, 7> kTargets{{
    {"hevc", run_hevc, hevc_seeds},
    {"tesela", run_tesela, tesela_seeds},
    {"extradata", run_extradata, extradata_seeds},
    {"scaling_list", run_scaling_list, scaling_list_seeds},
    {"options", run_options, options_seeds},
    {"pass_log", run_pass_log, pass_log_seeds},
    {"round_trip", run_round_trip, round_trip_seeds},
}};

inline void require(bool holds, std::string_view promise, std::string_view detail = {}) {
  if (holds) return;
  const std::string message = "broken: " + std::string(promise) + "\n" + std::string(detail) + "\n";
  static_cast<void>(std::fputs(message.c_str(), stderr));
  std::abort();
}

}  // namespace tesela::fuzz
