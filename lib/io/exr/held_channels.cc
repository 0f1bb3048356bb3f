#include "io/exr/held_channels.h"

#include <cstring>

#include "base/parallel.h"

namespace hdrgrade {

class HeldChannels::Copier final : public RowDecoder {
 public:
  Copier(const Part& part, const PartSelection& selection) : part_(part), selection_(selection) {}

  void Read(int begin, int end, Planes& out) override {
    for (const auto& [channel, plane] : selection_.targets) {
      const int held = part_.plane_of[channel];
      const size_t bytes = Size(part_.spec.data.width) * BytesPerSample(part_.spec.planes[Size(held)]);
      for (int y = begin; y < end; ++y) std::memcpy(out.Row(plane, y), part_.planes.Row(held, y), bytes);
    }
  }
  bool ExpectRowsUpTo(int /*end*/) override { return true; }

 private:
  const Part& part_;
  const PartSelection& selection_;
};

std::shared_ptr<const HeldChannels> HeldChannels::Of(const InputFile& file, int64_t max_pixels, uint64_t most_bytes) {
  constexpr int kLeastBandRows = 64;
  const auto held = std::make_shared<HeldChannels>();
  try {
    const ExrHeaders headers = ReadExrHeaders(file, max_pixels);
    std::vector<PartSelection> selections;
    uint64_t bytes = 0;
    for (const ExrPart& stored : headers.parts) {
      selections.push_back({file, headers, selections.size(), {}, ImageSpec::kAbsent});
      Part& part = held->parts_.emplace_back();
      part.spec.data = stored.data;
      for (const ExrChannel& channel : stored.channels) {
        const bool is_held = !stored.names.deep && !channel.subsampled;
        part.plane_of.push_back(is_held ? Int(part.spec.planes.size()) : ImageSpec::kAbsent);
        if (!is_held) continue;
        selections.back().targets.push_back({part.plane_of.size() - 1, part.plane_of.back()});
        part.spec.planes.push_back(channel.type == ExrChannel::Type::kHalf ? SampleType::kHalf : SampleType::kFloat);
        bytes += Size(stored.data.area()) * channel.bytes();
      }
    }
    if (bytes > most_bytes) return nullptr;

    for (const PartSelection& selection : selections) {
      if (selection.targets.empty()) continue;
      Part& part = held->parts_[selection.index];
      const Window data = part.spec.data;
      const int rows = RoundUp(kLeastBandRows, selection.part().block_height);
      part.planes.Reset(part.spec, data.y, data.height);
      RunWorkers(DivideUp(data.height, rows), [&](Tasks& tasks) {
        const std::unique_ptr<RowDecoder> decoder = NewFlatDecoder(selection);
        while (const auto band = tasks.Next()) {
          const int begin = data.y + *band * rows;
          decoder->Read(begin, std::min(begin + rows, data.bottom()), part.planes);
        }
      });
    }
  } catch (const Error&) {
    return nullptr;
  }
  return held;
}

std::unique_ptr<RowDecoder> HeldChannels::NewDecoder(const PartSelection& selection) const {
  const Part& part = parts_[selection.index];
  const auto is_held = [&](const PartSelection::Target& target) {
    return part.plane_of[target.channel] != ImageSpec::kAbsent;
  };
  return std::ranges::all_of(selection.targets, is_held) ? std::make_unique<Copier>(part, selection) : nullptr;
}

}  // namespace hdrgrade
