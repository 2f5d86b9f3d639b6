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
/// No encode comes near these two. They keep the ratios that the second pass forms within a float.
constexpr int64_t kMostBits = int64_t{1} << 40;
constexpr float kSteepestSlope = 0.5F;
constexpr size_t kLongestHeader = 200;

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
  const bool is_possible = blocks > 0 && blocks <= kMostBits && overhead <= kMostBits &&
                           entry.qp <= BitCurve::kHighestQp && entry.slope <= kSteepestSlope;
  return is_possible ? std::optional(entry) : std::nullopt;
}

}  // namespace

/// The mean luma of the top left quarter, in 8 bits, from a sample of it.
int64_t fingerprint_of(const SourcePicture& source) {
  constexpr int kStep = 8;
  const PictureFormat& format = source.picture.format();
  int64_t sum = 0;
  int64_t count = 0;
  for (int y = 0; y < format.height / 2; y += kStep) {
    for (int x = 0; x < format.width / 2; x += kStep, ++count) {
      sum += format.bytes_per_sample() == 1 ? source.picture.plane<uint8_t>(0)(x, y)
                                            : source.picture.plane<uint16_t>(0)(x, y);
    }
  }
  return sum / count >> (format.luma_depth - 8);
}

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

Status check_pass_log_size(size_t bytes) {
  if (bytes <= kMaxPassLogBytes) return {};
  return unsupported("the pass log is larger than ", kMaxPassLogBytes >> 20,
                     " MiB, which is the limit: encode the video in parts");
}

Status read_pass_log(std::string_view text, const Config& config, std::vector<PassEntry>& entries) {
  if (text.empty()) return invalid_argument("the log of the first pass is missing or empty");
  const std::string own = pass_log_header(config);
  std::string_view own_text = own;
  const std::string_view expected = take_line(own_text);
  const std::string_view header = take_line(text);
  const auto is_printable = [](char letter) { return letter >= ' ' && letter <= '~'; };
  if (!header.starts_with(kSignature) || header.size() > kLongestHeader ||
      !std::ranges::all_of(header, is_printable)) {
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
