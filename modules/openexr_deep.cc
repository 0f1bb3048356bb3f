#include <ImfDeepFrameBuffer.h>
#include <ImfDeepScanLineInputPart.h>
#include <ImfDeepTiledInputPart.h>
#include <ImfMultiPartInputFile.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "openexr_decoders.h"
#include "openexr_stream.h"

namespace hdrgrade {
namespace {

constexpr size_t kMaxSamplesInBlock = size_t{1} << 25;

class DeepDecoder final : public RowDecoder {
 public:
  DeepDecoder(const PartSelection& selection, OpenExrModule::ReadAt read)
      : selection_(selection), part_(selection.part()), stream_(selection.file, read), file_(stream_, 0, false) {
    for (const auto& target : selection.targets)
      channels_.push_back({part_.names.channels[target.channel], target.plane});
    const auto is_z = [](const Channel& channel) { return channel.name == "Z"; };
    // A channel that the file lacks reads as 0, which keeps the samples in their stored order.
    if (std::ranges::none_of(channels_, is_z)) channels_.push_back({"Z", ImageSpec::kAbsent});
    depth_ = &*std::ranges::find_if(channels_, is_z);
    for (const Channel& channel : channels_) {
      if (channel.plane == selection.alpha_plane && channel.plane != ImageSpec::kAbsent) alpha_ = &channel;
    }
  }

  void Read(int begin, int end, Planes& out) override {
    const Window& data = part_.data;
    part_.ForEachBlock(begin, end, [&](int across, int down, const Window& block) {
      CallOpenExr(selection_.file, [&] { Load(block, across, down); });
      for (int y = std::max(begin, block.y); y < std::min(end, block.bottom()); ++y) {
        for (int x = 0; x < block.width; ++x)
          Flatten(Size(y - block.y) * Size(block.width) + Size(x), out, block.x - data.x + x, y);
      }
    });
  }

 private:
  struct Channel {
    std::string name;
    int plane;
    std::vector<float*> pixels = {};
    std::vector<float> samples = {};
  };

  // The address that pixel (0, 0) would have.
  template <class T>
  static char* Origin(std::vector<T>& pixels, const Window& block) {
    const size_t first = Size(int64_t{block.y} * block.width + block.x);
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    return reinterpret_cast<char*>(reinterpret_cast<uintptr_t>(pixels.data()) - first * sizeof(T));
  }

  void Load(const Window& block, int across, int down) {
    const size_t width = Size(block.width);
    counts_.assign(Size(block.area()), 0);
    Imf::DeepFrameBuffer buffer;
    buffer.insertSampleCountSlice({Imf::UINT, Origin(counts_, block), sizeof(unsigned), width * sizeof(unsigned)});
    for (Channel& channel : channels_) {
      channel.pixels.resize(counts_.size());
      buffer.insert(channel.name,
                    {Imf::FLOAT, Origin(channel.pixels, block), sizeof(float*), width * sizeof(float*), sizeof(float)});
    }
    if (part_.tiled) {
      Imf::DeepTiledInputPart input(file_, Int(selection_.index));
      input.setFrameBuffer(buffer);
      input.readPixelSampleCount(across, down);
      Allocate();
      input.readTile(across, down);
    } else {
      Imf::DeepScanLineInputPart input(file_, Int(selection_.index));
      input.setFrameBuffer(buffer);
      input.readPixelSampleCounts(block.y, block.bottom() - 1);
      Allocate();
      input.readPixels(block.y, block.bottom() - 1);
    }
  }

  void Allocate() {
    const size_t total = std::accumulate(counts_.begin(), counts_.end(), size_t{0});
    if (total > kMaxSamplesInBlock) {
      FailFile(selection_.file.name(), "a block has {} deep samples, past the limit of {}", total, kMaxSamplesInBlock);
    }
    for (Channel& channel : channels_) {
      channel.samples.assign(total, 0);
      for (size_t i = 0, at = 0; i < counts_.size(); at += counts_[i++])
        channel.pixels[i] = channel.samples.data() + at;
    }
  }

  void Flatten(size_t pixel, Planes& out, int column, int y) {
    order_.resize(counts_[pixel]);
    std::iota(order_.begin(), order_.end(), 0);
    const float* z = depth_->pixels[pixel];
    const auto key = [&](unsigned i) { return std::pair(std::isnan(z[i]) ? INFINITY : z[i], i); };
    std::ranges::sort(order_, {}, key);
    for (const Channel& channel : channels_) {
      if (channel.plane == ImageSpec::kAbsent) continue;
      float sum = 0;
      float clear = 1;
      for (const unsigned i : order_) {
        sum += clear * channel.pixels[pixel][i];
        clear *= alpha_ != nullptr && &channel != depth_ ? 1 - alpha_->pixels[pixel][i] : 0;
        if (clear <= 0) break;
      }
      reinterpret_cast<float*>(out.Row(channel.plane, y))[column] = sum;
    }
  }

  const PartSelection& selection_;
  const ExrPart& part_;
  ImfStream stream_;
  Imf::MultiPartInputFile file_;
  std::vector<Channel> channels_;
  const Channel* depth_ = nullptr;
  const Channel* alpha_ = nullptr;
  std::vector<unsigned> counts_;
  std::vector<unsigned> order_;
};

}  // namespace

std::unique_ptr<RowDecoder> OpenDeep(const PartSelection& selection, OpenExrModule::ReadAt read) {
  return CallOpenExr(selection.file, [&] { return std::make_unique<DeepDecoder>(selection, read); });
}

}  // namespace hdrgrade
