#pragma once

#include "encoder/search/gates.h"

#ifdef TESELA_TRACE_GATES
#include "encoder/search/gate_trace.h"
#endif

namespace tesela {

#ifndef TESELA_TRACE_GATES
/// Decides the steps for one unit. gate_trace.h has the version that collects training data.
class GateKeeper {
 public:
  /// `least_promise` is on the scale of `promise_of`.
  GateKeeper(float least_promise, LayerKernel add_layer)
      : least_promise_(least_promise), add_layer_(add_layer) {}

  /// Runs `step` if it promises enough. `cost` is the best so far, which the step may lower.
  template <typename Step>
  bool consider(Gate gate, const Clues& clues, const float& /*cost*/, const Step& step) {
    if (promise_of(gate, clues, add_layer_) < least_promise_) return false;
    step();
    return true;
  }

 private:
  float least_promise_;
  LayerKernel add_layer_;
};
#endif

}  // namespace tesela
