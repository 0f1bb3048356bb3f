#include "jobs/grade/checked_job.h"

#include <algorithm>

#include "preset/idle_keys.h"

namespace hdrgrade {

CheckedJob::CheckedJob(const GradeJob& job, InputList list, const Observer& observer)
    : job_(job),
      list_(std::move(list)),
      records_(job.dry_run),
      context_{job, list_, outputs_, records_, job.outputs.size() > 1 ? std::make_shared<Cache>() : nullptr},
      warnings_(job.is_early_round() ? std::vector<std::string>() : list_.warnings),
      track_fits_(job.tracks.size()),
      track_refusals_(job.tracks.size()) {
  std::vector<const OutputNamer*> names;
  for (const GradeJob::Output& wanted : job.outputs)
    names.push_back(&outputs_.emplace_back(job, wanted, list_, observer).names());

  InputGuard guard;
  IdleKeyReview idle_keys;
  for (const LookGroup& group : list_.groups) {
    GroupOutputs& outputs = *OutputsAt(group.begin);
    if (job.round != nullptr) HoldBackUnsettled(group, outputs);
    for (GroupOutput& output : outputs) {
      if (MoviePlans* movies = output.output().movies()) movies->Add(group, output.grader(), output.chooser());
      guard = output.grader().Guard(group.In(list_.items), std::move(guard));
      std::ranges::move(output.Warnings(), std::back_inserter(warnings_));
      idle_keys.Add(output.SettingsInUse());
      if (!job.depfile.empty()) AddDependencies(group, output);
    }
  }
  std::ranges::move(idle_keys.Warnings(), std::back_inserter(warnings_));

  for (size_t i = 0; i < job.tracks.size(); ++i) {
    if (!track_fits_[i]) throw Error(track_refusals_[i].front());
    guard.Add(job.tracks[i]);
    if (!job.depfile.empty()) depfile_.AddInput(job.tracks[i]);
  }
  guard.Add(list_.items);
  const std::array side_files = {SideFile{job.is_sheet ? job.outputs.front().path : "", "-o", "the sheet"},
                                 SideFile{job.report, "--report", "the report"},
                                 SideFile{job.depfile, "--depfile", "the depfile"}};
  CheckOutputPaths(std::span(names).first(job.is_sheet ? 0 : names.size()), list_.items, guard, side_files);
  for (const SideFile& file : std::span(side_files).subspan(1)) {
    if (job.dry_run && file.path == "-")
      FailUsage("--dry-run lists the frames on standard output, so {} cannot go there", file.flag);
  }
  if (!job.depfile.empty() && std::ranges::all_of(names, &OutputNamer::is_stream))
    FailUsage("--depfile needs an output file to name, and {} is a stream", job.outputs.front().path);
}

std::shared_ptr<GroupOutputs> CheckedJob::OutputsAt(size_t item) {
  const LookGroup& group = *std::ranges::upper_bound(list_.groups, item, {}, &LookGroup::end);
  if (&group == last_group_) return last_outputs_;
  const Graders graders = job_.graders(group.files);
  const auto outputs = std::make_shared<GroupOutputs>();
  BlamingLookFile(group.files, [&] {
    for (size_t i = 0; i < outputs_.size(); ++i) outputs->emplace_back(context_, outputs_[i], group, graders[i]);
  });
  LoadTracks(*outputs);
  last_group_ = &group;
  return last_outputs_ = outputs;
}

std::vector<size_t> CheckedJob::SelectedIn(const ItemRange& range) const {
  std::vector<size_t> selected;
  for (size_t i = range.begin; i < range.end; ++i) {
    if (list_.items[i].selected) selected.push_back(i);
  }
  return selected;
}

// A track serves the outputs that it fits, and must fit one.
void CheckedJob::LoadTracks(GroupOutputs& outputs) {
  for (size_t i = 0; i < job_.tracks.size(); ++i) {
    for (GroupOutput& output : outputs) {
      try {
        output.plan().LoadTrack(job_.tracks[i]);
        track_fits_[i] = true;
      } catch (const Error& error) {
        std::deque<Error>& refusals = track_refusals_[i];
        refusals.insert(output.grader().needs().measurements ? refusals.begin() : refusals.end(), error);
      }
    }
  }
}

void CheckedJob::HoldBackUnsettled(const LookGroup& group, const GroupOutputs& outputs) {
  WatchRound& round = *job_.round;
  for (size_t i = group.begin; i < group.end; ++i) {
    Item& item = list_.items[i];
    if (item.fault == Item::Fault::kNone) {
      std::vector<std::string> paths;
      for (const GroupOutput& output : outputs) std::ranges::move(output.AllFilesOf(i), std::back_inserter(paths));
      if (!round.AreSettled(paths)) item.fault = Item::Fault::kNotReady;
    }
    if (item.fault == Item::Fault::kNone || !item.asked) continue;
    round.WaitFor(item);
    if (!round.is_last()) item.selected = false;
  }
}

void CheckedJob::AddDependencies(const LookGroup& group, GroupOutput& output) {
  const GraderCore& grader = output.grader();
  for (const std::string& path : grader.settings().preset_files) depfile_.AddInput(path);
  for (const auto& [path, stamp] : grader.loaded_files()) depfile_.AddInput(path);

  const OutputNamer& names = output.output().names();
  const std::vector<size_t> selected = SelectedIn(group);
  for (const size_t i : selected) {
    const Item& item = list_.items[i];
    if (!item.is_picture()) continue;
    if (!names.is_stream()) depfile_.AddOutput(names.PathFor(item));
    for (const std::string& path : output.AllFilesOf(i)) depfile_.AddInput(path);
    CaughtError(item.path, [&] {
      for (const std::string& path : grader.look().SourcesFor(item.path).files) depfile_.AddInput(path);
    });
    const MoviePlan* movie = output.output().MovieOf(i);
    if (movie != nullptr) depfile_.AddInput(movie->options.audio);
    // The first header gives the frame rate.
    if (movie != nullptr || output.has_labels() || (grader.needs().measurements && item.sequence != Item::kStill))
      depfile_.AddInput(list_.items[FindSegment(names.segments(), i)->begin].path);
  }
  const Needs measuring = grader.look().needs(Purpose::kMeasure);
  for (const size_t i : output.plan().NeededAhead(selected)) {
    for (const std::string& path : grader.AllFilesOf(list_.items[i], measuring, false)) depfile_.AddInput(path);
  }
}

}  // namespace hdrgrade
