#pragma once

#include <cstdint>
#include <memory>
#include <tuple>
#include <vector>

#include "base/scheduler.h"
#include "decoder/row_reconstructor.h"
#include "dsp/instruction_set.h"

namespace tesela {

/// One object for each sample type, made when it is first needed.
template <template <typename> typename Tool>
class ForEachPixel {
 public:
  template <typename Pixel>
  Tool<Pixel>& get(InstructionSet set) {
    auto& tool = std::get<std::unique_ptr<Tool<Pixel>>>(tools_);
    if (!tool) tool = std::make_unique<Tool<Pixel>>(set);
    return *tool;
  }

 private:
  std::tuple<std::unique_ptr<Tool<uint8_t>>, std::unique_ptr<Tool<uint16_t>>> tools_;
};

/// What the jobs of a decoder share.
struct DecoderWorkshop {
  /// Whether a task on this thread should hand it back, since the application's call can return.
  /// Otherwise the other threads would run out of pictures meanwhile.
  bool should_yield(int thread) const { return thread == 0 && awaited->reached(1); }

  Scheduler scheduler;
  InstructionSet instruction_set = InstructionSet::scalar;
  bool exports_blocks = false;
  std::vector<ForEachPixel<RowReconstructor>> reconstructors;  ///< By thread.
  const Progress* awaited = nullptr;  ///< The end of the job that the calling thread waits for.
};

}  // namespace tesela
