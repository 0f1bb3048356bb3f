#include "pipeline/proxy.h"

#include <cmath>

#include "image/resample.h"
#include "ops/finish/coverage.h"
#include "pipeline/shared_steps.h"

namespace hdrgrade {
namespace {

// How one picture's rows and columns make a smaller one's.
struct Shrinking {
  static Shrinking Averaging(const Window& from, const Window& to) {
    return {AreaFilter(from.width, to.width), AreaFilter(from.height, to.height)};
  }
  static Shrinking Sampling(const Window& from, const Window& to) {
    const auto nearest = [](int in, int out) {
      return AxisFilter(in, out, AxisFilter::Edge::kClamp, [&](int i, AxisFilter::Taps& taps) {
        taps.push_back({Int((i + 0.5) * in / out), 1});
      });
    };
    return {nearest(from.width, to.width), nearest(from.height, to.height)};
  }

  // Calls `add(x, row, count, weight, keep)` for each run that goes into row `y`. See Accumulate for the last two.
  template <class Add>
  void ForEachRunOf(int y, int width, const Add& add) const {
    float keep = 0;
    for (int k = 0; k < down.taps(); ++k) {
      const float weight = down.weights(k)[y];
      if (weight == 0) continue;
      ForEachRun(0, width, [&](int x, int count) { add(x, down.starts()[y] + k, count, weight, keep); });
      keep = 1;
    }
  }

  AxisFilter across;
  AxisFilter down;
};

ImageSpec SpecOfProxy(ImageSpec spec, int side) {
  const Window display = spec.display;
  spec.shrunk_by = std::max(Double(display.longer_side()) / side, 1.0);
  const auto shrunk = [&](int pixels) { return std::max(Int(std::lround(pixels / spec.shrunk_by)), 1); };
  spec.data = spec.display = {0, 0, shrunk(display.width), shrunk(display.height)};
  std::ranges::fill(spec.planes, SampleType::kFloat);
  for (Pass& pass : spec.passes) {
    const Window stored = Intersection(pass.window, display);
    pass.window = stored.empty() ? Window() : ScaledWindow(stored.From(display), display, spec.display);
  }
  return spec;
}

class ProxySource final : public RowSource {
 public:
  ProxySource(const Frame& full, int side) : full_(full), is_sampled_(full.spec().planes.size()) {
    spec = SpecOfProxy(full.spec(), side);
    averaging_ = Shrinking::Averaging(full.spec().display, spec.display);
    sampling_ = Shrinking::Sampling(full.spec().display, spec.display);
    for (const Pass& pass : spec.passes) {
      for (const int plane : pass.planes) is_sampled_[Size(plane)] = pass.request.is_data();
    }
    for (const int plane : spec.color) {
      if (plane != ImageSpec::kAbsent) is_sampled_[Size(plane)] = false;
    }
    // A mean of ones may fall short of 1, and the picture would no longer be opaque.
    if (spec.has_alpha()) is_sampled_[Size(spec.alpha)] = IsOpaque(full.spec(), full.planes());
  }

  std::unique_ptr<RowDecoder> NewDecoder() const override { return std::make_unique<Decoder>(*this); }

 private:
  class Decoder final : public RowDecoder {
   public:
    explicit Decoder(const ProxySource& source) : source_(source), sums_(source.full_.spec().display.width, 1, 1) {
      sums_.Clear();
    }

    void Read(int begin, int end, Planes& out) override {
      for (int y = begin; y < end; ++y) {
        for (int plane = 0; plane < Int(source_.spec.planes.size()); ++plane)
          ReadRow(plane, y, reinterpret_cast<float*>(out.Row(plane, y)));
      }
    }

   private:
    void ReadRow(int plane, int y, float* out) {
      const ImageSpec& full = source_.full_.spec();
      const Shrinking& shrinking = source_.is_sampled_[Size(plane)] ? source_.sampling_ : source_.averaging_;
      shrinking.ForEachRunOf(y, sums_.width(), [&](int x, int row, int count, float weight, float keep) {
        UnpackPass(full, source_.full_.planes(), plane, full.display.x + x, full.display.y + row, count, run_);
        Accumulate(run_.data(), weight, keep, count, sums_.Row(0, 0) + x);
      });
      FilterRow(sums_, shrinking.across, 0, shrinking.across.out_size(), {out});
    }

