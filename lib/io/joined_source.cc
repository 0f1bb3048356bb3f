#include "io/joined_source.h"

#include <algorithm>
#include <cstring>
#include <numeric>

namespace hdrgrade {
namespace {

class JoinedSource final : public RowSource {
 public:
  JoinedSource(ImageSpec joined, std::shared_ptr<const RowSource> own, std::vector<JoinedPlanes> others)
      : members_(std::move(others)) {
    spec = std::move(joined);
    std::vector<int> planes(own->spec.planes.size());
    std::iota(planes.begin(), planes.end(), 0);
    members_.insert(members_.begin(), {std::move(own), std::move(planes)});
    for (const JoinedPlanes& member : members_) block_rows = std::max(block_rows, member.source->block_rows);
  }

  std::unique_ptr<RowDecoder> NewDecoder() const override {
    return members_.size() == 1 ? members_.front().source->NewDecoder() : std::make_unique<Decoder>(*this);
  }

 private:
  class Decoder final : public RowDecoder {
   public:
    explicit Decoder(const JoinedSource& joined) : joined_(joined) {
      for (const JoinedPlanes& member : joined.members_) decoders_.push_back(member.source->NewDecoder());
    }

    void Read(int begin, int end, Planes& out) override {
      const ImageSpec& frame = joined_.spec;
      int next_plane = 0;
      for (size_t i = 0; i < decoders_.size(); ++i) {
        const JoinedPlanes& member = joined_.members_[i];
        const ImageSpec& own = member.source->spec;
        if (i == 0 && own.data == frame.data) {
          decoders_[i]->Read(begin, end, out);
          next_plane = Int(member.planes.size());
          continue;
        }
        const Window data = MovedWith(own.data, own.display, frame.display);
        const int moved = data.y - own.data.y;
        const Window rows = Intersection(data, {frame.data.x, begin, frame.data.width, end - begin});
        aside_.Reset(own, rows.y - moved, rows.height);
        if (!rows.empty()) decoders_[i]->Read(rows.y - moved, rows.bottom() - moved, aside_);
        for (const int plane : member.planes)
          CopyIntoWindow({aside_, plane, data, moved}, frame, begin, end, next_plane++, out);
      }
    }

   private:
    const JoinedSource& joined_;
    std::vector<std::unique_ptr<RowDecoder>> decoders_;
    Planes aside_;
  };

  std::vector<JoinedPlanes> members_;
};

}  // namespace

std::shared_ptr<const RowSource> JoinSources(ImageSpec spec, std::shared_ptr<const RowSource> own,
                                             std::vector<JoinedPlanes> others) {
  return std::make_shared<JoinedSource>(std::move(spec), std::move(own), std::move(others));
}

Window MovedWith(const Window& window, const Window& from_display, const Window& to_display) {
  const Window placed = window.From(from_display);
  return {placed.x + to_display.x, placed.y + to_display.y, placed.width, placed.height};
}

void CopyIntoWindow(const PlacedPlane& from, const ImageSpec& frame, int begin, int end, int plane, const Planes& out) {
  const size_t bytes = BytesPerSample(frame.planes[Size(plane)]);
  const Window shared = Intersection(from.data, frame.data);
  for (int y = begin; y < end; ++y) {
    if (!shared.has_row(y) || shared.width < frame.data.width)
      std::memset(out.Row(plane, y), 0, Size(frame.data.width) * bytes);
    if (!shared.has_row(y)) continue;
    std::memcpy(out.Row(plane, y) + Size(shared.x - frame.data.x) * bytes,
                from.planes.Row(from.plane, y - from.rows_moved) + Size(shared.x - from.data.x) * bytes,
                Size(shared.width) * bytes);
  }
}

}  // namespace hdrgrade
