#include "generator/sequence_plan.h"

#include <algorithm>
#include <climits>
#include <cstdlib>
#include <utility>

namespace tesela::generator {
namespace {

constexpr int kMaxKeptPictures = 6;

bool is_leading(NalType type) { return is_rasl(type) || is_radl(type); }

bool refers_to(const PlannedPicture& picture, int poc) {
  return std::ranges::count(picture.references, poc, &PlannedReference::poc) > 0;
}

class Planner {
 public:
  explicit Planner(Dice& dice) : dice_(dice) {}

  SequencePlan plan() {
    plan_.sub_layers = dice_.one_of({1, 1, 2, 3, 7});
    stride_ = dice_.one_of({1, 1, 1, 2, 5, 70});
    hides_pictures_ = dice_.chance(25);
    long_term_percent_ = dice_.one_of({0, 15, 40});
    add_start();
    for (int groups = dice_.pick(1, 4); groups > 0; --groups) add_group();
    if (dice_.chance(60)) cut();
    choose_poc_bits();
    choose_buffering();
    return plan_;
  }

 private:
  struct Kept {
    int poc;
    NalHeader nal;
    bool is_long_term;
  };

  /// The next `count` picture order counts, rising.
  std::vector<int> take_counts(int count) {
    std::vector<int> counts(count);
    for (int& poc : counts) poc = last_poc_ += dice_.pick(1, stride_);
    return counts;
  }

  int take_any(std::vector<int>& counts) {
    std::swap(counts[dice_.index(counts)], counts.back());
    const int poc = counts.back();
    counts.pop_back();
    return poc;
  }

  void add_start() {
    const int leading = dice_.one_of({0, 0, 1, 2});
    settled_poc_ = INT_MIN;
    add(leading > 0 || dice_.coin() ? NalType::idr_w_radl : NalType::idr_n_lp, 0);
    for (int poc = -leading; poc < 0; ++poc) add(NalType::radl_r, poc);
  }

  void add_group() {
    settled_poc_ = last_poc_;
    std::vector<int> counts = take_counts(dice_.pick(1, 5));
    if (!dice_.chance(30)) {
      while (!counts.empty()) add(NalType::trail_r, take_any(counts));
      return;
    }
    add(NalType::cra, counts.back());
    const int first_decodable = counts[dice_.index(counts)];
    counts.pop_back();
    while (!counts.empty()) {
      const int poc = take_any(counts);
      add(poc < first_decodable ? NalType::rasl_r : NalType::radl_r, poc);
    }
  }

  void add(NalType type, int poc) {
    PlannedPicture picture;
    picture.poc = poc;
    picture.output = !hides_pictures_ || dice_.chance(70);
    NalHeader& nal = picture.nal;
    if (!is_irap(type)) {
      if (dice_.coin()) nal.temporal_id = dice_.pick(0, plan_.sub_layers - 1);
      if (type == NalType::trail_r && nal.temporal_id > 0 && dice_.chance(20)) {
        type = dice_.coin() ? NalType::tsa_r : NalType::stsa_r;
        std::erase_if(kept_,
                      [&](const Kept& kept) { return kept.nal.temporal_id >= nal.temporal_id; });
      }
      if (dice_.chance(20)) type = static_cast<NalType>(static_cast<int>(type) - 1);
    }
    nal.type = type;
    if (!is_leading(type)) {
      std::erase_if(kept_, [&](const Kept& kept) { return kept.poc < irap_poc_; });
    }
    if (is_irap(type)) irap_poc_ = poc;
    choose_references(picture);
    kept_.push_back({poc, nal, false});
    plan_.pictures.push_back(picture);
  }

  /// H.265 8.3.2.
  bool may_use(const NalHeader& nal, const Kept& kept) const {
    if (is_irap(nal.type) || kept.nal.temporal_id > nal.temporal_id) return false;
    if (is_sub_layer_non_reference(kept.nal.type) && kept.nal.temporal_id == nal.temporal_id) {
      return false;
    }
    return !is_radl(nal.type) || kept.poc == irap_poc_ ||
           (is_radl(kept.nal.type) && kept.poc > settled_poc_);
  }

  void choose_references(PlannedPicture& picture) {
    while (std::ssize(kept_) > kMaxKeptPictures || (kept_.size() > 1 && dice_.chance(20))) {
      kept_.erase(kept_.begin() + dice_.index(kept_));
    }
    for (Kept& kept : kept_) {
      // DeltaPocMsbCycleLt cannot point ahead.
      if (kept.poc <= settled_poc_ && dice_.chance(long_term_percent_)) kept.is_long_term = true;
      const bool used = may_use(picture.nal, kept) && dice_.chance(85);
      picture.references.push_back({kept.poc, kept.is_long_term, used});
    }
  }

