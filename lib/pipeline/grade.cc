#include "pipeline/grade.h"

#include <deque>
#include <numeric>

#include "base/stopwatch.h"
#include "base/thrown.h"
#include "image/guarded_sink.h"
#include "image/strips.h"
#include "ops/finish/reframing_sink.h"
#include "pipeline/deferred_sink.h"
#include "pipeline/output_plan.h"

namespace hdrgrade {

namespace {

// One output under way.
struct Target {
  Target(const FrameOutput& wanted, const Frame& frame, GradeResult& its_result)
      : output(wanted),
        result(its_result),
        own(wanted.plan, wanted.context, wanted.sink.spec, wanted.graded_alpha, wanted.placement,
            wanted.sink.strip_rows),
        stages(own.stages) {
    if (own.placed) {
      StageList placed = own.placed_stages;
      no_input.display = sink->spec.display;
      sink = &SplitAtDeferredSteps(placed, *sink, no_input, no_planes, own.placed->channels, sinks);
      sink = sinks.emplace_back(NewReframingSink(own.graded, *own.placed, placed, *sink)).get();
    }
    sink = &SplitAtDeferredSteps(stages, *sink, frame.spec(), frame.planes(), own.channels, sinks);
  }

  const FrameOutput& output;
  GradeResult& result;
  OutputPlan own;
  StageList stages;                // Those of its own that run in the sweep.
  StripSink* sink = &output.sink;  // What their runs go to.
  // A picture that has been placed has no passes.
  ImageSpec no_input = {};
  Planes no_planes = {};
  std::vector<std::unique_ptr<StripSink>> sinks = {};  // Those that lie before the output's.
};

// Outputs that are written side by side, in one walk over the frame.
struct Sweep {
  Window region;
  int strip_rows;  // Holds whole strips of each.
  std::vector<Target*> targets;
};

// Outputs that share all the steps that can be shared.
struct Group {
  const FrameOutput& first;
  std::vector<Key> keys;
  std::vector<Sweep> sweeps = {};
  bool whole_frame = false;

