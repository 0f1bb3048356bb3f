// The unit of work for kernels: a short run of one row, as planar floats that stay in the first-level cache.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

namespace hdrgrade {

inline constexpr int kRunPixels = 384;  // A multiple of every vector width.
inline constexpr float kMaxValue = 1e12F;
inline constexpr float kMaxHalf = 65504.F;

// Kernels work in whole vectors. What lies past `count` is finite and means nothing.
struct alignas(64) Run {
  static constexpr size_t kCapacity = kRunPixels + 16;
  std::array<float, kCapacity> values{};

  float* data() { return values.data(); }
  const float* data() const { return values.data(); }
  float& operator[](int i) { return values[static_cast<size_t>(i)]; }
  float operator[](int i) const { return values[static_cast<size_t>(i)]; }
};

struct SideChannels;
struct ImageSpec;
class Planes;

struct Pixels {
  Run r, g, b;
  Run alpha;
  int count = 0;
  // The first pixel's place, from the display window's top left.
  int x = 0;
  int y = 0;
  SideChannels* side = nullptr;  // Set in a frame's runs, and not for lone colours.

  void PlaceLike(const Pixels& other) {
    count = other.count;
    x = other.x;
    y = other.y;
    side = other.side;
  }

  void CopyColor(const Pixels& other) {
    PlaceLike(other);
    r = other.r;
    g = other.g;
    b = other.b;
  }

  // Red, green and blue, by their numbers in a Grid.
  Run& channel(int c) { return c == 0 ? r : c == 1 ? g : b; }
  const Run& channel(int c) const { return c == 0 ? r : c == 1 ? g : b; }

  std::array<float, 3> color(int i) const { return {r[i], g[i], b[i]}; }
  void set_color(int i, const std::array<float, 3>& c) {
    r[i] = c[0];
    g[i] = c[1];
    b[i] = c[2];
  }
};

// What travels beside a run. Each is filled only if some operator's Needs say so.
struct SideChannels {
  // The stored rows that the run is from, where a stage finds its passes. These two are always set.
  const ImageSpec* spec = nullptr;
  const Planes* planes = nullptr;
  std::span<Run> mattes;  // As many as Needs::mattes, from 0 to 1.
  Pixels exposed;         // The colours as the exposure left them.
  Pixels glow;            // Light that is added to the picture after alpha is divided out.
  Pixels lit;             // The colours and their glow, just before the grade.
  Pixels shown;           // What a view shows in the picture's place, in the working space.
  // These three are an output's own.
  Run gain;       // What a gain map multiplies the graded light by.
  Run luminance;  // What weighs that gain in a picture that is resized.
  Run coverage;   // The true alpha, while a raised one weighs the colours of a picture that is resized.
};

// Calls `visit(x, count)` for the runs that make up columns `begin` to `end`.
template <class Visit>
void ForEachRun(int begin, int end, const Visit& visit) {
  for (int x = begin; x < end; x += kRunPixels) visit(x, std::min(kRunPixels, end - x));
}

}  // namespace hdrgrade
