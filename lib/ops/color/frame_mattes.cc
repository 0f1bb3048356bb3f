#include "ops/color/frame_mattes.h"

#include "base/parallel.h"
#include "image/gaussian.h"
#include "image/unpack.h"
#include "ops/finish/stored_light.h"

namespace hdrgrade {
namespace {

// Outside the display window, its edges are repeated.
void ReadHeld(StretchedGrid::Cursor& cursor, const Window& display, const Pixels& run, Run& out) {
  const int first = std::clamp(run.x, 0, display.width - 1);
  const int count = std::clamp(run.x + run.count, first + 1, display.width) - first;
  const int skip = std::clamp(first - run.x, 0, run.count - count);
  cursor.Read(first, std::clamp(run.y, 0, display.height - 1), count, {out.data() + skip});
  std::fill_n(out.data(), skip, out[skip]);
  std::fill(out.data() + skip + count, out.data() + run.count, out[skip + count - 1]);
}

}  // namespace

FrameMattes::FrameMattes(const MatteList& list, const std::vector<std::string>& names, bool over_alpha,
                         const Setup& setup)
    : list_(list), decoding_(LightFromStored(setup.frame.input, setup.working)), steps_(list.entries.size()) {
  for (const std::string& name : names) wanted_.push_back(list.IndexOf(name));
  const Window display = setup.frame.display();
  for (const size_t index : list.InOrder(wanted_)) {
    const Matte& matte = list.entries[index];
    Step& step = steps_[index];
    step.sources = SourcesOf(matte, list.geometry, setup, over_alpha);
    if (!matte.image.empty()) step.grid = StretchedGrid::Over(matte.loaded_image, display.width, display.height);
    if (step.sources.empty() && !step.grid && !matte.add.empty()) step.start = 0;
    step.reads_input =
        !(matte.depth.empty() && matte.hue.empty() && matte.saturation.empty() && matte.luminance.empty());
    for (const std::string& name : matte.add) step.parts.emplace_back(Combination::kAdd, list.IndexOf(name));
    for (const std::string& name : matte.intersect)
      step.parts.emplace_back(Combination::kIntersect, list.IndexOf(name));
    for (const std::string& name : matte.subtract) step.parts.emplace_back(Combination::kSubtract, list.IndexOf(name));
    if (matte.feather > 0) step = Feathered(index, matte.feather, setup);
    step.inverts = matte.invert;
  }
}

FrameMattes::Step FrameMattes::Feathered(size_t index, double feather, const Setup& setup) const {
  constexpr int kBandRows = 32;
  const Window display = setup.frame.display();
  const Grid sharp(display.width, display.height, 1);
  RunWorkers(DivideUp(display.height, kBandRows), [&](Tasks& tasks) {
    WholeFrame::Reader picture(*setup.picture);
    Reader reader(*this, {index});
    while (const auto band = tasks.Next()) {
      for (int y = *band * kBandRows; y < std::min((*band + 1) * kBandRows, display.height); ++y) {
        ForEachRun(0, display.width, [&](int x, int count) {
          std::copy_n(reader.Read(picture.Read(x, y, count)).front().data(), count, sharp.Row(0, y) + x);
        });
      }
    }
  });
  Step step;
  step.grid =
      GaussianBlurred(sharp, feather * setup.frame.longer_side_across(), feather * setup.frame.longer_side_down());
  return step;
}

FrameMattes::Reader::Reader(const FrameMattes& mattes, std::vector<size_t> wanted)
    : mattes_(mattes),
      wanted_(std::move(wanted)),
      order_(mattes.list_.InOrder(wanted_, [&](size_t index) { return !mattes.steps_[index].parts.empty(); })),
      cursors_(mattes.steps_.size()),
      values_(mattes.steps_.size()),
      results_(wanted_.size()) {
  for (const size_t index : order_) {
    if (const auto& grid = mattes.steps_[index].grid) cursors_[index].emplace(*grid);
  }
}

std::span<Run> FrameMattes::Reader::Read(const Pixels& run) {
  if (std::ranges::any_of(order_, [&](size_t index) { return mattes_.steps_[index].reads_input; })) {
    const ImageSpec& spec = *run.side->spec;
    UnpackRepaired(spec, *run.side->planes, run.x + spec.display.x, run.y + spec.display.y, run.count, input_);
    mattes_.decoding_(input_);
  }
  for (const size_t index : order_) Compose(index, run);
  for (size_t i = 0; i < wanted_.size(); ++i) results_[i] = values_[wanted_[i]];
  return results_;
}

void FrameMattes::Reader::Compose(size_t index, const Pixels& run) {
  const Step& step = mattes_.steps_[index];
  Run& matte = values_[index];
  matte.values.fill(step.start);
  for (const MatteSource& source : step.sources) source(run, input_, matte);
  if (auto& cursor = cursors_[index]) {
    ReadHeld(*cursor, run.side->spec->display, run, stretched_);
    Combine(Combination::kIntersect, stretched_, run.count, matte);
  }
  for (const auto& [how, part] : step.parts) Combine(how, values_[part], run.count, matte);
  if (step.inverts) Combine(Combination::kInvert, matte, run.count, matte);
}

}  // namespace hdrgrade
