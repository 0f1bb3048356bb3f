#include "ops/finish/reframing_sink.h"

#include <algorithm>
#include <map>
#include <mutex>

#include "base/parallel.h"
#include "ops/finish/resize.h"

namespace hdrgrade {
namespace {

// One thread's way from a strip of the placed picture to the target's encoder.
class StripFinisher {
 public:
  StripFinisher(const PlacedPicture& placed, const StageList& stages, StripSink& target)
      : placed_(placed), target_(target), stages_(stages.ForWorker()) {
    side_.Provide(placed.channels);
    pixels_.side = &side_;
  }

  // `rows` has the picture's visible columns, and the strip's height. It is empty if the strip is all padding.
  void Write(int strip, const Grid& rows) {
    if (!encoder_) encoder_ = target_.NewEncoder();
    const Window frame = placed_.placement.frame;
    const int top = strip * target_.strip_rows;
    const int count = std::min(target_.strip_rows, frame.height - top);
    for (int row = 0; row < count; ++row) {
      ForEachRun(0, frame.width, [&](int x, int width) {
        Gather({x, top + row, width, 1}, rows, row);
        stages_(pixels_);
        encoder_->Put(pixels_, x, row);
      });
    }
    encoder_->EndStrip(strip, count);
  }

 private:
  void Gather(const Window& run, const Grid& rows, int row) {
    const Window visible = placed_.placement.visible();
    const Window part = Intersection(run, visible);
    std::tie(pixels_.x, pixels_.y, pixels_.count) = std::tuple(run.x, run.y, run.width);
    for (int i = 0; i < rows.channels() && !part.empty(); ++i) {
      Run& values = pixels_.Plane(placed_.planes[Size(i)].channel, placed_.planes[Size(i)].index);
      std::copy_n(rows.Row(i, row) + (part.x - visible.x), part.width, values.data() + (part.x - run.x));
    }
  }

  Pixels pixels_;
  SideChannels side_;
  const PlacedPicture& placed_;
  StripSink& target_;
  StageList stages_;
  std::unique_ptr<StripEncoder> encoder_;
};

// Source rows count from the top of the placement's source, and results from the first visible row.
class ReframingSink final : public StripSink {
 public:
  ReframingSink(const OutputSpec& graded, const PlacedPicture& placed, StageList after, StripSink& target)
      : StripSink(graded),
        placed_(placed),
        after_(std::move(after)),
        target_(target),
        source_(placed.placement.source),
        visible_(placed.placement.visible()),
        across_(source_.width, placed.placement.picture.width, visible_.x - placed.placement.picture.x, visible_.width),
        down_(source_.height, placed.placement.picture.height, visible_.y - placed.placement.picture.y,
              visible_.height),
        rows_(Size(source_.height)),
        users_left_(Size(source_.height)),
        sources_lacking_(Size(visible_.height), down_.taps()) {
    for (int y = 0; y < source_.height; ++y) users_left_[Size(y)] = UsersOf(y).second - UsersOf(y).first;
    WritePadding(0, visible_.y / target_.strip_rows);
  }

  std::unique_ptr<StripEncoder> NewEncoder() override { return std::make_unique<Worker>(*this); }

  void Finish() override {
    WritePadding(DivideUp(visible_.bottom(), target_.strip_rows), target_.StripCount());
    target_.Finish();
  }

 private:
  struct Strip {
    Grid rows;
    int rows_lacking;
  };

  class Worker final : public StripEncoder {
   public:
    explicit Worker(ReframingSink& sink)
        : finisher_(sink.placed_, sink.after_, sink.target_),
          sink_(sink),
          resizer_(sink.down_, sink.across_, sink.source_.width, sink.planes()) {}

    void Put(const Pixels& pixels, int /*column*/, int /*row*/) override {
      const Window source = sink_.source_;
      const Window part = Intersection({pixels.x, pixels.y, pixels.count, 1}, source);
      if (part.empty()) return;
      if (row_.empty()) row_ = sink_.NewRow();
      for (int plane = 0; plane < row_.channels(); ++plane) {
        const PlacedPicture::Plane& from = sink_.placed_.planes[Size(plane)];
        std::copy_n(pixels.Plane(from.channel, from.index).data() + (part.x - pixels.x), part.width,
                    row_.Row(plane, 0) + (part.x - source.x));
      }
      if (part.right() < source.right()) return;
      sink_.SubmitRow(part.y - source.y, row_, ready_);
      for (const int result : ready_) Make(result);
    }