  void Add(Target& target) {
    constexpr int kMostStripRows = 256;  // Taller bands would leave workers idle.
    const StripSink& sink = *target.sink;
    whole_frame = whole_frame || target.output.plan.needs.whole_frame();
    for (Sweep& sweep : sweeps) {
      const int rows = std::lcm(sweep.strip_rows, sink.strip_rows);
      if (sweep.region != sink.spec.region || rows > kMostStripRows) continue;
      sweep.strip_rows = rows;
      sweep.targets.push_back(&target);
      return;
    }
    sweeps.push_back({sink.spec.region, sink.strip_rows, {&target}});
  }
};

// Where the stages of a step that fills may have to run.
Window FilledRegion(const Frame& frame, std::span<const FrameOutput> outputs) {
  Window region = frame.spec().display;
  for (const FrameOutput& output : outputs) {
    if (output.plan.needs.fills && !output.placement) region = Union(region, output.sink.spec.region);
  }
  return region;
}

// The rows that one worker decodes at a time: whole strips, and if possible whole blocks of the file.
int BandRows(const Frame& frame, const Sweep& sweep) {
  // A block that two bands share is decoded twice. Taller bands share fewer.
  constexpr int kBlocksInAnUnalignedBand = 4;
  if (frame.is_held()) return sweep.strip_rows;
  const int block = frame.block_rows();
  const int rows = RoundUp(block, sweep.strip_rows);
  const bool aligned = rows % block == 0 && (sweep.region.y - frame.spec().data.y) % block == 0;
  return aligned ? rows : RoundUp(kBlocksInAnUnalignedBand * block, sweep.strip_rows);
}

// Each run goes from stored pixels to every encoder while it is in cache.
void RunSweep(Frame& frame, const StageList& shared, const Sweep& sweep) {
  std::vector<StripSink*> sinks;
  std::deque<GuardedSink> guards;  // A lone sink needs none, and its failure ends the sweep.
  Channels channels;
  for (const Target* target : sweep.targets) {
    sinks.push_back(sweep.targets.size() > 1 ? &guards.emplace_back(*target->sink) : target->sink);
    channels.Add(target->own.channels);
  }
  frame.StartScan();
  WriteStrips(sinks, BandRows(frame, sweep), [&](StripWriter& writer) {
    Frame::Reader rows(frame);
    RunReader runs(frame.spec(), shared, channels);
    std::vector<StageList> own;
    own.reserve(sinks.size());
    for (const Target* target : sweep.targets) own.push_back(target->stages.ForWorker());
    Pixels copy;
    while (const auto band = writer.NextBand()) {
      std::optional<Frame::Band> stored;
      writer.Fill(*band, [&](int x, int y, int count) {
        if (!stored || y == stored->end) stored.emplace(rows.Read(y, band->bottom()));
        Pixels& run = runs.Read(stored->planes, x, y, count);
        for (size_t i = 0; i < sinks.size(); ++i) {
          Pixels& pixels = i + 1 < sinks.size() ? (copy = run) : run;
          own[i](pixels);
          writer.Put(i, pixels);
        }
      });
    }
  });
  for (size_t i = 0; i < guards.size(); ++i) sweep.targets[i]->result.error = guards[i].error();
  frame.FinishScan(sweep.region);
}

// The figures are of the whole display window, also where the output stores nothing.
void RecordFigures(Target& target) {
  const Window display = target.output.context.input.display;
  Figures::Tally sum = target.own.figures.TakeSum();
  if (const int64_t left_out = display.area() - Intersection(display, target.own.graded.region).area(); left_out > 0)
    sum.counts.Add(target.own.GradeEmptyPixel().counts, left_out);
  target.result.clipped_fraction = Double(sum.counts.clipped) / Double(display.area());
  target.result.crushed_fraction = Double(sum.counts.crushed) / Double(display.area());
  target.result.has_faint_areas = sum.has_faint_areas;
  std::ranges::copy(target.own.warnings, std::back_inserter(target.result.warnings));
}

// Gives the group's results, or the error that `prepare` throws.
void RunGroup(Frame& frame, const Group& group, const std::function<SharedPicture()>& prepare) {
  SharedPicture shared;
  const auto unprepared = ThrownBy([&] { shared = prepare(); });
  for (const Sweep& sweep : group.sweeps) {
    const Stopwatch watch;
    const auto error = unprepared ? unprepared : ThrownBy([&] { RunSweep(frame, shared.stages, sweep); });
    const double seconds = watch.Seconds();
    for (Target* target : sweep.targets) {
      GradeResult& result = target->result;
      if (error) result.error = error;
      result.times.insert(result.times.end(), shared.times.begin(), shared.times.end());
      result.times.push_back({frame.is_held() ? "grade and encode" : "decode, grade and encode", seconds});
      result.warnings = shared.warnings;
      result.counts = shared.counts;
      if (!result.error) result.error = ThrownBy([&] { target->own.CheckFiles(); });
      if (!result.error) RecordFigures(*target);
    }
  }
}

}  // namespace

bool FillsDisplayWindow(const Look& look, const FrameContext& context, const OutputSpec& output) {
  const Plan plan(look);
  return plan.needs.fills || !OutputPlan(plan, context, output, output.alpha).GradeEmptyPixel().stays_zero;
}

std::vector<GradeResult> GradeFrame(Frame& frame, std::span<const FrameOutput> outputs) {
  std::vector<GradeResult> results(outputs.size());
  const Window region = FilledRegion(frame, outputs);
  std::deque<Target> targets;
  std::vector<Group> groups;
  for (size_t i = 0; i < outputs.size(); ++i) {
    results[i].error = ThrownBy([&] { targets.emplace_back(outputs[i], frame, results[i]); });
    if (results[i].error) continue;
    const std::vector<Key> keys = outputs[i].plan.Keys(outputs[i].context, region);
    auto group = std::ranges::find(groups, keys, &Group::keys);
    if (group == groups.end()) {
      frame.Announce(keys);
      groups.push_back({outputs[i], keys});
      group = std::prev(groups.end());
    }
    group->Add(targets.back());
  }
  if (groups.empty()) return results;

  // If the frame cannot be held, what needs no whole frame is streamed, as in a run of its own.
  std::exception_ptr unheld;
  const bool streams = groups.size() == 1 && groups[0].sweeps.size() == 1 && !groups[0].whole_frame;
  if (!streams && !frame.is_held()) {
    const Stopwatch watch;
    unheld = ThrownBy([&] { frame.Hold(); });
    const StageTime time{"decode", watch.Seconds()};
    for (GradeResult& result : results) result.times.push_back(time);
  }
  for (const Group& group : groups) {
    RunGroup(frame, group, [&] {
      if (unheld && group.whole_frame) std::rethrow_exception(unheld);
      return PrepareShared(group.first.plan, Phase::kLens, frame, group.first.context, region);
    });
  }
  return results;
}

GradeResult GradeFrame(Frame& frame, const FrameOutput& output) {
  GradeResult result = GradeFrame(frame, {&output, 1}).front();
  if (result.error) std::rethrow_exception(result.error);
  return result;
}

}  // namespace hdrgrade
