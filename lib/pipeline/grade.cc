#include "pipeline/grade.h"

#include <deque>
#include <numeric>

#include "base/stopwatch.h"
#include "image/guarded_sink.h"
#include "image/strips.h"
#include "pipeline/reframing_sink.h"

namespace hdrgrade {

namespace {

// One output under way.
struct Target {
  Target(const FrameOutput& wanted, GradeResult& its_result)
      : output(wanted),
        result(its_result),
        plan(wanted.look, wanted.context, wanted.sink.spec, wanted.graded_alpha, wanted.placement),
        reframer(plan.reframing ? NewReframingSink(plan, *plan.reframing, wanted.sink) : nullptr) {}

  // What the graded runs go to.
  StripSink& sink() const { return reframer ? *reframer : output.sink; }

  const FrameOutput& output;
  GradeResult& result;
  const OutputPlan plan;
  const std::unique_ptr<StripSink> reframer;
  ClipCounts counts = {};
};

// Outputs that are written side by side, in one walk over the frame.
struct Sweep {
  Window region;
  int strip_rows;  // Holds whole strips of each.
  std::vector<Target*> targets;
};

// Outputs that share their light.
struct Group {
  const Look& look;
  const FrameContext& context;
  Window region = {};
  std::vector<Sweep> sweeps = {};

