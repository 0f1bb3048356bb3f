#pragma once

#include "jobs/grader_core.h"
#include "jobs/update/record_keeper.h"
#include "preset/used_settings.h"

namespace hdrgrade {

// What one picture, or one frame of a movie, is made from.
struct FrameFacts {
  // Gives them in a record's order. The look's are left out if they are `told`, which holds those of a movie's frame
  // before.
  Facts InOrder(Facts& told) &&;

  Facts own;
  Facts of_look;
};

// Tells what one output's pictures and measurements are made from, under one look. No pixel is read for it. Safe from
// several threads.
class Recipe {
 public:
  // `settings` are from AsUsed, and `needs` are those of all frames. The grader and the keeper must outlive it.
  Recipe(const GraderCore& grader, Settings settings, Needs needs, bool keeps_layers, MeasurementSet measurements,
         RecordKeeper& keeper);

  // `values` are the frame's own. Not set if a file is a pipe, of which nothing can be known.
  std::optional<FrameFacts> SourcesOf(const Item& item, const std::string& output, NamedValues values);
  // The same for what is no frame's.
  std::optional<Facts> FactsOf(const Sources& sources, const std::string& output) const;
  Facts AppliedTo(const FrameContext& context, const AppliedExposure& exposure) const;

  // Looks beside each of the outputs that the frame goes to, and keeps what is measured beside the first. An output has
  // one record for each frame, unless it `mixes_meterings`, as a sheet may.
  ExposurePlan::Remembered Recall(const Item& item, std::span<const std::string> outputs, bool mixes_meterings);

 private:
  std::shared_ptr<const UsedSettings::Values> SettingsAt(const Item& item);
  // Returns false for a pipe.
  bool AddFile(const std::string& path, const std::string& output, Facts& facts) const;

  const GraderCore& grader_;
  const Settings settings_;
  const Needs needs_;
  const Needs measuring_needs_;
  const bool keeps_layers_;
  const MeasurementSet measurements_;
  RecordKeeper& keeper_;
  std::once_flag is_described_;
  std::unique_ptr<UsedSettings> used_;  // Made when it is first needed.
};

}  // namespace hdrgrade
