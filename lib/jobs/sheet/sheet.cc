#include "jobs/sheet/sheet.h"

#include "base/json.h"
#include "base/text.h"
#include "jobs/sheet/cell_grader.h"
#include "ops/finish/contact_sheet.h"
#include "preset/cell_settings.h"

namespace hdrgrade {
namespace {

constexpr const char* kCellsFact = "cells";
constexpr const char* kSizeAdvice = "--cell and --columns change its size";

// Each variant of each light layer, in the order of SheetCell::output.
SettingsFor SettingsOfCells(const SheetJob& job, const CellList& list) {
  return [&job, &list](const LookFiles& files) {
    const std::vector<Settings> variants = job.settings_for(files);
    std::vector<Settings> cells;
    for (const std::string& layer : list.light_layers) {
      for (const Settings& variant : variants) {
        Settings& cell = cells.emplace_back(variant);
        if (!layer.empty()) cell.input.layer = layer;
      }
    }
    FitToCells(cells, job.cell_width);
    return cells;
  };
}

class SheetRun {
 public:
  SheetRun(const SheetJob& job, const Observer& observer, InputList inputs)
      : job_(job),
        observer_(observer),
        path_(job.grade.outputs.front().path),
        list_(job, inputs),
        looks_(SettingsOfCells(job, list_), job.max_pixels),
        grade_(AsGradeJob()),
        checked_(grade_, std::move(inputs), observer),
        first_(checked_.OutputsAt(list_.cells.front().item)),
        format_(checked_.outputs().front().names().format()),
        encoding_(first_->front().chooser().encoding) {
    for (const SheetCell& cell : list_.cells) result_.labels.push_back(Join(cell.label));
    CheckSide(ContactSheet::WidthFor(FixedColumns().value_or(1), job.cell_width));
  }

  SheetResult Run() {
    WarnOnce(checked_.warnings());
    if (grade_.update) CheckRecord();
    if (grade_.dry_run) {
      ReportMissingFrames();
      return result_;
    }
    if (!result_.is_skipped) Write(GradeAll());
    WarnOnce(checked_.records().Warnings());
    if (!grade_.depfile.empty()) WriteWholeFile(grade_.depfile, checked_.depfile().Format());
    return result_;
  }

 private:
  GradeJob AsGradeJob() {
    GradeJob grade = job_.grade;
    grade.outputs.resize(list_.light_layers.size() * job_.variants.size(), job_.grade.outputs.front());
    grade.graders = std::bind_front(&Looks::For, &looks_);
    return grade;
  }

  void WarnOnce(const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings) {
      if (warned_.insert(warning).second) observer_.warning(warning);
    }
  }

  void ReportMissingFrames() {
    for (const size_t index : checked_.SelectedIn({0, checked_.list().items.size()})) {
      const Item& item = checked_.list().items[index];
      FrameReport report(item);
      report.Attempt([&] {
        item.CheckFault();
        if (FileStamp::Of(item.path).kind == FileStamp::Kind::kAbsent) InputFile::Open(item.path);
      });
      result_.exit_code = std::max(result_.exit_code, report.exit_code);
      observer_.frame(report);
    }
  }

  // With several rows of variants, each value of the first key has its column.
  std::optional<int> FixedColumns() const {
    const size_t cells = list_.cells.size();
    if (job_.columns) return std::min(*job_.columns, Int(cells));
    return job_.first_key_values > 1 && cells > job_.first_key_values ? std::optional(Int(job_.first_key_values))
                                                                      : std::nullopt;
  }

  void CheckSide(int64_t side) const {
    if (side <= format_.max_side) return;
    FailUsage("{}: would have a side of {} pixels, expected at most {} for .{} files; {}", path_, side,
              format_.max_side, format_.extension(), kSizeAdvice);
  }

  void CheckPixels(int64_t pixels) const {
    if (pixels > job_.max_pixels)
      FailUsage("{}: would pass the limit of {} pixels (--max-pixels changes it); {}", path_, job_.max_pixels,
                kSizeAdvice);
  }

