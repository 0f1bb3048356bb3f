#include "jobs/sheet/cell_grader.h"

#include "io/exr/held_channels.h"
#include "jobs/sheet/shown_layers.h"
#include "preset/cell_settings.h"

namespace hdrgrade {
namespace {

class CellGrader {
 public:
  CellGrader(CheckedJob& checked, std::span<const SheetCell> cells, const OutputEncoding& encoding,
             const Observer& observer)
      : checked_(checked),
        cells_(cells),
        encoding_(encoding),
        observer_(observer),
        index_(cells.front().item),
        item_(checked.list().items[index_]),
        outputs_(checked.OutputsAt(index_)),
        pictures_(cells.size()) {}

  std::vector<GradedCell> Run() {
    // The cells that take the same picture from the file.
    std::vector<std::vector<size_t>> by_picture;
    std::vector<size_t> of_data;
    for (size_t i = 0; i < cells_.size(); ++i) {
      tasks_.push_back(OutputOf(i).Start(index_, Work::kCheck));
      if (cells_[i].data_layer) {
        of_data.push_back(i);
        continue;
      }
      const auto same = std::ranges::find(by_picture, tasks_[i].read_options.PictureChoice(), [&](const auto& group) {
        return tasks_[group.front()].read_options.PictureChoice();
      });
      (same != by_picture.end() ? *same : by_picture.emplace_back()).push_back(i);
    }

    const auto failure = CaughtError(item_.path, [&] {
      item_.CheckFault();
      file_ = InputFile::Open(item_.path);
      if (by_picture.size() + of_data.size() > 1)
        held_ = HeldChannels::Of(*file_, OutputOf(0).grader().max_pixels(), MemoryBudget());
    });
    for (FrameTask& task : tasks_) {
      task.read_options.held = held_;
      if (failure) task.report.Attempt([&] { throw Error(*failure); });
    }
    for (const std::vector<size_t>& group : by_picture) GradeLight(group);
    for (const size_t i : of_data) tasks_[i].report.Attempt([&] { ShowData(i); });

    std::vector<GradedCell> graded;
    for (size_t i = 0; i < cells_.size(); ++i) {
      const bool is_ok = tasks_[i].report.status == FrameReport::Status::kOk;
      graded.push_back({is_ok ? pictures_[i] : nullptr, std::move(tasks_[i].report)});
    }
    return graded;
  }

 private:
  GroupOutput& OutputOf(size_t cell) const { return (*outputs_)[cells_[cell].output]; }

  // The sink refers to the cell's picture.
  FrameOutput OutputFor(size_t cell, const Look& look, const OutputSettings& settings, const FrameContext& context,
                        std::deque<GridSink>& sinks) {
    const OutputChooser& own = OutputOf(cell).chooser();
    const OutputChoice choice =
        OutputChooser{look, settings, own.format, encoding_, own.max_pixels}.For(context, false, item_.path);
    pictures_[cell] = std::make_shared<Grid>();
    return {look, context, sinks.emplace_back(choice.spec, *pictures_[cell]), choice.graded_alpha, choice.placement};
  }

  void GradeLight(const std::vector<size_t>& group) {
    // Each output under way keeps some rows of the frame, for its resize.
    constexpr size_t kMostAtOnce = 16;
    std::vector<ReadOptions> wanted;
    for (const size_t i : group) {
      if (tasks_[i].is_wanted) wanted.push_back(tasks_[i].read_options);
    }
    OpenFrame frame(index_, item_.path, std::move(wanted), checked_.cache(), observer_.step_progress);
    frame.UseFile(file_);
    for (const size_t i : group) OutputOf(i).Open(tasks_[i], frame);
    for (const size_t i : group) OutputOf(i).Measure(tasks_[i], frame);
    for (const size_t i : group) OutputOf(i).ExposeAlone(tasks_[i]);
    for (OpenFrame::Layer& layer : frame.layers()) {
      std::vector<size_t> own;
      std::ranges::copy_if(group, std::back_inserter(own), [&](size_t i) { return tasks_[i].layer == &layer; });
      // If this fails, so does each cell.
      if (own.size() > kMostAtOnce) CaughtError(item_.path, [&] { layer.frame.Hold(); });
      for (size_t first = 0; first < own.size(); first += kMostAtOnce)
        GradeTogether(layer, std::span(own).subspan(first, std::min(kMostAtOnce, own.size() - first)));
    }
  }

