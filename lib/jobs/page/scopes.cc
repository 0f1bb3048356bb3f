#include "jobs/page/scopes.h"

#include <cmath>

#include "base/format.h"
#include "jobs/page/pictures.h"
#include "measure/scopes.h"

namespace hdrgrade {
namespace {

// From counts to brightness, as a phosphor would show them. `typical` counts give half of it.
void Expose(const Grid& counts, double typical) {
  constexpr float kBackdrop = 0.05F;
  constexpr double kGamma = 0.7;
  for (int y = 0; y < counts.height(); ++y) {
    for (int c = 0; c < 3; ++c) {
      float* row = counts.Row(c, y);
      std::transform(row, row + counts.width(), row,
                     [&](float n) { return kBackdrop + (1 - kBackdrop) * Float(std::pow(n / (n + typical), kGamma)); });
    }
  }
}

}  // namespace

std::string Histogram(const Grid& picture, Plot::Layout layout) {
  constexpr int kLevels = 128;
  constexpr std::array kStyles = {"red", "green", "blue"};
  const Grid counts = CountWaveform(picture, 1, kLevels);
  // Heights go by the square root, so that a small highlight shows. Pure black or white may be far commoner than all
  // else.
  std::array<std::vector<Pair>, 3> channels;
  double tallest = 1;
  for (int c = 0; c < 3; ++c) {
    for (int level = 0; level < kLevels; ++level) {
      const double height = std::sqrt(*counts.Row(c, kLevels - 1 - level));
      channels[Size(c)].push_back({100.0 * level / (kLevels - 1), height});
      if (level > 0 && level < kLevels - 1) tallest = std::max(tallest, height);
    }
  }
  Plot plot({{0, 100}, "signal, %"}, {{0, tallest}, ""});
  for (size_t c = 0; c < 3; ++c) plot.Area(channels[c], kStyles[c]);
  return plot.Svg("Histogram of the picture", layout);
}

std::string Waveform(const Grid& picture, Plot::Layout layout) {
  constexpr int kMostColumns = 480;
  constexpr int kLevels = 256;
  const Grid counts = CountWaveform(picture, std::min(picture.width(), kMostColumns), kLevels);
  Expose(counts, 3.0 * picture.width() * picture.height() / (counts.width() * counts.height()));
  Plot plot({{0, 100}, "across the frame, %"}, {{0, 100}, "signal, %"});
  plot.Picture(DataUri(counts, "png"));
  return plot.Svg("Waveform", layout);
}

std::string Vectorscope(const Grid& picture) {
  constexpr int kSide = 256;
  const Grid counts = CountVectorscope(picture, kSide);
  Expose(counts, Double(picture.width()) * picture.height() / (kSide * kSide));
  std::string svg = fmt::format(
      R"(<svg class="scope" viewBox="-75 0 400 250" role="img" aria-label="Vectorscope"><image width="250" height="250" href="{}"/>)"
      R"(<circle class="grid" cx="125" cy="125" r="118"/><path class="grid" d="M7 125H243M125 7V243"/>)",
      DataUri(counts, "png"));
  for (int bits = 1; bits < 7; ++bits) {
    const auto [u, v] = VectorscopePlace({0.75 * (bits & 1), 0.75 * (bits >> 1 & 1), 0.75 * (bits >> 2)});
    svg += fmt::format(
        R"(<rect class="target" x="{:.1f}" y="{:.1f}" width="10" height="10"/><text x="{:.1f}" y="{:.1f}" text-anchor="middle">{}</text>)",
        250 * u - 5, 250 * v - 5, 250 * u, 250 * v - 9, std::array{"", "R", "G", "Y", "B", "M", "C"}[Size(bits)]);
  }
  return svg + "</svg>";
}

}  // namespace hdrgrade
