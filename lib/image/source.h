// What a reader hands to the pipeline: a description of the picture, and its rows on request.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "base/buffer.h"
#include "base/fail.h"
#include "base/numbers.h"
#include "color/color_space.h"
#include "image/file_camera.h"
#include "image/pass.h"
#include "image/pixels.h"
#include "image/window.h"

namespace hdrgrade {

// Integers stand for 0 to 1. A short float is the upper half of a float (bfloat16), which holds any RGBE sample.
enum class SampleType { kUint8, kUint16, kHalf, kShortFloat, kFloat };

constexpr size_t BytesPerSample(SampleType type) {
  return type == SampleType::kUint8 ? 1 : type == SampleType::kFloat ? 4 : 2;
}
constexpr bool IsInteger(SampleType type) { return type == SampleType::kUint8 || type == SampleType::kUint16; }

// From stored samples to what the colour space's curve takes: sample * scale + offset.
struct SampleRange {
  Vec3 scale{1, 1, 1};
  Vec3 offset{0, 0, 0};

  static SampleRange Between(double black, double white) {
    const double scale = 1 / (white - black);
    return {{scale, scale, scale}, {-black * scale, -black * scale, -black * scale}};
  }
  bool operator==(const SampleRange&) const = default;
};

// How stored rows are turned to be shown, by the numbers that TIFF and Exif use.
enum class Orientation {
  kUpright = 1,
  kMirrored,
  kHalfTurn,
  kFlipped,
  kTransposed,
  kClockwise,
  kTransverse,
  kAnticlockwise
};

constexpr Orientation OrientationOf(int64_t number) {
  return number >= 1 && number <= 8 ? static_cast<Orientation>(number) : Orientation::kUpright;
}
constexpr bool SwapsAxes(Orientation orientation) { return orientation >= Orientation::kTransposed; }

// What the user says of an input's alpha. kAuto is what its format defines.
enum class AlphaChoice { kAuto, kPremultiplied, kStraight, kIgnore };

// How the colours are stored in the planes that a pass file gives a frame.
struct PassFileCoding {
  int first_plane;  // They end where the next file's begin.
  bool straight_alpha;
  SampleRange range;
  ColorSpace color_space;
};

struct ImageSpec {
  static constexpr int kAbsent = -1;

  Window data;
  Window display;
  float pixel_aspect = 1;
  double shrunk_by = 1;  // For a proxy: how many of the frame's pixels lie along one of its own.
  std::vector<SampleType> planes;
  // Indices into `planes`. A grey picture names one plane three times. An absent colour channel reads as 0.
  std::array<int, 3> color{0, 1, 2};
  int alpha = kAbsent;
  std::vector<Pass> passes;       // Those that were asked for.
  bool straight_alpha = false;    // The colour is not premultiplied.
  bool alpha_is_assumed = false;  // It is taken on the file's word, and may be of no use.
  SampleRange range;
  ColorSpace color_space;
  FileCamera camera;
  std::vector<PassFileCoding> pass_files;

  bool has_alpha() const { return alpha != kAbsent; }
};

// A band of the data window's rows, in their stored types.
class Planes {
 public:
  enum class Layout {
    kByRow,    // Each row holds its planes one after another.
    kByPlane,  // Each plane has memory of its own, which can be freed.
  };

  // The contents are lost.
  void Reset(const ImageSpec& spec, int first_row, int rows, Layout layout = Layout::kByRow);

  uint8_t* Row(int plane, int y) const {
    const Place& place = places_[Size(plane)];
    Expect(place.first_row != nullptr, "a plane is read after it was freed");
    return place.first_row + Size(y - first_row_) * place.stride;
  }
  size_t stride(int plane) const { return places_[Size(plane)].stride; }
  // Does nothing unless the layout is kByPlane. Returns whether it did.
  bool Free(int plane);

  // What a survey has found in a row's picture, which saves work in unpacking it. False is "not known".
  struct Marks {
    bool finite = false;
    bool opaque = false;
  };
  Marks& marks(int y) { return marks_[Size(y - first_row_)]; }
  const Marks& marks(int y) const { return marks_[Size(y - first_row_)]; }
  // The largest magnitude of colour in each kColumnsPerPeak of a row. Infinity is "not known".
  static constexpr int kColumnsPerPeak = kRunPixels;
  std::span<float> peaks(int y) {
    return std::span(peaks_).subspan(Size(y - first_row_) * peaks_per_row_, peaks_per_row_);
  }
  // No colour in a row of the data window is larger, from one of its columns to before another.
  float Peak(int y, int begin, int end) const;

 private:
  struct Place {
    uint8_t* first_row;
    size_t stride;
  };

  Layout layout_ = Layout::kByRow;
  std::vector<Buffer> buffers_;
  std::vector<Place> places_;
  std::vector<Marks> marks_;
  std::vector<float> peaks_;
  size_t peaks_per_row_ = 0;
  int first_row_ = 0;
};

// One thread's access to a source.
class RowDecoder {
 public:
  virtual ~RowDecoder() = default;
  // Fills rows `begin` to `end` of the data window, and no others.
  virtual void Read(int begin, int end, Planes& out) = 0;
  // Says that the next Reads will go on in order to row `end`. Returns true if they may then be short at no cost.
  virtual bool ExpectRowsUpTo(int /*end*/) { return false; }
};

class RowSource {
 public:
  virtual ~RowSource() = default;
  virtual std::unique_ptr<RowDecoder> NewDecoder() const = 0;

  ImageSpec spec;
  // Rows that are stored together, counted from the top of the data window.
  int block_rows = 1;
};

// A source over interleaved floats, one for each of the spec's planes.
class MemorySource final : public RowSource {
 public:
  // `samples` must outlive the source, or be kept alive by `owner`.
  MemorySource(ImageSpec image_spec, const float* samples, std::shared_ptr<const void> owner = nullptr);
  std::unique_ptr<RowDecoder> NewDecoder() const override;

 private:
  const float* samples_;
  std::shared_ptr<const void> owner_;
};

// Float planes for `channels` of 1 (grey), 2 (grey and alpha), 3 or 4, with both windows at the origin.
ImageSpec FloatImageSpec(int width, int height, int channels);

}  // namespace hdrgrade
