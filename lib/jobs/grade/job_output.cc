#include "jobs/grade/job_output.h"

#include "jobs/grade/movie_destination.h"
#include "jobs/grade/picture_destination.h"

namespace hdrgrade {

JobOutput::JobOutput(const GradeJob& job, const GradeJob::Output& output, const InputList& inputs,
                     const Observer& observer)
    : inputs_(inputs), names_(output.path, output.format, inputs), work_(inputs.items.size(), Work::kWrite) {
  if ((job.skip_existing || job.update) && names_.is_stream()) {
    const char* flag = job.round != nullptr ? "--watch" : "--update";
    FailUsage("{} needs output files, and {} is a stream", job.skip_existing ? "--skip-existing" : flag, output.path);
  }
  if (!names_.format().is_movie()) {
    destination_ = NewPictureDestination(names_, inputs, observer);
    return;
  }
  if (!job.selection.shard.empty())
    FailUsage("--shard cannot split the movie {}; grade the shards to pictures, and make the movie from those",
              output.path);
  destination_ =
      NewMovieDestination(movies_.emplace(names_, inputs), names_.format(), inputs, job.encoder_threads, observer);
}

const MoviePlan* JobOutput::MovieOf(size_t item) const {
  if (!movies_) return nullptr;
  const auto index = movies_->IndexOf(item);
  return index ? &movies_->all()[*index] : nullptr;
}

std::optional<JobOutput::File> JobOutput::FileOf(size_t item) const {
  if (const MoviePlan* movie = MovieOf(item)) return File{movie->items.front(), movie->items.back()};
  return inputs_.items[item].fault == Item::Fault::kNone ? std::optional(File{item, item}) : std::nullopt;
}

Work JobOutput::WorkFor(size_t item) const {
  const auto file = FileOf(item);
  return file ? work_[file->first] : Work::kWrite;
}

void JobOutput::SetWork(const File& file, Work work, const std::string& why) {
  work_[file.first] = work;
  if (!why.empty()) why_stale_[file.first] = why;
}

std::string JobOutput::WhyStale(size_t item) const {
  const auto file = FileOf(item);
  const auto why = file ? why_stale_.find(file->first) : why_stale_.end();
  return why != why_stale_.end() ? why->second : "";
}

}  // namespace hdrgrade
