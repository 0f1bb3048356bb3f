#pragma once

#include <memory>
#include <string>
#include <vector>

#include "stage/operator.h"

namespace hdrgrade {

// Pictures of one width in rows, each above its label, on dark grey.
class ContactSheet {
 public:
  struct Cell {
    std::shared_ptr<const Grid> picture;  // In the sheet's encoding. Without one, the cell's place stays empty.
    std::vector<std::string> label;       // Its parts, which share a line if there is room.
  };

  // The width of a sheet, and so many columns as give it about a screen's shape.
  static int64_t WidthFor(int columns, int cell_width);
  static int ColumnsFor(const std::vector<Cell>& cells, int cell_width);

  ContactSheet(std::vector<Cell> cells, int columns, int cell_width);

  int64_t width() const { return width_; }
  int64_t height() const { return height_; }
  // Of the cell's picture.
  const Window& PlaceOf(size_t cell) const { return places_[cell]; }

  // Fills a sink of that size, and finishes it. `look` has loaded the font. Throws std::runtime_error if that fails.
  void Draw(const Parameters& look, StripSink& sink, std::vector<std::string>& warnings) const;

 private:
  std::vector<std::u32string> LinesOf(const Cell& cell) const;

  std::vector<Cell> cells_;
  size_t columns_;
  int cell_width_;
  int em_;
  int label_lines_ = 1;
  int64_t width_;
  int64_t height_ = 0;
  std::vector<Window> places_;
  std::vector<int> row_ends_;  // Below each row's labels.
};

}  // namespace hdrgrade
