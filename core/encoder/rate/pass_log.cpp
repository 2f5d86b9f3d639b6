#include "encoder/rate/pass_log.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <memory>

namespace tesela {
namespace {

constexpr std::string_view kSignature = "tesela-pass-1 ";
/// Fractions are written as whole thousandths.
constexpr float kUnit = 1000;

using Fields = std::array<int64_t, 6>;

std::string_view take_line(std::string_view& text) {
  std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  if (line.ends_with('\r')) line.remove_suffix(1);
  return line;
}

bool parse_fields(std::string_view line, Fields& fields) {
  const char* next = std::to_address(line.begin());
  const char* const last = std::to_address(line.end());
  for (int64_t& field : fields) {
    const auto [end, error] = std::from_chars(next, last, field);
    if (error != std::errc{} || field < 0 || end == last) return false;
    if (*end != (&field == &fields.back() ? ';' : ' ')) return false;
    next = end + 1;
  }
  return next == last;
}

std::optional<PassEntry> parse_entry(std::string_view line) {
  Fields fields{};
  if (!parse_fields(line, fields)) return std::nullopt;
  const auto [number, fingerprint, blocks, overhead, qp, slope] = fields;
  const PassEntry entry{number,
                        fingerprint,
                        {static_cast<double>(blocks), static_cast<double>(overhead)},
                        static_cast<float>(qp) / kUnit,
                        static_cast<float>(slope) / kUnit};
  if (blocks == 0 || entry.qp > BitCurve::kHighestQp || entry.slope > 1) return std::nullopt;
  return entry;
}

}  // namespace

std::string pass_log_header(const Config& config) {
  const EncoderSettings& settings = config.settings;
  const PictureFormat& format = settings.format;
  constexpr std::array kChroma{"4:0:0", "4:2:0", "4:2:2", "4:4:4"};
  return concat(kSignature, "size=", format.width, "x", format.height,
                " chroma=", kChroma[static_cast<size_t>(format.chroma)],
                " depth=", format.luma_depth, " fps=", settings.frame_rate.numerator, "/",
                settings.frame_rate.denominator, " keyint=", settings.key_interval,
                " bframes=", config.effort.b_pictures, " cutree=", int{config.propagation}, "\n");
}

std::string pass_log_line(const Forecast& picture, const PictureCost& cost) {
  const float finer = std::max(0.0F, picture.qp - BitCurve::kSpacing);
  const float coarser = picture.qp + BitCurve::kSpacing;
  const auto ratio = static_cast<float>(picture.estimate(finer) / picture.estimate(coarser));
  const float slope = std::max(0.0F, portable_log2(ratio) / (coarser - finer));
  return concat(picture.number, " ", picture.fingerprint, " ", static_cast<int64_t>(cost.blocks),
                " ", static_cast<int64_t>(cost.overhead), " ", round_to_int(kUnit * picture.qp),
                " ", round_to_int(kUnit * slope), ";\n");
}

Status read_pass_log(std::string_view text, const Config& config, std::vector<PassEntry>& entries) {
  if (text.empty()) return invalid_argument("the log of the first pass is missing or empty");
  const std::string own = pass_log_header(config);
  std::string_view own_text = own;
  const std::string_view expected = take_line(own_text);
  const std::string_view header = take_line(text);
  if (!header.starts_with(kSignature)) {
    return invalid_data("the pass log was not written by this version of Tesela: run pass 1 again");
  }
  if (header != expected) {
    return invalid_argument("the pass log does not match: pass 1 had ",
                            header.substr(kSignature.size()), ", and this pass has ",
                            expected.substr(kSignature.size()));
  }
  while (!text.empty()) {
    const std::optional<PassEntry> entry = parse_entry(take_line(text));
    if (!entry) return invalid_data("line ", entries.size() + 2, " of the pass log is damaged");
    entries.push_back(*entry);
  }
  std::ranges::sort(entries, {}, &PassEntry::number);
  int64_t whole = 0;
  while (whole < std::ssize(entries) && entries[whole].number == whole) ++whole;
  if (whole == 0 || whole < std::ssize(entries))
    return invalid_data("the pass log is incomplete: picture ", whole, " is missing or repeated");
  return {};
}

}  // namespace tesela
