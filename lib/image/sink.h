// What a writer hands to the pipeline: somewhere to put finished strips, from several threads and in any order.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "color/color_space.h"
#include "image/grid.h"
#include "image/pixels.h"
#include "image/window.h"

namespace hdrgrade {

enum class PixelType { kUint8, kUint10, kUint12, kUint16, kHalf, kFloat };
constexpr int BitsPerSample(PixelType type) { return std::array{8, 10, 12, 16, 16, 32}[static_cast<size_t>(type)]; }
constexpr bool IsInteger(PixelType type) { return type < PixelType::kHalf; }
// Of an integer type.
constexpr int TopCode(PixelType type) { return (1 << BitsPerSample(type)) - 1; }

enum class AlphaStorage { kNone, kPremultiplied, kStraight };

// How the pixels of an output are to look.
struct OutputSpec {
  Window region = {};  // The pixels to write.
  Window display = {};
  float pixel_aspect = 1;
  PixelType type = PixelType::kFloat;
  AlphaStorage alpha = AlphaStorage::kNone;
  ColorSpace color_space = {};
  bool drops_negatives = false;  // For floats that are stored without a sign.
  bool keeps_layers = false;     // The input's other layers are written beside the picture.
  // If it is set, the channel kGain comes with each run, and lies between 1 and this.
  std::optional<double> gain_map_peak = std::nullopt;

  bool is_integer() const { return IsInteger(type); }
  int channels() const { return alpha == AlphaStorage::kNone ? 3 : 4; }
};

// Choices that only the file formats care about.
struct CodecOptions {
  int jpeg_quality = 95;
  int avif_quality = 85;
  std::string png_compression = "fast";
  std::string exr_compression = "zip";
  std::string tiff_compression = "zip";
};

// One thread's access to a sink.
class StripEncoder {
 public:
  virtual ~StripEncoder() = default;
  // Takes a run, which starts `column` pixels into the region and `row` rows into the strip. Runs come left to right
  // and top to bottom, with their place set.
  virtual void Put(const Pixels& pixels, int column, int row) = 0;
  virtual void EndStrip(int strip, int rows) = 0;
};

class StripSink {
 public:
  static constexpr int kUsualStripRows = 32;

  explicit StripSink(OutputSpec output_spec) : spec(std::move(output_spec)) {}
  virtual ~StripSink() = default;
  virtual std::unique_ptr<StripEncoder> NewEncoder() = 0;
  // After the last strip.
  virtual void Finish() {}

  int StripCount() const { return (spec.region.height + strip_rows - 1) / strip_rows; }

  const OutputSpec spec;
  // Fixed by the format, so that the bytes depend on nothing but the pixels.
  int strip_rows = kUsualStripRows;
};

// For a grade of which only the figures are wanted.
class NullSink final : public StripSink {
 public:
  using StripSink::StripSink;
  std::unique_ptr<StripEncoder> NewEncoder() override;
};

// Keeps the region's colours as they are given, not yet rounded.
class GridSink final : public StripSink {
 public:
  // `picture` is given the region's size, and must outlive the sink.
  GridSink(OutputSpec output_spec, Grid& picture);
  std::unique_ptr<StripEncoder> NewEncoder() override;

 private:
  const Grid& picture_;
};

// Lays the part of a picture that a run meets over it. `place` is where the picture lies among the runs.
void PastePicture(const Grid& picture, const Window& place, Pixels& run);

// Keeps the whole region as interleaved samples of the spec's type.
class MemorySink : public StripSink {
 public:
  explicit MemorySink(OutputSpec output_spec);
  std::unique_ptr<StripEncoder> NewEncoder() override;

  const std::vector<uint8_t>& bytes() const { return bytes_; }
  // For a float spec.
  std::vector<float> Floats() const;

 private:
  std::vector<uint8_t> bytes_;
};

}  // namespace hdrgrade