    void EndStrip(int /*strip*/, int /*rows*/) override {}

   private:
    void Make(int result) {
      const int y = sink_.visible_.y + result;
      const int strip = y / sink_.target_.strip_rows;
      const auto sources =
          std::span(sink_.rows_).subspan(Size(sink_.down_.supports()[Size(result)].start), Size(sink_.down_.taps()));
      resizer_.Make(result, sources, sink_.RowsOf(strip), y % sink_.target_.strip_rows);
      if (const Grid whole = sink_.FinishResult(result, strip); !whole.empty()) finisher_.Write(strip, whole);
    }

    StripFinisher finisher_;
    ReframingSink& sink_;
    RowResizer resizer_;
    Grid row_;
    std::vector<int> ready_;
  };

  int planes() const { return Int(placed_.planes.size()); }

  // The first result that is made from this source row, and one past the last.
  std::pair<int, int> UsersOf(int y) const {
    const auto supports = down_.supports();
    const auto first_after = [&](int start) {
      return Int(
          std::partition_point(supports.begin(), supports.end(), [&](const auto& s) { return s.start <= start; }) -
          supports.begin());
    };
    return {first_after(y - down_.taps()), first_after(y)};
  }

  Grid NewRow() {
    if (const std::lock_guard lock(mutex_); !spare_rows_.empty()) {
      Grid row = std::move(spare_rows_.back());
      spare_rows_.pop_back();
      return row;
    }
    Grid row(source_.width, 1, planes());
    row.Clear();
    return row;
  }

  // Takes the row if it is of use, and lists the results that now have all of their sources.
  void SubmitRow(int y, Grid& row, std::vector<int>& ready) {
    ready.clear();
    const auto [first, end] = UsersOf(y);
    if (first == end) return;
    const std::lock_guard lock(mutex_);
    rows_[Size(y)] = std::exchange(row, {});
    for (int result = first; result < end; ++result) {
      if (--sources_lacking_[Size(result)] == 0) ready.push_back(result);
    }
  }

  Grid& RowsOf(int strip) {
    const std::lock_guard lock(mutex_);
    const auto [found, is_new] = strips_.try_emplace(strip);
    if (is_new) {
      const int rows = target_.strip_rows;
      found->second = {Grid(visible_.width, rows, planes()),
                       Intersection(visible_, {visible_.x, strip * rows, visible_.width, rows}).height};
    }
    return found->second.rows;
  }

  // Lets go of the sources that no other result needs. Returns the strip's rows if this was the last of them.
  Grid FinishResult(int result, int strip) {
    const std::lock_guard lock(mutex_);
    const size_t start = Size(down_.supports()[Size(result)].start);
    for (size_t y = start; y < start + Size(down_.taps()); ++y) {
      if (--users_left_[y] == 0) spare_rows_.push_back(std::exchange(rows_[y], {}));
    }
    return --strips_.at(strip).rows_lacking > 0 ? Grid() : std::move(strips_.extract(strip).mapped().rows);
  }

  void WritePadding(int first_strip, int end_strip) {
    RunWorkers(end_strip - first_strip, [&](Tasks& tasks) {
      StripFinisher finisher(placed_, after_, target_);
      while (const auto strip = tasks.Next()) finisher.Write(first_strip + *strip, {});
    });
  }

  const PlacedPicture& placed_;
  const StageList after_;
  StripSink& target_;
  const Window source_;
  const Window visible_;
  const ResizeFilter across_;
  const ResizeFilter down_;

  std::mutex mutex_;
  std::vector<Grid> rows_;
  std::vector<Grid> spare_rows_;
  std::vector<int> users_left_;
  std::vector<int> sources_lacking_;
  std::map<int, Strip> strips_;
};

}  // namespace

std::unique_ptr<StripSink> NewReframingSink(const OutputSpec& graded, const PlacedPicture& placed,
                                            const StageList& after, StripSink& target) {
  return std::make_unique<ReframingSink>(graded, placed, after, target);
}

}  // namespace hdrgrade
