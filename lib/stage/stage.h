// A per-pixel step with its constants bound, and the list that runs such steps on a run while it is in cache.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "color/color_space.h"
#include "image/float_frame.h"

namespace hdrgrade {

// Takes finite values within +-1e12 and leaves them so. It never throws, and only one that reads an ExtraPicture
// allocates or waits.
using Stage = std::function<void(Pixels&)>;

struct WholeFrame;

// Changes each pixel's colour by the pixels around it. Rows are kept for it only until their neighbours are done, so
// the frame is still streamed.
struct NearFilter {
  // What it is shown for one run.
  struct Rows {
    // From `reach` above the run to as far below, with the window's first and last rows repeated. Each is one row high,
    // and has the colours and then, if that is among the channels, alpha.
    std::span<const Grid* const> rows;
    int begin, end;  // The window's columns in them.
    int x, count;    // The run's.
  };

  int reach;
  Window window;  // It reads and changes no pixel outside this. Places count from the display window's top left.
  Channels
      channels;  // All that it and the stages after it read. The colour comes first, and then alpha if it is there.
  std::function<void(const Rows& near, const ChannelRows& out)> apply;  // It may store whole vectors.
};

// The stages of some steps, in order. It is a value: copies share their stages, which own all that they read.
class StageList {
 public:
  void Add(Stage stage) { entries_.push_back({Shared(std::move(stage))}); }
  // For a stage that only scales each pixel's channels.
  void AddLinear(Stage stage) { entries_.push_back({.stage = Shared(std::move(stage)), .linear = true}); }
  // For a stage whose result in a channel depends on that channel's value alone, and has no narrow peak or dip.
  void AddByChannel(Stage stage) { entries_.push_back({.stage = Shared(std::move(stage)), .by_channel = true}); }
  // For a stage with state of its own: each worker gets one from `new_stage`, which is called from any thread and
  // outlives what it makes.
  void AddPerWorker(std::function<Stage()> new_stage) { entries_.push_back({.new_stage = std::move(new_stage)}); }
  // Merges with a matrix before it, and drops out if the result is the identity.
  void AddMatrix(const Mat3& matrix);
  void AddConversion(const Primaries& from, const Primaries& to) { AddMatrix(Conversion(from, to)); }
  void Append(const StageList& later);
  // For a stage that only looks at the colours. It goes before a closing matrix, which it is given, so that the matrix
  // still merges with the next and no result changes.
  void AddReadOnly(const std::function<Stage(const Mat3& yet_to_apply)>& make);

  // Gives runs the frame's channels inside its window. If it `replaces` all that the stages so far make, they are
  // skipped there.
  void AddFrame(const std::shared_ptr<const FloatFrame>& frame, bool replaces);
  // Drops every stage, for one that makes each run from nothing.
  void StartAfresh();

  // A place for an output's step that needs the whole frame. It is prepared once the stages before it have made that
  // frame, and does nothing where the list is run as it is.
  using Deferred = std::function<void(const WholeFrame& picture, StageList& stages)>;
  void Defer(Deferred prepare) {
    entries_.push_back({.stage = Shared([](Pixels&) {}), .deferred = std::move(prepare)});
  }
  // The same for a filter, which is run between two sinks.
  void Defer(NearFilter filter) {
    entries_.push_back(
        {.stage = Shared([](Pixels&) {}), .deferred = std::make_shared<const NearFilter>(std::move(filter))});
  }
  using DeferredStep = std::variant<std::monostate, Deferred, std::shared_ptr<const NearFilter>>;
  // Takes out the last step of either kind, if there is one, and moves the stages after it to `rest`.
  DeferredStep SplitAtLastDeferred(StageList& rest);

  // Takes out a first stage that multiplies all channels alike, and returns its factor; else 1.
  float TakeOpeningGain();
  // Puts one table in the place of as many closing stages from AddByChannel as it can follow. See channel_table.h.
  void TabulateEnd();

  // The list as one thread may run it. One with a stage from AddPerWorker can be run in no other way.
  StageList ForWorker() const;

  void operator()(Pixels& pixels) const {
    for (const Entry& entry : entries_) (*entry.stage)(pixels);
  }
  // For one colour.
  Vec3 operator()(const Vec3& color) const;

  bool empty() const { return entries_.empty(); }
  size_t size() const { return entries_.size(); }
  bool is_linear() const;
  // The frame that the list ends with; else null.
  std::shared_ptr<const FloatFrame> closing_frame() const { return empty() ? nullptr : entries_.back().frame; }
  // Whether that frame is all that runs inside its window.
  bool is_one_frame() const { return !empty() && entries_.back().replaces; }
  // Where the colours that go in do not matter.
  const Window& replaced() const { return replaced_; }

  // What the stages leave, once that is no longer light in the working space.
  std::optional<ColorSpace> encoding;

 private:
  struct Entry {
    std::shared_ptr<const Stage> stage = nullptr;
    std::function<Stage()> new_stage = nullptr;
    std::optional<Mat3> matrix = std::nullopt;
    bool linear = false;
    bool by_channel = false;
    std::shared_ptr<const FloatFrame> frame = nullptr;
    bool replaces = false;
    DeferredStep deferred = {};
  };

  static std::shared_ptr<const Stage> Shared(Stage stage) { return std::make_shared<const Stage>(std::move(stage)); }

  std::vector<Entry> entries_;
  Window replaced_;
};

Stage ClampStage(float low, float high);
// The matrix, and then a clamp to [0, 1].
Stage ClippedMatrixStage(const Mat3& matrix);
// mix(first(c), second(c), share).
Stage MixedStage(StageList first, StageList second, double share);
// mix(c, effect(c), strength * matte).
Stage MattedStage(const StageList& effect, double strength, const Channel& matte);

}  // namespace hdrgrade
