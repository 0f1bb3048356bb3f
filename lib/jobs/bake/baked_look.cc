#include "jobs/bake/baked_look.h"

#include "base/parallel.h"
#include "ops/finish/transfer.h"
#include "pipeline/plan.h"

namespace hdrgrade {

CubeLut BakeLook(const Look& look, const ColorSpace& output, int size) {
  const FrameContext no_frame;
  StageList stages;
  stages.Add(AcesCctDecoding());
  const Plan plan(look);
  plan.Prepare(Phase::kExposure, Phase::kOptics, plan.SetupFor(no_frame), stages, Plan::Scope::kColorAlone);
  stages.Add(ColorChain(look, no_frame, {.color_space = output}));

  CubeLut lut;
  lut.cube.size = size;
  lut.cube.entries.resize(Size(size * size * size) * CubeLut::kStride);
  const auto at = [size](int point) { return Float(point) / Float(size - 1); };
  ParallelFor(size, [&](int blue) {
    Pixels line;
    line.count = size;
    for (int green = 0; green < size; ++green) {
      for (int red = 0; red < size; ++red) line.set_color(red, {at(red), at(green), at(blue)});
      stages(line);
      for (int red = 0; red < size; ++red) {
        const auto color = line.color(red);
        std::copy(color.begin(), color.end(),
                  &lut.cube.entries[Size((blue * size + green) * size + red) * CubeLut::kStride]);
      }
    }
  });
  return lut;
}

std::vector<std::string> StagesLeftOutOfBake(const Look& look) {
  std::vector<std::string> names;
  for (const Step& step : look.Steps()) {
    if (step.needs.by_color_alone() || step.is_helper) continue;
    names.push_back(std::string(step.needs.measurements ? "metered " : "") + step.name);
  }
  return names;
}

}  // namespace hdrgrade