  void GradeTogether(OpenFrame::Layer& layer, std::span<const size_t> cells) {
    std::deque<GridSink> sinks;
    std::vector<FrameOutput> outputs;
    std::vector<size_t> begun;
    for (const size_t i : cells) {
      FrameTask& task = tasks_[i];
      task.report.Attempt([&] {
        const OutputChooser& own = OutputOf(i).chooser();
        outputs.push_back(OutputFor(i, task.look ? *task.look : own.look, own.output, task.context, sinks));
        begun.push_back(i);
      });
    }
    const std::vector<GradeResult> results = GradeFrame(layer.frame, outputs);
    for (size_t k = 0; k < begun.size(); ++k) {
      FrameReport& report = tasks_[begun[k]].report;
      report.Attempt([&] {
        if (results[k].error) std::rethrow_exception(results[k].error);
        report.Describe(results[k]);
        for (const std::string& warning : results[k].warnings) {
          if (checked_.outputs().front().IsNews(warning)) report.warnings.push_back(warning);
        }
        report.DescribeFaults(layer.frame, OutputOf(begun[k]).grader().fails_on_non_finite());
      });
    }
  }

  void ShowData(size_t cell) {
    const GraderCore& grader = OutputOf(cell).grader();
    // No look changes it, so the variants share it unless they are cropped apart.
    const bool is_as_before = cell > 0 && cells_[cell - 1].data_layer == cells_[cell].data_layer &&
                              tasks_[cell - 1].report.status == FrameReport::Status::kOk &&
                              OutputOf(cell - 1).chooser().output.framing.crop == grader.settings().output.framing.crop;
    if (is_as_before) {
      pictures_[cell] = pictures_[cell - 1];
      return;
    }
    if (!layers_)
      layers_ = std::make_unique<ShownLayers>(file_, ReadOptions{.max_pixels = grader.max_pixels(), .held = held_});
    const auto layer = std::ranges::find(layers_->all(), cells_[cell].data_layer, &ShownLayers::Layer::name);
    if (layer == layers_->all().end() || !layer->data)
      FailFile(item_.path, "its layers changed while it was being read");
    Frame frame(layers_->MadeVisible(layer->data.value_or(OtherLayer())));
    const GraderCore plain(WithoutLook(grader.settings()), grader.max_pixels());
    const FrameContext context{frame.spec()};
    std::deque<GridSink> sinks;
    GradeFrame(frame, OutputFor(cell, plain.look(), plain.settings().output, context, sinks));
  }

  CheckedJob& checked_;
  const std::span<const SheetCell> cells_;
  const OutputEncoding& encoding_;
  const Observer& observer_;
  const size_t index_;
  const Item& item_;
  const std::shared_ptr<GroupOutputs> outputs_;
  std::shared_ptr<const InputFile> file_;
  std::shared_ptr<const HeldChannels> held_;
  std::unique_ptr<ShownLayers> layers_;
  std::deque<FrameTask> tasks_;  // These two have one for each cell.
  std::vector<std::shared_ptr<Grid>> pictures_;
};

}  // namespace

std::vector<GradedCell> GradeCells(CheckedJob& checked, std::span<const SheetCell> cells,
                                   const OutputEncoding& encoding, const Observer& observer) {
  return CellGrader(checked, cells, encoding, observer).Run();
}

}  // namespace hdrgrade