  // Calls `visit` with the cells of each look group.
  void ForEachGroup(const std::function<void(GroupOutputs&, std::span<const SheetCell>)>& visit) {
    for (const LookGroup& group : checked_.list().groups) {
      const std::span cells(std::ranges::lower_bound(list_.cells, group.begin, {}, &SheetCell::item),
                            std::ranges::lower_bound(list_.cells, group.end, {}, &SheetCell::item));
      if (!cells.empty()) visit(*checked_.OutputsAt(group.begin), cells);
    }
  }

  // `with_own` includes the frames that would be metered as they are graded.
  void Meter(GroupOutputs& outputs, std::span<const SheetCell> cells, bool with_own) {
    std::map<size_t, std::vector<size_t>> items;  // By output.
    for (const SheetCell& cell : cells) {
      if (!cell.data_layer) items[cell.output].push_back(cell.item);
    }
    for (const auto& [index, own] : items) {
      ExposurePlan& plan = outputs[index].plan();
      outputs[index].Meter(with_own ? plan.NeededFor(own) : plan.NeededAhead(own), observer_);
    }
  }

  static Facts AppliedTo(GroupOutputs& outputs, std::span<const SheetCell> cells) {
    Facts facts;
    for (const SheetCell& cell : cells) {
      if (!cell.data_layer) std::ranges::move(outputs[cell.output].AppliedTo(cell.item), std::back_inserter(facts));
    }
    return facts;
  }

  // The sources are noted before any frame is read.
  void CheckRecord() {
    sources_ = Facts{Fact::Of(Fact::Kind::kSetting, "--columns", std::to_string(FixedColumns().value_or(0)))};
    // The first output has the labels' font, though it may grade no cell.
    for (const auto& [path, stamp] : first_->front().grader().loaded_files())
      sources_->push_back(
          Fact::Of(Fact::Kind::kFile, checked_.records().NameOf(path, stamp.is_link, path_), stamp.Text()));
    Facts told;
    ForEachGroup([&](GroupOutputs& outputs, std::span<const SheetCell> cells) {
      for (const SheetCell& cell : cells) {
        const bool is_file = checked_.list().items[cell.item].fault == Item::Fault::kNone;
        std::optional<FrameFacts> facts = is_file ? outputs[cell.output].SourcesOf(cell.item) : std::nullopt;
        if (!facts) sources_.reset();
        if (!facts || !sources_) continue;
        std::ranges::move(std::move(*facts).InOrder(told), std::back_inserter(*sources_));
        sources_->push_back(Fact::Of(Fact::Kind::kSetting, "a cell's label", Join(cell.label, "\n")));
      }
    });
    RecordCheck check(path_);
    if (!sources_) check.MarkStale("it is made from a pipe, or lacks a frame");
    check.Compare(sources_.value_or(Facts()));
    check.EndSources();
    ForEachGroup([&](GroupOutputs& outputs, std::span<const SheetCell> cells) {
      if (check.figures().has_non_finite && outputs.front().grader().fails_on_non_finite())
        check.MarkStale("it is made from NaN or infinity, and input.non_finite is fail");
      if (check.is_stale()) return;
      Meter(outputs, cells, true);
      check.Compare(AppliedTo(outputs, cells));
    });
    check.EndApplied();
    result_.why_stale = check.why_stale();
    result_.is_skipped = !check.is_stale();
    const Record record = result_.is_skipped ? Record::Read(RecordPathOf(path_)) : Record();
    if (const std::string* cells = record.Find(Fact::Kind::kResult, kCellsFact))
      result_.json = FormatJson(Json::parse(*cells, nullptr, false));
  }

  std::vector<ContactSheet::Cell> GradeAll() {
    std::vector<ContactSheet::Cell> graded;
    ForEachGroup([&](GroupOutputs& outputs, std::span<const SheetCell> cells) {
      Meter(outputs, cells, false);
      for (std::span rest = cells; !rest.empty();) {
        const auto end = std::ranges::upper_bound(rest, rest.front().item, {}, &SheetCell::item);
        GradeFrameCells({rest.begin(), end}, graded);
        rest = {end, rest.end()};
      }
      for (GroupOutput& output : outputs) WarnOnce(output.plan().UnreportedFailures());
      if (sources_) std::ranges::move(AppliedTo(outputs, cells), std::back_inserter(*sources_));
    });
    return graded;
  }

