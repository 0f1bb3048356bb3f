#include "jobs/grade/looks.h"

namespace hdrgrade {

Graders LookLoader::Load(const std::vector<Settings>& outputs, const LookFiles& files) {
  Graders graders;
  BlamingLookFile(files, [&] {
    for (const Settings& settings : outputs)
      graders.push_back(std::make_shared<const GraderCore>(settings, max_pixels_, &luts_));
  });
  return graders;
}

Graders Looks::For(const LookFiles& files) {
  if (!last_.empty() && files == last_files_) return last_;
  auto known = settings_.find(files);
  if (known == settings_.end()) known = settings_.emplace(files, settings_for_(files)).first;
  last_ = loader_.Load(known->second, files);
  last_files_ = files;
  return last_;
}

}  // namespace hdrgrade
