#include "image/source.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace hdrgrade {
namespace {

class MemoryDecoder final : public RowDecoder {
 public:
  MemoryDecoder(const ImageSpec& spec, const float* samples) : spec_(spec), samples_(samples) {}

  void Read(int begin, int end, Planes& out) override {
    const size_t channels = spec_.planes.size();
    const size_t width = Size(spec_.data.width);
    for (int y = begin; y < end; ++y) {
      for (size_t c = 0; c < channels; ++c) {
        const float* from = samples_ + Size(y - spec_.data.y) * width * channels + c;
        auto* to = reinterpret_cast<float*>(out.Row(Int(c), y));
        for (size_t x = 0; x < width; ++x) to[x] = from[x * channels];
      }
    }
  }

 private:
  const ImageSpec& spec_;
  const float* samples_;
};

}  // namespace

void Planes::Reset(const ImageSpec& spec, int first_row, int rows, Layout layout) {
  first_row_ = first_row;
  layout_ = layout;
  // Whole vectors may be stored into a row without touching the next.
  const auto row_bytes = [&](SampleType type) {
    return RoundUp(Size(spec.data.width) * BytesPerSample(type), size_t{128});
  };
  places_.clear();
  if (layout == Layout::kByPlane) {
    buffers_.clear();
    for (const SampleType type : spec.planes)
      places_.push_back({buffers_.emplace_back(row_bytes(type) * Size(rows)).data(), row_bytes(type)});
  } else {
    size_t stride = 0;
    for (const SampleType type : spec.planes) stride += row_bytes(type);
    buffers_.resize(1);
    buffers_.front().Reserve(stride * Size(rows));
    uint8_t* next = buffers_.front().data();
    for (const SampleType type : spec.planes) places_.push_back({std::exchange(next, next + row_bytes(type)), stride});
  }
  marks_.assign(Size(rows), {});
  peaks_per_row_ = Size(DivideUp(spec.data.width, kColumnsPerPeak));
  peaks_.assign(peaks_per_row_ * Size(rows), std::numeric_limits<float>::infinity());
}

bool Planes::Free(int plane) {
  if (layout_ != Layout::kByPlane) return false;
  buffers_[Size(plane)] = {};
  places_[Size(plane)].first_row = nullptr;
  return true;
}

float Planes::Peak(int y, int begin, int end) const {
  const float* row = &peaks_[Size(y - first_row_) * peaks_per_row_];
  return *std::max_element(row + begin / kColumnsPerPeak, row + DivideUp(end, kColumnsPerPeak));
}

MemorySource::MemorySource(ImageSpec image_spec, const float* samples, std::shared_ptr<const void> owner)
    : samples_(samples), owner_(std::move(owner)) {
  spec = std::move(image_spec);
}

std::unique_ptr<RowDecoder> MemorySource::NewDecoder() const { return std::make_unique<MemoryDecoder>(spec, samples_); }

ImageSpec FloatImageSpec(int width, int height, int channels) {
  ImageSpec spec;
  spec.data = spec.display = {0, 0, width, height};
  spec.planes.assign(Size(channels), SampleType::kFloat);
  if (channels < 3) spec.color = {0, 0, 0};
  if (channels % 2 == 0) spec.alpha = channels - 1;
  return spec;
}

}  // namespace hdrgrade
