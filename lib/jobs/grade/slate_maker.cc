#include "jobs/grade/slate_maker.h"

namespace hdrgrade {
namespace {

// Takes the frame as far as its exposure, and then calls `use`. Returns false if either fails.
bool WithExposedFrame(GroupOutput& output, const Item& item, size_t index, const Observer& observer,
                      const std::function<void(FrameTask&)>& use) {
  if (!item.can_be_read_twice()) return false;
  output.Meter(output.plan().NeededAhead({index}), observer);
  FrameTask task = output.Start(index, Work::kCheck);
  OpenFrame frame(index, item.path, {task.read_options}, nullptr, observer.step_progress);
  output.Open(task, frame);
  output.Measure(task, frame);
  output.ExposeAlone(task);
  task.report.Attempt([&] { use(task); });
  return task.report.status == FrameReport::Status::kOk;
}

void GradeThumbnail(const GroupOutput& output, FrameTask& task, const Canvas& movie, Slate& slate) {
  const Window place = Slate::ThumbnailPlace(movie);
  const OutputChooser& shared = output.chooser();
  const Look& look = task.look ? *task.look : shared.look;
  const OutputChoice choice = OutputChooser{look, shared.output, shared.format, shared.encoding, shared.max_pixels}.For(
      task.context, false, task.report.input, Canvas{place.width, place.height, movie.pixel_aspect});
  task.context.labels.reset();  // At this size the burn-ins would cover the picture.
  const std::unique_ptr<StripSink> sink = slate.NewThumbnailSink(choice.spec);
  GradeFrame(task.layer->frame, FrameOutput{look, task.context, *sink, choice.graded_alpha, choice.placement});
}

}  // namespace

Slate MakeSlate(CheckedJob& checked, size_t output, const MoviePlan& movie, const Observer& observer) {
  const std::vector<Item>& items = checked.list().items;
  const std::shared_ptr<GroupOutputs> of_first = checked.OutputsAt(movie.items.front());
  GroupOutput& first = (*of_first)[output];
  const Segment& shot = *FindSegment(first.output().names().segments(), movie.items.front());
  Slate slate(first.grader().look(), FrameContext());
  for (size_t n = 0; n < movie.items.size() && movie.items[n] < shot.end; ++n) {
    const auto take_values = [&](const FrameTask& task) { slate = Slate(first.grader().look(), task.context); };
    if (WithExposedFrame(first, items[movie.items[n]], movie.items[n], observer, take_values)) break;
  }

  const size_t count = movie.items.size();
  for (size_t n = 0; n < count && movie.canvas; ++n) {
    const size_t item = movie.items[(count / 2 + n) % count];
    const std::shared_ptr<GroupOutputs> outputs = checked.OutputsAt(item);
    GroupOutput& own = (*outputs)[output];
    const auto grade = [&](FrameTask& task) { GradeThumbnail(own, task, movie.canvas.value_or(Canvas()), slate); };
    if (WithExposedFrame(own, items[item], item, observer, grade)) break;
    slate.DropThumbnail();
  }
  return slate;
}

}  // namespace hdrgrade
