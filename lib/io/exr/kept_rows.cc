#include "io/exr/kept_rows.h"

#include <cstring>

namespace hdrgrade {

KeptRows::KeptRows(const KeptLayers& kept)
    : kept_(kept), selection_{*kept.input->file,   kept.input->headers,
                              kept.picture_part(), {},
                              ImageSpec::kAbsent,  true} {
  spec_.data = selection_.part().data;
  for (const WrittenChannel& channel : kept.channels) {
    if (!channel.kept) continue;
    selection_.targets.push_back({*channel.kept, channel.plane});
    spec_.planes.push_back(channel.type == ExrChannel::Type::kHalf ? SampleType::kHalf : SampleType::kFloat);
  }
}

void KeptRows::Read(const Window& strip, const std::function<uint8_t*(size_t, int)>& row_of) {
  const Window stored = Intersection(strip, spec_.data);
  if (!stored.empty() && !spec_.planes.empty()) {
    if (!decoder_) decoder_ = NewFlatDecoder(selection_);
    planes_.Reset(spec_, stored.y, stored.height);
    decoder_->Read(stored.y, stored.bottom(), planes_);
  }
  for (int y = strip.y; y < strip.bottom(); ++y) {
    for (size_t c = 0; c < kept_.channels.size(); ++c) {
      const WrittenChannel& channel = kept_.channels[c];
      if (!channel.kept) continue;
      const size_t bytes = ExrChannel{channel.type}.bytes();
      uint8_t* row = row_of(c, y - strip.y);
      if (stored != strip) std::memset(row, 0, Size(strip.width) * bytes);
      if (stored.has_row(y))
        std::memcpy(row + Size(stored.x - strip.x) * bytes, planes_.Row(channel.plane, y), Size(stored.width) * bytes);
    }
  }
}

}  // namespace hdrgrade
