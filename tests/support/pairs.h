// Pictures in memory, for the measures that compare two.
#pragma once

#include <vector>

#include "base/numbers.h"
#include "measure/picture_pair.h"

namespace hdrgrade {

struct Rgba {
  using Pixel = std::array<float, 4>;

  Rgba(int across, int down, const std::function<Pixel(int, int)>& pixel_at) : width(across), height(down) {
    for (int i = 0; i < width * height; ++i) pixels.push_back(pixel_at(i % width, i / width));
  }
  // The edge is repeated.
  const Pixel& at(int x, int y) const {
    return pixels[Size(std::clamp(y, 0, height - 1) * width + std::clamp(x, 0, width - 1))];
  }
  // What lies past a run's end is large, so that a kernel which counts it is found out.
  RunSource runs() const {
    return [this](int x, int y, int count, Pixels& out) {
      out.x = x;
      out.y = y;
      out.count = count;
      const Pixel* from = &at(x, y);
      float* planes[] = {out.r.data(), out.g.data(), out.b.data(), out.alpha.data()};
      for (size_t c = 0; c < 4; ++c) {
        const float* sample = from->data() + c;
        for (int i = 0; i < count; ++i, sample += 4) planes[c][i] = *sample;
        std::fill_n(planes[c] + count, 16, 1e6F * pixels.front()[c]);
      }
    };
  }

  int width, height;
  std::vector<Pixel> pixels;
};

inline PicturePair PairOf(const Rgba& golden, const Rgba& fresh, bool has_alpha = false) {
  return {golden.width, golden.height, golden.runs(), fresh.runs(), has_alpha};
}

}  // namespace hdrgrade
