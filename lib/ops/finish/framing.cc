#include "ops/finish/framing.h"

#include <cmath>

#include "base/fail.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

struct WantedSize {
  Sides sides = {};
  std::optional<double> percent = std::nullopt;
  std::optional<int> longer_side = std::nullopt;

  bool is_box() const { return sides.width && sides.height; }
};

std::optional<WantedSize> ParseSize(std::string_view text) {
  text = Trim(text);
  if (text.empty()) return WantedSize();
  if (text.ends_with('%')) {
    const double percent = ParseNumber(Trim(text.substr(0, text.size() - 1))).value_or(0);
    if (percent <= 0 || percent > 100.0 * kMaxSide) return std::nullopt;
    return WantedSize{.percent = percent};
  }
  if (const auto pixels = ParseInteger(text))
    return *pixels >= 1 && *pixels <= kMaxSide ? std::optional(WantedSize{.longer_side = Int(*pixels)}) : std::nullopt;
  const size_t cross = text.find_first_of("xX");
  if (cross == std::string::npos || text.size() == 1) return std::nullopt;
  WantedSize size;
  for (const auto& [side, digits] : {std::pair(&size.sides.width, Trim(text.substr(0, cross))),
                                     std::pair(&size.sides.height, Trim(text.substr(cross + 1)))}) {
    if (digits.empty()) continue;
    const int64_t pixels = ParseInteger(digits).value_or(0);
    if (pixels < 1 || pixels > kMaxSide) return std::nullopt;
    *side = Int(pixels);
  }
  return size;
}

constexpr field::Form kSizeForm{
    R"(a size such as "1920x1080", "1920x", "x1080", "1920" for the longer side, or "50%", from 1 to 65536 pixels a side)",
    "^([0-9]+(x[0-9]*)?|x[0-9]+|[0-9.]+%)?$", [](std::string_view text) { return ParseSize(text).has_value(); }};

// The width and height of the resized picture, before they are rounded.
Pair ScaledSides(const WantedSize& wanted, Framing::Fit fit, const Window& source, double pixel_aspect) {
  if (!wanted.sides.width && !wanted.sides.height) {
    const double percent = wanted.percent.value_or(100);
    return {source.width * percent / 100, source.height * percent / 100};
  }
  const double shown_width = source.width * pixel_aspect;
  const double width = wanted.sides.width.value_or(0);
  const double height = wanted.sides.height.value_or(0);
  const Pair by_width{width, width * source.height / shown_width};
  const Pair by_height{height * shown_width / source.height, height};
  if (!wanted.is_box()) return wanted.sides.width ? by_width : by_height;
  if (fit == Framing::Fit::kStretch) return {width, height};
  const bool width_fits = by_width[1] <= height;
  return width_fits == (fit != Framing::Fit::kCover) ? by_width : by_height;
}

// A half rounds towards 0, which leaves an odd pixel of padding, or of what is cut, to the right or below.
int ShareOf(int pixels, double share) { return Int(std::copysign(std::ceil(std::abs(pixels) * share - 0.5), pixels)); }

}  // namespace

void Framing::Describe(FieldTable& table) {
  table.Add("size", field::Text{&size, &kSizeForm},
            "Resizes the graded picture. All but a percentage give square pixels.");
  table.Add("fit", field::OneOf(&fit, {"inside", "pad", "cover", "stretch"}),
            "How the picture meets a size with both sides.");
  table
      .Add("anchor", field::Numbers{anchor, {0, 1}},
           "Which part cover keeps, and where pad puts the picture. [0, 0] is the top left.")
      .Fixed();
  table.Add("crop", field::Rectangle{&crop},
            "The part to keep, from the display window's top left. It comes before the size.");
  table.ActIf(
      {"fit"}, [this] { return ParseSize(size).value_or(WantedSize()).is_box(); }, "output.size has both sides");
  table.ActIf(
      {"anchor"},
      [this] { return ParseSize(size).value_or(WantedSize()).is_box() && (fit == Fit::kPad || fit == Fit::kCover); },
      "output.size has both sides and output.fit is pad or cover");
}

Placement Placement::FittedInto(const Canvas& canvas) const {
  const double stretch = Double(pixel_aspect) / canvas.pixel_aspect;
  const double down = std::min(canvas.width / (frame.width * stretch), Double(canvas.height) / frame.height);
  const double across = down * stretch;
  const auto scaled = [](int pixels, double scale) { return Int(std::lround(pixels * scale)); };
  const Window fitted{ShareOf(canvas.width - scaled(frame.width, across), 0.5) + scaled(picture.x, across),
                      ShareOf(canvas.height - scaled(frame.height, down), 0.5) + scaled(picture.y, down),
                      std::max(scaled(picture.width, across), 1), std::max(scaled(picture.height, down), 1)};
  return {source, fitted, {0, 0, canvas.width, canvas.height}, canvas.pixel_aspect};
}

std::optional<Canvas> Framing::Box() const {
  const Sides sides = ParseSize(size).value_or(WantedSize()).sides;
  return sides.width && sides.height ? std::optional(Canvas{*sides.width, *sides.height}) : std::nullopt;
}

Sides Framing::FixedSides() const {
  const WantedSize wanted = ParseSize(size).value_or(WantedSize());
  if (wanted.is_box() && fit == Fit::kInside) return {};
  if (crop && Trim(size).empty()) return {crop->width, crop->height};
  return wanted.sides;
}

Placement Framing::Place(const Window& display, float pixel_aspect, const std::string& file, int64_t max_pixels) const {
  const Window whole = display.From(display);
  const Window source = crop.value_or(whole);
  if (Intersection(source, whole) != source) {
    FailFile(file, "is {} x {}, which does not hold output.crop [{}, {}, {}, {}]", whole.width, whole.height, source.x,
             source.y, source.width, source.height);
  }
  WantedSize wanted = ParseSize(size).value_or(WantedSize());
  if (wanted.longer_side)
    (source.width * Double(pixel_aspect) >= source.height ? wanted.sides.width : wanted.sides.height) =
        wanted.longer_side;
  Pair sides = ScaledSides(wanted, fit, source, pixel_aspect);
  for (double& side : sides) side = std::max(std::round(side), 1.0);
  if (std::max(sides[0], sides[1]) > kMaxSide)
    FailFile(file, "output.size makes it {:.0f} x {:.0f}, past the limit of {} a side", sides[0], sides[1], kMaxSide);

  Window picture{0, 0, Int(sides[0]), Int(sides[1])};
  Window frame = picture;
  if (wanted.is_box() && fit != Fit::kInside) {
    frame = {0, 0, wanted.sides.width.value_or(0), wanted.sides.height.value_or(0)};
    picture.x = ShareOf(frame.width - picture.width, anchor[0]);
    picture.y = ShareOf(frame.height - picture.height, anchor[1]);
  }
  if (frame.area() > max_pixels) {
    FailFile(file, "output.size makes it {} x {}, past the limit of {} pixels (--max-pixels changes it)", frame.width,
             frame.height, max_pixels);
  }
  return {source, picture, frame, wanted.sides.width || wanted.sides.height ? 1 : pixel_aspect};
}

}  // namespace hdrgrade
