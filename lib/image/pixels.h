// The unit of work for kernels: a short run of one row, as planar floats that stay in the first-level cache.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "image/channels.h"
#include "image/window.h"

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

struct ImageSpec;
class Planes;

// What travels with a worker's runs besides their colour and alpha. Each worker owns one for the length of a walk, and
// every run that it takes reuses the memory.
class SideChannels {
 public:
  // Makes room for these, with zeros in them.
  void Provide(const Channels& channels);
  // A run for each of its planes. It must have been provided, which it is if some step declares it.
  std::span<Run> operator[](const Channel& channel);

  // The stored rows that the run is from, where a stage finds its passes.
  const ImageSpec* spec = nullptr;
  const Planes* planes = nullptr;

 private:
  std::vector<std::pair<Channel, std::vector<Run>>> runs_;
};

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

  Window window() const { return {x, y, count, 1}; }
  // One plane of any channel.
  Run& Plane(const Channel& of, int plane = 0) {
    return of == kColor ? channel(plane) : of == kAlpha ? alpha : (*side)[of][static_cast<size_t>(plane)];
  }
  const Run& Plane(const Channel& of, int plane = 0) const { return const_cast<Pixels&>(*this).Plane(of, plane); }
  // Both are for a channel of one plane, which stands for grey, or of three.
  void CopyColorFrom(const Channel& from) {
    for (int c = 0; c < 3; ++c) channel(c) = Plane(from, c % from.planes);
  }
  void CopyColorTo(const Channel& to) {
    for (int c = 0; c < to.planes; ++c) Plane(to, c) = channel(c);
  }
  std::array<float, 3> color(int i) const { return {r[i], g[i], b[i]}; }
  void set_color(int i, const std::array<float, 3>& c) {
    r[i] = c[0];
    g[i] = c[1];
    b[i] = c[2];
  }
};

// Calls `visit(x, count)` for the runs that make up columns `begin` to `end`.
template <class Visit>
void ForEachRun(int begin, int end, const Visit& visit) {
  for (int x = begin; x < end; x += kRunPixels) visit(x, std::min(kRunPixels, end - x));
}

}  // namespace hdrgrade
