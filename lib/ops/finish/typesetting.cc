#include "ops/finish/typesetting.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "base/format.h"

namespace hdrgrade {
namespace {

constexpr double kBoxMarginInEms = 0.25;
constexpr double kLinePitchInEms = 1.5;
constexpr size_t kColumns = 3;

int Rounded(double pixels) { return Int(std::lround(pixels)); }

// The largest number from 0 to `most` that fits, given that all below such a one fit too. It is 0 if none does.
template <class Fits>
int LargestThatFits(int most, const Fits& fits) {
  int least = 0;
  while (least < most) {
    const int middle = most - (most - least) / 2;
    fits(middle) ? least = middle : most = middle - 1;
  }
  return least;
}

class Typesetter {
 public:
  Typesetter(const Typeface& face, EmSize em, const Window& picture, std::vector<std::string>& warnings)
      : face_(face), em_(em), picture_(picture), margin_(Rounded(em.across)), warnings_(warnings) {}

  void SetRow(std::span<const std::u32string> texts, bool at_top) {
    const int limit = WidthLimit(texts);
    for (size_t column = 0; column < kColumns; ++column) {
      if (!texts[column].empty() && !Set(Shortened(texts[column], limit), column, at_top))
        warnings_.push_back(fmt::format("a burn-in is left out, since {} x {} pixels have no room for it",
                                        picture_.width, picture_.height));
    }
  }

  void SetLines(const std::vector<std::u32string>& lines) {
    const int pitch = Rounded(kLinePitchInEms * em_.down);
    const size_t count = std::min(lines.size(), Size(picture_.height / pitch));
    if (count < lines.size()) {
      warnings_.push_back(fmt::format("{} of the slate's lines are left out, since the movie has no room for them",
                                      lines.size() - count));
    }
    Window box{picture_.x, picture_.y + (picture_.height - Int(count) * pitch) / 2, picture_.width, pitch};
    for (size_t i = 0; i < count; ++i, box.y += pitch) {
      const std::u32string text = Shortened(lines[i], picture_.width);
      if (text.empty()) continue;
      const Typeface::Line line = face_.Measure(text, em_);
      Draw(text, line, box, box.x, box.y + Rounded((pitch + line.ascent - line.descent) / 2));
    }
  }

  std::vector<TextBox> boxes;

 private:
  int WidthOf(const std::u32string& text) const { return Int(std::ceil(face_.Measure(text, em_).width)); }

  // The most that each of a row's texts may take, so that all fit with an em between them. The longest give way first.
  int WidthLimit(std::span<const std::u32string> texts) const {
    const std::array widths = {WidthOf(texts[0]), WidthOf(texts[1]), WidthOf(texts[2])};
    return LargestThatFits(picture_.width, [&](int limit) {
      const auto with_gap = [&](size_t column) {
        return widths[column] > 0 ? std::min(widths[column], limit) + margin_ : 0;
      };
      const int sides = widths[1] > 0 ? 2 * std::max(with_gap(0), with_gap(2)) : with_gap(0) + with_gap(2);
      return margin_ + sides + with_gap(1) <= picture_.width;
    });
  }

  // Empty if not even the ellipsis fits.
  std::u32string Shortened(const std::u32string& text, int limit) const {
    if (WidthOf(text) <= limit) return text;
    const std::vector<size_t> cuts = face_.Measure(text, em_).cuts;
    const auto keeping = [&](int letters) {
      return text.substr(0, cuts[Size(letters - letters / 2)]) + U'…' +
             text.substr(cuts[cuts.size() - 1 - Size(letters / 2)]);
    };
    const auto fits = [&](int letters) { return WidthOf(keeping(letters)) <= limit; };
    return fits(0) ? keeping(LargestThatFits(Int(cuts.size()) - 2, fits)) : U"";
  }

  // Returns false if there is no room.
  bool Set(const std::u32string& text, size_t column, bool at_top) {
    const Typeface::Line line = face_.Measure(text, em_);
    const int ascent = Rounded(line.ascent);
    Window place{0, 0, Int(std::ceil(line.width)), ascent + Rounded(line.descent)};
    place.x = std::array{margin_, (picture_.width - place.width) / 2, picture_.width - margin_ - place.width}[column];
    place.y = at_top ? Rounded(em_.down) : picture_.height - Rounded(em_.down) - place.height;
    const int across = Rounded(kBoxMarginInEms * em_.across);
    const int down = Rounded(kBoxMarginInEms * em_.down);
    const Window box =
        Intersection(picture_, {place.x - across, place.y - down, place.width + 2 * across, place.height + 2 * down});
    const auto overlaps = [&](const TextBox& other) { return !Intersection(other.box, box).empty(); };
    if (text.empty() || place.y < 0 || place.bottom() > picture_.height || std::ranges::any_of(boxes, overlaps))
      return false;
    Draw(text, line, box, place.x, place.y + ascent);
    return true;
  }

  void Draw(const std::u32string& text, const Typeface::Line& line, const Window& box, int x, int baseline) {
    for (const char32_t lacking : line.lacking) {
      warnings_.push_back(fmt::format("the burn-in's font has no glyph for U+{:04X}; burn_in.font chooses another",
                                      static_cast<uint32_t>(lacking)));
    }
    std::vector<uint8_t> coverage(Size(box.area()));
    face_.Draw(text, em_, x - box.x, baseline - box.y, {coverage.data(), box.width, box.height});
    Grid& ink = boxes.emplace_back(TextBox{box, Grid(box.width, box.height, 1)}).ink;
    ink.Clear();
    for (int y = 0; y < box.height; ++y) {
      const auto row = std::span(coverage).subspan(Size(y) * Size(box.width), Size(box.width));
      std::ranges::transform(row, ink.Row(0, y), [](uint8_t covered) { return Float(covered) / UINT8_MAX; });
    }
  }

  const Typeface& face_;
  EmSize em_;
  Window picture_;
  int margin_;
  std::vector<std::string>& warnings_;
};

}  // namespace

std::vector<TextBox> Typeset(const Typeface& face, const EdgeTexts& texts, EmSize em, int width, int height,
                             std::vector<std::string>& warnings) {
  Typesetter typesetter(face, em, {0, 0, width, height}, warnings);
  typesetter.SetRow(std::span(texts).first(kColumns), true);
  typesetter.SetRow(std::span(texts).last(kColumns), false);
  return std::move(typesetter.boxes);
}

std::vector<TextBox> TypesetLines(const Typeface& face, const std::vector<std::u32string>& lines, EmSize em,
                                  double least_em, const Window& area, std::vector<std::string>& warnings) {
  // Whole pixels, so that no rounding makes a line too wide or the lines too tall.
  double most = std::floor(area.height / Double(std::max<size_t>(lines.size(), 1))) / kLinePitchInEms;
  for (const std::u32string& line : lines)
    most = std::min(most, std::floor(em.down * area.width / (face.Measure(line, em).width + 1)));
  const double down = std::max(std::min(em.down, most), least_em);
  Typesetter typesetter(face, {em.across * down / em.down, down}, area, warnings);
  typesetter.SetLines(lines);
  return std::move(typesetter.boxes);
}

}  // namespace hdrgrade
