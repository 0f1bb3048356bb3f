#include "stage/stage.h"

#include <algorithm>

#include "stage/channel_table.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stage/stage.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

Stage MatrixStage(const Mat3& matrix, bool is_gain) {
  if (is_gain) {
    return PerChannel([gain = Float(matrix[0][0])](V v)
                          HDRGRADE_KERNEL { return Clamp(v * gain, -kMaxValue, kMaxValue); });
  }
  return PerColor([m = Matrix(matrix)](const Rgb& c) HDRGRADE_KERNEL { return Clamp(m * c, -kMaxValue, kMaxValue); });
}

Stage ClampStage(float low, float high) {
  return PerColor([low, high](const Rgb& c) HDRGRADE_KERNEL { return Clamp(c, low, high); });
}

Stage ClippedMatrixStage(const Mat3& matrix) {
  return PerColor([m = Matrix(matrix)](const Rgb& c) HDRGRADE_KERNEL { return Clamp(m * c, 0, 1); });
}

void MixInto(Pixels& pixels, const Pixels& other, float share) {
  for (int i = 0; i < pixels.count; i += kLanes) {
    StoreRgb(Mix(LoadRgb(pixels, i), LoadRgb(other, i), Splat(share)), pixels, i);
  }
}

Stage MattedStage(const StageList& effect, float strength, const Channel& channel) {
  return [effect, strength, channel](Pixels& pixels) HWY_ATTR {
    const Run& matte = pixels.Plane(channel);
    const int count = pixels.count;
    V most = Splat(0);
    for (int i = 0; i < count; i += kLanes) most = hn::Max(most, OrZero(InRun(pixels, i), Load(matte, i)));
    if (!Any(most > 0.F)) return;
    Pixels changed = pixels;
    effect(changed);
    for (int i = 0; i < count; i += kLanes) {
      // In this form both ends are exact.
      const V share = Load(matte, i) * strength;
      StoreRgb(LoadRgb(pixels, i) * (1.F - share) + LoadRgb(changed, i) * share, pixels, i);
    }
  };
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(MatrixStage);
HWY_EXPORT(ClampStage);
HWY_EXPORT(ClippedMatrixStage);
HWY_EXPORT(MixInto);
HWY_EXPORT(MattedStage);

namespace {

// Whether it multiplies all channels alike.
bool IsGain(const Mat3& matrix) { return Near(matrix, Scaling(matrix[0][0]), 0); }

}  // namespace

void StageList::AddMatrix(const Mat3& matrix) {
  constexpr double kIdentityTolerance = 1e-9;  // Far below what a float can show.
  if (Near(matrix, Mat3(), kIdentityTolerance)) return;
  Mat3 merged = matrix;
  if (const std::optional<Mat3> before = entries_.empty() ? std::nullopt : entries_.back().matrix) {
    merged = matrix * *before;
    entries_.pop_back();
  }
  if (!Near(merged, Mat3(), kIdentityTolerance))
    entries_.push_back({Shared(HWY_DYNAMIC_DISPATCH(MatrixStage)(merged, IsGain(merged))), nullptr, merged, true});
}

void StageList::Append(const StageList& later) {
  for (const Entry& entry : later.entries_) {
    if (entry.matrix) {
      AddMatrix(*entry.matrix);
    } else {
      entries_.push_back(entry);
    }
  }
  if (later.encoding) encoding = later.encoding;
}

void StageList::AddReadOnly(const std::function<Stage(const Mat3&)>& make) {
  const std::optional<Mat3> closing = entries_.empty() ? std::nullopt : entries_.back().matrix;
  entries_.insert(entries_.end() - (closing ? 1 : 0),
                  {.stage = Shared(make(closing.value_or(Mat3()))), .linear = true});
}

void StageList::AddFrame(const std::shared_ptr<const FloatFrame>& frame, bool replaces) {
  if (replaces) {
    const Window window = frame->window;
    std::erase_if(entries_, [&](const Entry& entry) { return entry.frame && window.Contains(entry.frame->window); });
    StageList outside;
    outside.entries_.swap(entries_);
    AddPerWorker([outside, window] {
      return [own = outside.ForWorker(), window](Pixels& run) {
        if (!window.Contains(run.window())) own(run);
      };
    });
    replaced_ = window;
  }
  entries_.push_back(
      {.stage = Shared([frame](Pixels& run) { frame->Load(run); }), .frame = frame, .replaces = replaces});
}

void StageList::StartAfresh() {
  constexpr int kFar = 1 << 29;  // See Window.
  entries_.clear();
  replaced_ = {-kFar, -kFar, 2 * kFar, 2 * kFar};
}

StageList::DeferredStep StageList::SplitAtLastDeferred(StageList& rest) {
  const auto is_deferred = [](const Entry& entry) { return !std::holds_alternative<std::monostate>(entry.deferred); };
  const auto after = std::find_if(entries_.rbegin(), entries_.rend(), is_deferred).base();
  if (after == entries_.begin()) return {};
  DeferredStep deferred = std::prev(after)->deferred;
  rest.entries_.assign(after, entries_.end());
  entries_.erase(std::prev(after), entries_.end());
  return deferred;
}

float StageList::TakeOpeningGain() {
  const std::optional<Mat3> matrix = entries_.empty() ? std::nullopt : entries_.front().matrix;
  if (!matrix || !IsGain(*matrix)) return 1;
  entries_.erase(entries_.begin());
  return Float((*matrix)[0][0]);
}

void StageList::TabulateEnd() {
  const auto is_by_channel = [](const Entry& entry) { return entry.by_channel; };
  for (auto first = std::find_if_not(entries_.rbegin(), entries_.rend(), is_by_channel).base(); first != entries_.end();
       ++first) {
    StageList end;
    end.entries_.assign(first, entries_.end());
    if (std::optional<Stage> table = ChannelTableOf(end)) {
      entries_.erase(first, entries_.end());
      Add(std::move(*table));
      return;
    }
  }
}

StageList StageList::ForWorker() const {
  StageList own = *this;
  for (Entry& entry : own.entries_) {
    if (entry.new_stage) entry.stage = Shared(entry.new_stage());
  }
  return own;
}

Vec3 StageList::operator()(const Vec3& color) const {
  Pixels pixel;
  pixel.count = 1;
  pixel.set_color(0, {Float(color[0]), Float(color[1]), Float(color[2])});
  pixel.alpha[0] = 1;
  (*this)(pixel);
  return {pixel.r[0], pixel.g[0], pixel.b[0]};
}

bool StageList::is_linear() const {
  return std::all_of(entries_.begin(), entries_.end(), [](const Entry& entry) { return entry.linear; });
}

Stage ClampStage(float low, float high) { return HWY_DYNAMIC_DISPATCH(ClampStage)(low, high); }
Stage ClippedMatrixStage(const Mat3& matrix) { return HWY_DYNAMIC_DISPATCH(ClippedMatrixStage)(matrix); }

Stage MattedStage(const StageList& effect, double strength, const Channel& matte) {
  return HWY_DYNAMIC_DISPATCH(MattedStage)(effect, Float(strength), matte);
}

Stage MixedStage(StageList first, StageList second, double share) {
  return [first = std::move(first), second = std::move(second), share](Pixels& pixels) {
    Pixels other = pixels;
    first(pixels);
    second(other);
    HWY_DYNAMIC_DISPATCH(MixInto)(pixels, other, Float(share));
  };
}

}  // namespace hdrgrade
#endif
