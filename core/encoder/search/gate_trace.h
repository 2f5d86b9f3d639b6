#pragma once

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <random>

#include "encoder/search/gates.h"

namespace tesela {

/// The GateKeeper of the build that scripts/train-gates makes, for one thread only. It also takes a
/// sample of the steps that it would refuse, and records what each step saved and how long it took.
class GateKeeper {
 public:
  GateKeeper(float least_promise, LayerKernel add_layer)
      : least_promise_(least_promise), add_layer_(add_layer) {}
  GateKeeper(const GateKeeper&) = delete;
  GateKeeper& operator=(const GateKeeper&) = delete;

  ~GateKeeper() {
    static FILE* const file = std::fopen(std::getenv("TESELA_GATE_TRACE"), "ab");
    for (int index = 0; index < count_; ++index) {
      records_[index].split_cost = split_cost_;
      std::fwrite(&records_[index], sizeof(Record), 1, file);
    }
  }

  template <typename Step>
  bool consider(Gate gate, const Clues& clues, const float& cost, const Step& step) {
    static std::minstd_rand random;
    constexpr unsigned kRefusedOneIn = 24;
    const bool is_open = promise_of(gate, clues, add_layer_) >= least_promise_;
    if (!is_open && random() % kRefusedOneIn != 0) return false;
    Record record{static_cast<float>(gate), is_open ? 1.0F : kRefusedOneIn, cost, 0, 0, 0, clues};
    const auto start = std::chrono::steady_clock::now();
    step();
    record.microseconds =
        std::chrono::duration<float, std::micro>(std::chrono::steady_clock::now() - start).count();
    record.cost_after = cost;
    if (gate == Gate::split && cost < record.cost_before) split_cost_ = cost;
    records_[count_++] = record;
    return true;
  }

 private:
  struct Record {
    float gate;
    float weight;
    float cost_before;
    float cost_after;
    float split_cost;
    float microseconds;
    Clues clues;
  };

  float least_promise_;
  LayerKernel add_layer_;
  float split_cost_ = 1e30F;
  std::array<Record, kGates> records_{};
  int count_ = 0;
};

}  // namespace tesela
