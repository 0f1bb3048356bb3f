#include "ops/finish/contact_sheet.h"

#include <cmath>

#include "base/memory_limit.h"
#include "base/text.h"
#include "image/strips.h"
#include "ops/finish/burn_in.h"
#include "ops/finish/transfer.h"

namespace hdrgrade {
namespace {

constexpr double kSheetGrey = 0.03;  // As display light. A black picture still shows on it.
constexpr double kScreenShape = 16.0 / 9;
constexpr double kLetterInEms = 0.61;  // The width of one in the default font.

// Both grow with the cell.
int LabelEm(int cell_width) {
  constexpr int kEmsInCell = 32;
  constexpr int kLeastEm = 11;
  return std::max(cell_width / kEmsInCell, kLeastEm);
}
int Gutter(int cell_width) { return LabelEm(cell_width) / 2; }
int LabelLineHeight(int em) { return 2 * em - em / 3; }

// An empty cell is as high as the others are on average.
int UsualHeight(const std::vector<ContactSheet::Cell>& cells, int cell_width) {
  int64_t sum = 0;
  int64_t count = 0;
  for (const ContactSheet::Cell& cell : cells) {
    sum += cell.picture ? cell.picture->height() : 0;
    count += cell.picture ? 1 : 0;
  }
  return count > 0 ? Int(sum / count) : std::max(Int(cell_width / kScreenShape), 1);
}

}  // namespace

int64_t ContactSheet::WidthFor(int columns, int cell_width) {
  return int64_t{columns} * (cell_width + Gutter(cell_width)) + Gutter(cell_width);
}

int ContactSheet::ColumnsFor(const std::vector<Cell>& cells, int cell_width) {
  const int count = Int(cells.size());
  const double height = UsualHeight(cells, cell_width) + LabelLineHeight(LabelEm(cell_width));
  // The layout whose cells are largest once all of it is fitted to a screen, and then with no more columns than it
  // needs.
  const auto screen_width = [&](int columns) {
    return std::max(Double(columns) * cell_width, DivideUp(count, columns) * height * kScreenShape);
  };
  int best = 1;
  for (int columns = 2; columns <= count; ++columns) best = screen_width(columns) < screen_width(best) ? columns : best;
  // A few cells are compared best side by side.
  constexpr int kMostInOneRow = 3;
  return count <= kMostInOneRow ? count : best;
}

ContactSheet::ContactSheet(std::vector<Cell> cells, int columns, int cell_width)
    : cells_(std::move(cells)),
      columns_(Size(columns)),
      cell_width_(cell_width),
      em_(LabelEm(cell_width)),
      width_(WidthFor(columns, cell_width)) {
  const int gutter = Gutter(cell_width);
  for (const Cell& cell : cells_) {
    if (Double(VisibleCharacters(Join(cell.label)).size()) * kLetterInEms * em_ > cell_width - gutter)
      label_lines_ = std::max(label_lines_, Int(cell.label.size()));
  }
  const int usual_height = UsualHeight(cells_, cell_width);
  height_ = gutter;
  for (size_t first = 0; first < cells_.size(); first += columns_) {
    const size_t end = std::min(first + columns_, cells_.size());
    const auto height_of = [&](size_t i) { return cells_[i].picture ? cells_[i].picture->height() : usual_height; };
    int tallest = 0;
    for (size_t i = first; i < end; ++i) tallest = std::max(tallest, height_of(i));
    // Each picture stands on its label.
    for (size_t i = first; i < end; ++i) {
      places_.push_back(
          {Int(WidthFor(Int(i - first), cell_width)), Int(height_) + tallest - height_of(i), cell_width, height_of(i)});
    }
    height_ += tallest + label_lines_ * LabelLineHeight(em_) + gutter;
    row_ends_.push_back(Int(height_));
  }
}

std::vector<std::u32string> ContactSheet::LinesOf(const Cell& cell) const {
  if (label_lines_ == 1) return {VisibleCharacters(Join(cell.label))};
  std::vector<std::u32string> lines(Size(label_lines_));
  const size_t own = std::min(cell.label.size(), lines.size());
  std::ranges::transform(std::span(cell.label).first(own), lines.begin(), VisibleCharacters);
  if (own < cell.label.size())
    lines.back() = VisibleCharacters(Join({cell.label.begin() + Int(own) - 1, cell.label.end()}));
  return lines;
}

void ContactSheet::Draw(const Parameters& look, StripSink& sink, std::vector<std::string>& warnings) const {
  const Typeface& face = *look.files<BurnIn>().face;
  std::vector<Stage> labels;  // Of each row.
  for (size_t first = 0; first < cells_.size(); first += columns_) {
    std::vector<TextBox> boxes;
    for (size_t i = first; i < std::min(first + columns_, cells_.size()); ++i) {
      const Window area{places_[i].x, places_[i].bottom(), cell_width_, label_lines_ * LabelLineHeight(em_)};
      auto lines = WithAllItsMemory([&] {
        return TypesetLines(face, LinesOf(cells_[i]), {Double(em_), Double(em_)}, em_, area, warnings);
      });
      std::ranges::move(lines, std::back_inserter(boxes));
    }
    labels.push_back(TextBoxStage(std::move(boxes), 1, sink.spec, 0));
  }

  StageList encode;
  AddEncoding(sink.spec.color_space.transfer, encode);
  const float grey = Float(encode({kSheetGrey, kSheetGrey, kSheetGrey})[0]);
  WriteStrips(sink, [&](StripWriter& writer) {
    Pixels run;
    while (const auto strip = writer.NextBand()) {
      writer.Fill(*strip, [&](int x, int y, int count) {
        std::tie(run.x, run.y, run.count) = std::tuple(x, y, count);
        for (int c = 0; c < 3; ++c) run.channel(c).values.fill(grey);
        run.alpha.values.fill(1);
        const size_t row = Size(std::ranges::upper_bound(row_ends_, y) - row_ends_.begin());
        for (size_t i = row * columns_; i < std::min((row + 1) * columns_, cells_.size()); ++i) {
          if (cells_[i].picture) PastePicture(*cells_[i].picture, places_[i], run);
        }
        labels[row](run);
        writer.Put(0, run);
      });
    }
  });
}

}  // namespace hdrgrade
