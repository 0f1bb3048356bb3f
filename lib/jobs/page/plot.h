// A chart as inline SVG. Its colours come from the page's style sheet, by class.
#pragma once

#include <string>
#include <vector>

#include "params/fields.h"

namespace hdrgrade {

class Plot {
 public:
  struct Axis {
    Range range;
    std::string label;  // An axis without one has no ticks either.
  };

  // A bare chart has no room for its axes' labels, and is stretched over the box that it is given.
  enum class Layout { kLabelled, kBare };

  Plot(Axis x, Axis y);

  void Line(const std::vector<Pair>& points, const std::string& style);
  // Filled down to the x axis.
  void Area(std::vector<Pair> points, const std::string& style);
  // A labelled vertical line. Each label takes a row of its own.
  void Mark(double x, const std::string& label, const std::string& style);
  // A picture that fills the plot.
  void Picture(const std::string& uri);

  std::string Svg(const std::string& title, Layout layout = Layout::kLabelled) const;

 private:
  struct Flag {
    double x;  // In the picture.
    std::string label;
    std::string style;
  };

  std::string MarksSvg() const;
  double X(double x) const;
  double Y(double y) const;
  std::string Points(const std::vector<Pair>& points) const;

  Axis x_;
  Axis y_;
  std::string under_;
  std::string body_;
  std::vector<Flag> marks_;
};

}  // namespace hdrgrade
