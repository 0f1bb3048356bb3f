#include "pipeline/near_sink.h"

#include <algorithm>
#include <mutex>
#include <tuple>

namespace hdrgrade {
namespace {

// Rows and columns count from the top left of the sink's region.
class NearSink final : public StripSink {
 public:
  NearSink(std::shared_ptr<const NearFilter> filter, StageList after, Channels channels, StripSink& target)
      : StripSink(target.spec),
        filter_(std::move(filter)),
        after_(std::move(after)),
        channels_(std::move(channels)),
        target_(target),
        region_(spec.region.From(spec.display)),
        window_(Intersection(filter_->window, region_).From(region_)),
        rows_(Size(region_.height)),
        users_left_(Size(region_.height)) {
    strip_rows = target.strip_rows;
    for (const Channel& channel : filter_->channels) {
      for (int index = 0; index < channel.planes; ++index) planes_.emplace_back(channel, index);
    }
    for (int strip = 0; strip < StripCount(); ++strip) {
      const auto [first, end] = SourcesOf(strip);
      rows_lacking_.push_back(end - first);
      for (int y = first; y < end; ++y) ++users_left_[Size(y)];
    }
  }

  std::unique_ptr<StripEncoder> NewEncoder() override { return std::make_unique<Worker>(*this); }
  void Finish() override { target_.Finish(); }

 private:
  class Worker final : public StripEncoder {
   public:
    explicit Worker(NearSink& sink) : sink_(sink), stages_(sink.after_.ForWorker()) {
      side_.Provide(sink.channels_);
      pixels_.side = &side_;
      pixels_.alpha.values.fill(1);
    }

    void Put(const Pixels& pixels, int column, int /*row*/) override {
      if (row_.empty()) row_ = NewRow();
      for (int plane = 0; plane < row_.channels(); ++plane) {
        const auto& [channel, index] = sink_.planes_[Size(plane)];
        std::copy_n(pixels.Plane(channel, index).data(), pixels.count, row_.Row(plane, 0) + column);
      }
      if (column + pixels.count < row_.width()) return;
      for (const int strip : sink_.SubmitRow(pixels.y - sink_.region_.y, std::exchange(row_, {}))) Write(strip);
    }
    void EndStrip(int /*strip*/, int /*rows*/) override {}

   private:
    Grid NewRow() {
      if (spare_rows_.empty()) spare_rows_.emplace_back(sink_.region_.width, 1, Int(sink_.planes_.size())).Clear();
      Grid row = std::move(spare_rows_.back());
      spare_rows_.pop_back();
      return row;
    }

    void Write(int strip) {
      if (!encoder_) encoder_ = sink_.target_.NewEncoder();
      const int top = strip * sink_.strip_rows;
      const int rows = std::min(sink_.strip_rows, sink_.region_.height - top);
      for (int row = 0; row < rows; ++row) {
        ForEachRun(0, sink_.region_.width, [&](int x, int count) {
          Gather({x, top + row, count, 1});
          stages_(pixels_);
          encoder_->Put(pixels_, x, row);
        });
      }
      sink_.ReleaseSourcesOf(strip, spare_rows_);
      encoder_->EndStrip(strip, rows);
    }

    void Gather(const Window& run) {
      std::tie(pixels_.x, pixels_.y, pixels_.count) =
          std::tuple(run.x + sink_.region_.x, run.y + sink_.region_.y, run.width);
      const Window part = Intersection(run, sink_.window_);
      const int begin = part.empty() ? 0 : part.x - run.x;
      if (!part.empty()) Filter(part, {pixels_.r.data() + begin, pixels_.g.data() + begin, pixels_.b.data() + begin});
      const Grid& own = sink_.rows_[Size(run.y)];
      for (int plane = 0; plane < own.channels(); ++plane) {
        const auto& [channel, index] = sink_.planes_[Size(plane)];
        const float* from = own.Row(plane, 0) + run.x;
        float* to = pixels_.Plane(channel, index).data();
        const int rest = begin + (plane < kColor.planes ? part.width : 0);
        std::copy_n(from, begin, to);
        std::copy(from + rest, from + run.width, to + rest);
      }
    }

    void Filter(const Window& part, const ChannelRows& out) {
      const Window& window = sink_.window_;
      near_.clear();
      for (int y = part.y - sink_.filter_->reach; y <= part.y + sink_.filter_->reach; ++y)
        near_.push_back(&sink_.rows_[Size(std::clamp(y, window.y, window.bottom() - 1))]);
      sink_.filter_->apply({near_, window.x, window.right(), part.x, part.width}, out);
    }

    Pixels pixels_;
    SideChannels side_;
    NearSink& sink_;
    StageList stages_;
    Grid row_;
    std::vector<Grid> spare_rows_;  // Each worker has its own, which are in its core's cache.
    std::vector<const Grid*> near_;
    std::unique_ptr<StripEncoder> encoder_;
  };

  // The first row that a strip is made from, and one past the last.
  std::pair<int, int> SourcesOf(int strip) const {
    return {std::max(strip * strip_rows - filter_->reach, 0),
            std::min((strip + 1) * strip_rows + filter_->reach, region_.height)};
  }

  // Returns the strips that now have all of their rows.
  std::vector<int> SubmitRow(int y, Grid row) {
    const int last = std::min((y + filter_->reach) / strip_rows, StripCount() - 1);
    std::vector<int> ready;
    const std::lock_guard lock(mutex_);
    rows_[Size(y)] = std::move(row);
    for (int strip = std::max(y - filter_->reach, 0) / strip_rows; strip <= last; ++strip) {
      if (--rows_lacking_[Size(strip)] == 0) ready.push_back(strip);
    }
    return ready;
  }

  void ReleaseSourcesOf(int strip, std::vector<Grid>& spare_rows) {
    const auto [first, end] = SourcesOf(strip);
    const std::lock_guard lock(mutex_);
    for (size_t y = Size(first); y < Size(end); ++y) {
      if (--users_left_[y] > 0) continue;
      // A worker that finishes others' strips would otherwise collect their rows without end.
      Grid row = std::exchange(rows_[y], {});
      if (std::ssize(spare_rows) < 2 * (end - first)) spare_rows.push_back(std::move(row));
    }
  }

  const std::shared_ptr<const NearFilter> filter_;
  const StageList after_;
  const Channels channels_;
  StripSink& target_;
  const Window region_;  // From the display window's top left.
  const Window window_;
  std::vector<std::pair<Channel, int>> planes_;  // Those of a row.

  std::mutex mutex_;
  std::vector<Grid> rows_;
  std::vector<int> users_left_;
  std::vector<int> rows_lacking_;
};

}  // namespace

std::unique_ptr<StripSink> NewNearSink(std::shared_ptr<const NearFilter> filter, const StageList& after,
                                       const Channels& channels, StripSink& target) {
  return std::make_unique<NearSink>(std::move(filter), after, channels, target);
}

}  // namespace hdrgrade