    Run run_;
    const ProxySource& source_;
    Grid sums_;
  };

  const Frame& full_;
  std::vector<bool> is_sampled_;
  Shrinking averaging_;
  Shrinking sampling_;
};

std::shared_ptr<const FloatFrame> ShrunkCopy(const WholeFrame& picture, const Channels& channels, const Window& size) {
  auto shrunk = std::make_shared<const FloatFrame>(size, channels);
  const Shrinking shrinking = Shrinking::Averaging(picture.window, size);
  std::vector<std::pair<Channel, int>> planes;
  for (const Channel& channel : channels) {
    for (int plane = 0; plane < channel.planes; ++plane) planes.emplace_back(channel, plane);
  }
  RunWorkers(size.height, [&](Tasks& tasks) {
    WholeFrame::Reader reader(picture);
    std::vector<Grid> sums;
    while (sums.size() < planes.size()) sums.emplace_back(picture.window.width, 1, 1).Clear();
    while (const auto y = tasks.Next()) {
      shrinking.ForEachRunOf(*y, picture.window.width, [&](int x, int row, int count, float weight, float keep) {
        const Pixels& run = reader.Read(x, row, count);
        for (size_t i = 0; i < planes.size(); ++i)
          Accumulate(run.Plane(planes[i].first, planes[i].second).data(), weight, keep, count, sums[i].Row(0, 0) + x);
      });
      for (size_t i = 0; i < planes.size(); ++i)
        FilterRow(sums[i], shrinking.across, 0, size.width, shrunk->Plane(planes[i].first, planes[i].second).Rows(*y));
    }
  });
  return shrunk;
}

}  // namespace

Window ScaledWindow(const Window& window, const Window& from, const Window& to) {
  const auto scaled = [](int pixels, int old_size, int size) { return Int(int64_t{pixels} * size / old_size); };
  const int x = scaled(window.x, from.width, to.width);
  const int y = scaled(window.y, from.height, to.height);
  return {x, y, std::max(scaled(window.right(), from.width, to.width) - x, 1),
          std::max(scaled(window.bottom(), from.height, to.height) - y, 1)};
}

Proxy::Proxy(Frame& full, int side) : full_(full), side_(side), small_(std::make_shared<ProxySource>(full, side)) {
  small_.keeping = Frame::Keeping::kLatest;
  small_.Hold();
}

void Proxy::Widen() {
  if (!small_.Widen(std::make_shared<ProxySource>(full_, side_))) small_.Hold();
}

size_t Proxy::TakeResultFor(const Plan& plan) {
  // These keys do not depend on the frame's size.
  const std::vector<Key> keys = plan.Keys({}, {});
  SharedPicture picture;
  size_t count = plan.In(Phase::kScene, Phase::kScene).size();
  // What a step leaves in the frame data cannot be shrunk.
  while (count > 0 && (!full_.FindResult(keys[count - 1], picture) || picture.frame_data)) --count;
  if (count == 0) return 0;
  const Key& key = keys[count - 1];
  if (SharedPicture own; taken_ == key && small_.FindResult(key, own)) return count;

  const Step& last = plan.steps[count - 1];
  Channels carried = last.carried;
  carried.Add(last.needs.writes);
  Channels channels{kColor};
  channels.Add(carried.Where([](const Channel& channel) { return channel.planes > 0; }));
  const Window display = full_.spec().display;
  const Window size = small_.spec().display;
  const auto shrunk =
      ShrunkCopy({full_.spec(), full_.planes(), picture.stages, carried, display.From(display)}, channels, size);
  picture.stages = {};
  picture.stages.AddFrame(shrunk, true);
  picture.looked_at = picture.stages;
  small_.KeepResult("the frame's", key, picture, Size(size.area()) * Size(kColor.planes) * sizeof(float));
  taken_ = key;
  return count;
}

}  // namespace hdrgrade
