#include "pipeline/plan.h"

#include "ops/finish/route.h"

namespace hdrgrade {

Plan::Plan(const Look& its_look, std::vector<Step> its_steps) : look(its_look), steps(std::move(its_steps)) {
  Expect(std::ranges::is_sorted(steps, {}, &Step::phase), "a plan's steps are out of order");
  Channels carried;
  for (Step& step : steps) {
    Expect(step.needs.reach != Reach::kNear || step.phase == Phase::kSized, "a near filter is in the wrong phase");
    if (step.needs.writes.Has(kGlow) && carried.Has(kGlow)) step.needs.writes.Add({kEarlierGlow});
    needs.Add(step.needs);
    step.carried = carried;
    if (step.needs.reach == Reach::kMoves) carried = carried.Where(std::mem_fn(&Channel::moves));
    carried.Add(step.needs.writes);
  }
  Channels read;
  for (size_t i = steps.size(); i-- > 0;) {
    steps[i].read_later = read;
    read.Add(steps[i].needs.reads);
  }
}

Plan Plan::ForGauges() const {
  std::vector<Step> metered = steps;
  const bool has_all = std::erase_if(metered, [](const Step& step) { return !step.is_metered; }) == 0;
  Plan plan(look, std::move(metered));
  plan.is_whole = has_all;
  return plan;
}

std::span<const Step> Plan::In(Phase first, Phase last) const {
  return {std::ranges::lower_bound(steps, first, {}, &Step::phase),
          std::ranges::upper_bound(steps, last, {}, &Step::phase)};
}

Setup ForStep(const Step& step, Setup setup) {
  setup.carried = step.carried;
  setup.read_later = step.read_later;
  setup.declared = &step.needs;
  return setup;
}

bool Applies(const Step& step, const Setup& setup) { return !step.applies || step.applies(ForStep(step, setup)); }

void Plan::Prepare(Phase first, Phase last, const Setup& setup, StageList& stages, Scope scope) const {
  for (const Step& step : In(first, last)) {
    if ((scope == Scope::kColorAlone && !step.needs.by_color_alone()) || !Applies(step, setup)) continue;
    Setup own = ForStep(step, setup);
    if (scope == Scope::kColorAlone) own.carried = {};
    if (!step.needs.whole_frame()) {
      step.prepare(own, stages);
      continue;
    }
    stages.Defer([&step, own](WholeFrame picture, StageList& result) mutable {
      if (step.phase == Phase::kSized) picture.window = picture.extent = own.route->sized_window;
      own.picture = &picture;
      step.prepare(own, result);
    });
  }
}

std::vector<Key> Plan::Keys(const FrameContext& frame, const Window& region) const {
  std::vector<Key> keys;
  Key key = Key().With(look.working_space);
  for (const Step& step : In(Phase::kScene, Phase::kLens)) {
    // Which channels are still wanted has a say in what a step keeps.
    key = step.add_to_key(key).With(std::pair(step.needs.writes, step.carried.AlsoIn(step.read_later)));
    if (step.phase > Phase::kMeasure) key = key.With(region);
    // Adaptation draws on other frames, where two looks that are the same here may differ.
    const MeasurementSet used = step.needs.measurements;
    if (used.Has(Measurement::kMetered)) key = key.With(std::pair(frame.measured.metered_ev100, frame.adapted_ev100));
    if (used.Has(Measurement::kHighlight)) key = key.With(frame.measured.highlight_ev100);
    if (used.Has(Measurement::kIlluminant)) key = key.With(frame.illuminant());
    keys.push_back(key);
  }
  return keys;
}

Key Plan::KeyOf(Measurement measurement) const {
  const Plan metered = ForGauges();
  return look.GaugeKey(metered.Keys({}, {})[metered.In(Phase::kScene, Phase::kMeasure).size() - 1], measurement);
}

StageList ColorChain(const Look& look, const FrameContext& frame, const OutputSpec& output, Phase first) {
  const Plan plan(look);
  Setup setup = plan.SetupFor(frame);
  setup.output = output;
  StageList stages;
  plan.Prepare(first, Phase::kEncode, setup, stages, Plan::Scope::kColorAlone);
  return stages;
}

}  // namespace hdrgrade