  void GradeFrameCells(std::span<const SheetCell> cells, std::vector<ContactSheet::Cell>& graded) {
    std::vector<FrameReport> reports;
    for (auto& [picture, report] : GradeCells(checked_, cells, encoding_, observer_)) {
      std::vector<std::string> label = cells[reports.size()].label;
      if (!picture) label.emplace_back("failed");
      graded.push_back({picture, std::move(label)});
      errors_.push_back(report.error);
      pixels_ += picture ? int64_t{picture->width()} * picture->height() : 0;
      figures_.Include({0, report.non_finite_pixels.value_or(0) > 0});
      reports.push_back(std::move(report));
    }
    const FrameReport report = FrameReport::OfOutputs(std::move(reports));
    result_.exit_code = std::max(result_.exit_code, report.exit_code);
    observer_.frame(report);
    observer_.progress("grading", graded.size(), list_.cells.size());
    CheckPixels(pixels_);
  }

  Json CellsJson(const ContactSheet& sheet) const {
    Json cells = Json::array();
    for (size_t i = 0; i < list_.cells.size(); ++i) {
      const Window& place = sheet.PlaceOf(i);
      cells.push_back({{"x", place.x},
                       {"y", place.y},
                       {"width", place.width},
                       {"height", place.height},
                       {"label", result_.labels[i]}});
      if (!errors_[i].empty()) cells.back()["error"] = errors_[i];
    }
    return {{"version", 1}, {"cells", cells}};
  }

  void Write(std::vector<ContactSheet::Cell> cells) {
    if (pixels_ == 0) {
      observer_.lost(path_, path_ + ": is not written, since none of its cells gave a picture");
      return;
    }
    const int columns = FixedColumns().value_or(ContactSheet::ColumnsFor(cells, job_.cell_width));
    const ContactSheet sheet(std::move(cells), columns, job_.cell_width);
    CheckSide(std::max(sheet.width(), sheet.height()));
    CheckPixels(sheet.width() * sheet.height());
    const Window frame{0, 0, Int(sheet.width()), Int(sheet.height())};
    OutputSpec spec{
        frame, frame, 1, encoding_.type, AlphaStorage::kNone, encoding_.color_space, format_.drops_negatives};
    if (spec.color_space.transfer.is_linear()) spec.color_space.meaning = ColorSpace::Meaning::kDisplayLight;

    const GraderCore& grader = first_->front().grader();
    OutputFile file(path_);
    std::vector<std::string> warnings;
    sheet.Draw(grader.look(), *NewSink(format_, spec, {file, grader.settings().output.codec}), warnings);
    WarnOnce(warnings);
    const Json json = CellsJson(sheet);
    file.Commit([&](const FileStamp& stamp) {
      if (!sources_ || result_.exit_code != 0) return;
      Facts facts = std::move(*sources_);
      facts.push_back(Fact::Of(Fact::Kind::kResult, kCellsFact, FormatJsonLine(json)));
      checked_.records().WriteForOutput(path_, facts, stamp, figures_);
    });
    result_.json = FormatJson(json);
  }

  const SheetJob& job_;
  const Observer& observer_;
  const std::string path_;
  const CellList list_;
  Looks looks_;
  const GradeJob grade_;
  CheckedJob checked_;
  const std::shared_ptr<GroupOutputs> first_;  // Its first output says how the sheet is stored.
  const Format& format_;
  const OutputEncoding encoding_;
  std::optional<Facts> sources_;  // With --update, unless one of them cannot be known.
  std::vector<std::string> errors_;
  int64_t pixels_ = 0;
  OutputFigures figures_;
  std::set<std::string> warned_;
  SheetResult result_;
};

}  // namespace

SheetResult RunSheetJob(const SheetJob& job, const Observer& observer) {
  InputList inputs = ListInputsOf(job.grade);
  const auto& [path, format] = job.grade.outputs.front();
  const OutputNamer names(path, format, inputs);
  if (names.format().is_movie() || names.PathFor(inputs.items.front()) != path)
    FailUsage("{}: a sheet is one picture, so -o takes one picture's name, such as sheet.jpg", path);
  return SheetRun(job, observer, std::move(inputs)).Run();
}

}  // namespace hdrgrade