  void Add(Target& target) {
    constexpr int kMostStripRows = 256;  // Taller bands would leave workers idle.
    const StripSink& sink = target.sink();
    region = Union(region, sink.spec.region);
    for (Sweep& sweep : sweeps) {
      const int rows = std::lcm(sweep.strip_rows, sink.strip_rows);
      if (sweep.region != sink.spec.region || rows > kMostStripRows) continue;
      sweep.strip_rows = rows;
      return sweep.targets.push_back(&target);
    }
    sweeps.push_back({sink.spec.region, sink.strip_rows, {&target}});
  }
};

std::vector<Group> GroupByLight(std::deque<Target>& targets) {
  std::vector<Group> groups;
  for (Target& target : targets) {
    const Look& look = target.output.look;
    const auto shared = std::ranges::find_if(groups, [&](const Group& group) {
      // Adaptation draws on other frames, where the two looks may differ.
      return group.look.SharesLightWith(look) && group.context.SharesAdaptationWith(target.output.context);
    });
    (shared != groups.end() ? *shared : groups.emplace_back(Group{look, target.output.context})).Add(target);
  }
  return groups;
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

// The fused pass: each run goes from stored pixels to every encoder while it is in cache.
void RunSweep(Frame& frame, const StageList& light, const Sweep& sweep) {
  std::vector<StripSink*> sinks;
  std::deque<GuardedSink> guards;  // A lone sink needs none, and its failure ends the pass.
  for (const Target* target : sweep.targets)
    sinks.push_back(sweep.targets.size() > 1 ? &guards.emplace_back(target->sink()) : &target->sink());
  std::mutex mutex;
  frame.StartScan();
  WriteStrips(sinks, BandRows(frame, sweep), [&](StripWriter& writer) {
    Frame::Reader rows(frame);
    RunReader runs(frame.spec(), light);
    std::deque<OutputWorker> workers;
    for (const Target* target : sweep.targets) workers.emplace_back(target->plan);
    Pixels copy;
    while (const auto band = writer.NextBand()) {
      std::optional<Frame::Band> stored;
      writer.Fill(*band, [&](int x, int y, int count) {
        if (!stored || y == stored->end) stored.emplace(rows.Read(y, band->bottom()));
        Pixels& shared = runs.Read(stored->planes, x, y, count);
        for (size_t i = 0; i < sinks.size(); ++i) {
          Pixels& pixels = i + 1 < sinks.size() ? (copy = shared) : shared;
          if (x == band->x && (y - band->y) % sinks[i]->strip_rows == 0) workers[i].StartStrip();
          workers[i].Grade(pixels);
          writer.Put(i, pixels);
        }
      });
    }
    const std::lock_guard lock(mutex);
    for (size_t i = 0; i < sinks.size(); ++i) {
      sweep.targets[i]->counts.Add(workers[i].counts());
      sweep.targets[i]->result.has_faint_areas |= workers[i].found_faint_areas();
    }
  });
  for (size_t i = 0; i < guards.size(); ++i) sweep.targets[i]->result.error = guards[i].error();
  frame.FinishScan(sweep.region);
}

// The figures are of the whole display window, also where the output stores nothing.
void Conclude(Target& target) {
  const FrameContext& context = target.output.context;
  const Window display = context.input.display;
  if (const int64_t left_out = display.area() - Intersection(display, target.plan.output.region).area(); left_out > 0)
    target.counts.Add(EmptyPixel(target.output.look, context, target.plan).counts, left_out);
  target.result.clipped_fraction = Double(target.counts.clipped) / Double(display.area());
  target.result.crushed_fraction = Double(target.counts.crushed) / Double(display.area());
  std::ranges::copy(target.plan.warnings, std::back_inserter(target.result.warnings));
}

// What `work` throws, or null.
template <class Work>
std::exception_ptr ErrorOf(const Work& work) {
  try {
    work();
  } catch (...) {
    return std::current_exception();
  }
  return nullptr;
}

// `unheld` is why the frame could not be held. What needs no whole frame is then streamed, as in a run of its own.
void RunGroup(Frame& frame, const Group& group, Remarks remarks, const std::exception_ptr& unheld) {
  StageList light;
  const auto no_light = ErrorOf([&] {
    if (unheld && group.sweeps[0].targets[0]->plan.needs.whole_frame) std::rethrow_exception(unheld);
    light = PrepareLight(group.look, group.context, frame, group.region, remarks);
  });
  for (const Sweep& sweep : group.sweeps) {
    const Stopwatch watch;
    const auto error = no_light ? no_light : ErrorOf([&] { RunSweep(frame, light, sweep); });
    const double seconds = watch.Seconds();
    for (Target* target : sweep.targets) {
      if (error) target->result.error = error;
      target->result.times = remarks.times;
      target->result.warnings = remarks.warnings;
      target->result.times.push_back({frame.is_held() ? "grade and encode" : "decode, grade and encode", seconds});
      if (!target->result.error) Conclude(*target);
    }
  }
}

}  // namespace

bool FillsDisplayWindow(const Look& look, const FrameContext& context, const OutputSpec& output) {
  return look.needs().fills || !EmptyPixel(look, context, OutputPlan(look, context, output, output.alpha)).stays_zero;
}

std::vector<GradeResult> GradeFrame(Frame& frame, std::span<const FrameOutput> outputs) {
  std::vector<GradeResult> results(outputs.size());
  std::deque<Target> targets;
  for (size_t i = 0; i < outputs.size(); ++i)
    results[i].error = ErrorOf([&] { targets.emplace_back(outputs[i], results[i]); });
  if (targets.empty()) return results;
  const std::vector<Group> groups = GroupByLight(targets);

  std::vector<StageTime> times;
  std::exception_ptr unheld;
  const bool streams = groups.size() == 1 && groups[0].sweeps.size() == 1 && !targets[0].plan.needs.whole_frame;
  if (!streams && !frame.is_held()) {
    const Stopwatch watch;
    unheld = ErrorOf([&] { frame.Hold(); });
    times.push_back({"decode", watch.Seconds()});
  }
  for (const Group& group : groups) RunGroup(frame, group, {times}, unheld);
  return results;
}

GradeResult GradeFrame(Frame& frame, const FrameOutput& output) {
  GradeResult result = GradeFrame(frame, {&output, 1}).front();
  if (result.error) std::rethrow_exception(result.error);
  return result;
}

}  // namespace hdrgrade
