// Intel's Open Image Denoise 2, which is opened at run time so that the build does not need it.
#pragma once

#include <functional>
#include <mutex>
#include <string>

#include "hdrgrade/error.h"
#include "image/grid.h"

namespace hdrgrade {

// Red, green and blue side by side, which is the only order that the library takes. Whole vectors of pixels may be
// stored into a row.
class InterleavedImage {
 public:
  InterleavedImage(int width, int height) : width_(width), floats_(3 * RoundUp(width, Grid::kPadding), height, 1) {}

  int width() const { return width_; }
  int height() const { return floats_.height(); }
  size_t row_bytes() const { return floats_.stride() * sizeof(float); }
  float* At(int x, int y) const { return floats_.Row(0, y) + 3 * Size(x); }

 private:
  int width_;
  Grid floats_;
};

// The library's CPU device, with this job's threads. It takes much memory, so a second one waits until the first is
// gone.
class Oidn {
 public:
  enum class Quality { kHigh, kBalanced, kFast };
  enum class Content {
    kLight,     // From 0 up. The library finds its exposure.
    kFactor,    // From 0 up, and about 1.
    kCoverage,  // From 0 to 1.
    kAlbedo,
    kNormal,
  };
  struct Guides {
    const InterleavedImage* albedo = nullptr;
    const InterleavedImage* normal = nullptr;  // Only with an albedo.
    bool are_clean = false;
  };

  static constexpr const char* kHowToGet =
      "Get it with `micromamba create -p ~/oidn -c conda-forge openimagedenoise` or from openimagedenoise.org, and set "
      "HDRGRADE_OIDN to the full path of its lib/libOpenImageDenoise.so.2";

  // The usage error that says why the library cannot be used here, and how to get it.
  class Unavailable : public Error {
   public:
    explicit Unavailable(const std::string& reason);
    // The message without kHowToGet.
    std::string cause() const;
  };

  // Both throw Unavailable. The second gives the library's version and where it is.
  static void Require();
  static std::string Describe();

  // Throws as Require does.
  explicit Oidn(Quality quality);
  ~Oidn();
  Oidn(const Oidn&) = delete;
  Oidn& operator=(const Oidn&) = delete;

  // In place. `progress` is told the share that is done, from another thread. Throws std::bad_alloc or
  // std::runtime_error.
  void Filter(const InterleavedImage& image, Content content, const Guides& guides,
              const std::function<void(double)>& progress) const;

 private:
  void ThrowAnyError() const;

  std::unique_lock<std::mutex> turn_;
  Quality quality_;
  void* device_ = nullptr;
};

}  // namespace hdrgrade