  /// Starts at the first CRA picture, if there is one, and may make it a BLA picture.
  void cut() {
    std::vector<PlannedPicture>& pictures = plan_.pictures;
    const auto start = std::ranges::find(
        pictures, NalType::cra, [](const PlannedPicture& picture) { return picture.nal.type; });
    if (start == pictures.end()) return;
    plan_.first = static_cast<int>(start - pictures.begin());
    for (int i = 0; i < plan_.first; ++i) pictures[i].is_lost = true;
    NalType broken_link = NalType::bla_n_lp;
    for (auto next = start + 1; next != pictures.end() && is_leading(next->nal.type); ++next) {
      next->is_lost = is_rasl(next->nal.type);
      broken_link = std::min(broken_link, next->is_lost ? NalType::bla_w_lp : NalType::bla_w_radl);
    }
    if (dice_.coin()) start->nal.type = broken_link;
  }

  /// Mostly as few as H.265 8.3.1 and C.4 allow, so that the low bits wrap.
  void choose_poc_bits() {
    int lowest = 0;
    int highest = 0;
    for (const PlannedPicture& picture : plan_.pictures) {
      lowest = std::min(lowest, picture.poc);
      highest = std::max(highest, picture.poc);
      int low = lowest;
      for (const PlannedReference& reference : picture.references) {
        if (!reference.is_long_term) low = std::min(low, reference.poc);
      }
      while (highest - low >= 1 << (plan_.log2_max_poc_lsb - 1)) ++plan_.log2_max_poc_lsb;
      const NalHeader& nal = picture.nal;
      if (nal.temporal_id == 0 && !is_leading(nal.type) && !is_sub_layer_non_reference(nal.type)) {
        lowest = picture.poc;
      }
    }
    if (dice_.chance(20)) plan_.log2_max_poc_lsb = dice_.pick(plan_.log2_max_poc_lsb, 16);
  }

  /// Mostly the tightest limits that the pictures meet.
  void choose_buffering() {
    const std::vector<PlannedPicture>& pictures = plan_.pictures;
    Buffering& limits = plan_.buffering;
    int latency = 0;
    for (auto current = pictures.begin(); current != pictures.end(); ++current) {
      const int next_out =
          std::ranges::min_element(current, pictures.end(), {}, &PlannedPicture::poc)->poc;
      int ahead = 0;
      int held = 0;
      for (auto earlier = pictures.begin(); earlier != current; ++earlier) {
        ahead += earlier->poc > current->poc;
        held += earlier->poc > next_out || refers_to(*current, earlier->poc);
      }
      int behind = 0;
      for (auto later = current; later != pictures.end(); ++later) {
        behind += later->poc < current->poc;
      }
      limits.reorder_depth = std::max(limits.reorder_depth, ahead);
      limits.dpb_size = std::max(limits.dpb_size, held + 1);
      latency = std::max(latency, behind);
    }
    limits.reorder_depth += dice_.one_of({0, 0, 1, 2});
    limits.dpb_size = std::max(limits.dpb_size, limits.reorder_depth + 1);
    // Stand-ins for lost pictures may or may not take room, which must not decide the output.
    if (plan_.first > 0) limits.dpb_size = kMaxDpbSize;
    if (dice_.chance(30)) limits.latency_increase = std::max(0, latency - limits.reorder_depth);
  }

  Dice& dice_;
  SequencePlan plan_;
  std::vector<Kept> kept_;
  int stride_ = 1;
  int long_term_percent_ = 0;
  bool hides_pictures_ = false;
  int last_poc_ = 0;
  int settled_poc_ = 0;  ///< The highest count before the current group.
  int irap_poc_ = 0;
};

}  // namespace

SequencePlan plan_sequence(Dice& dice) { return Planner(dice).plan(); }

int count_waiting_pictures(const SequencePlan& plan) {
  struct Waiting {
    int poc;
    int latency;
  };
  const Buffering& limits = plan.buffering;
  std::vector<Waiting> waiting;
  const auto bump = [&] { waiting.erase(std::ranges::min_element(waiting, {}, &Waiting::poc)); };
  const auto is_late = [&](const Waiting& picture) {
    return limits.latency_increase &&
           picture.latency >= limits.reorder_depth + static_cast<int>(*limits.latency_increase);
  };
  for (const PlannedPicture& picture : plan.pictures) {
    if (picture.is_lost) continue;
    const auto fullness = [&] {
      return std::ssize(picture.references) + std::ranges::count_if(waiting, [&](Waiting other) {
               return !refers_to(picture, other.poc);
             });
    };
    while (!waiting.empty() && fullness() >= limits.dpb_size) bump();
    if (!picture.output) continue;
    for (Waiting& other : waiting) other.latency += other.poc > picture.poc;
    waiting.push_back({picture.poc, 0});
    while (std::ssize(waiting) > limits.reorder_depth || std::ranges::any_of(waiting, is_late)) {
      bump();
    }
  }
  return static_cast<int>(waiting.size());
}

}  // namespace tesela::generator
