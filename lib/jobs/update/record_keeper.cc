#include "jobs/update/record_keeper.h"

#include <filesystem>

#include "base/fail.h"
#include "base/output_file.h"
#include "base/text.h"
#include "sequence/outputs.h"

namespace hdrgrade {

std::string RecordKeeper::NameOf(const std::string& path, bool is_link, const std::string& output) {
  const std::string real = is_link ? ResolvedPath(path) : path;
  const std::pair folders(FolderPartOf(real), FolderPartOf(output));
  const std::lock_guard lock(mutex_);
  const auto [way, is_new] = ways_.try_emplace(folders);
  if (is_new) {
    const std::filesystem::path to = ResolvedFolderOf(real);
    const std::filesystem::path from = ResolvedFolderOf(output);
    const auto top_of = [](const std::filesystem::path& folder) {
      return folder.string().substr(0, folder.string().find('/', 1));
    };
    const std::string relative = top_of(to) == top_of(from) ? to.lexically_proximate(from) : to;
    way->second = relative == "." ? "" : relative + "/";
  }
  return way->second + FileNameOf(real);
}

void RecordKeeper::Write(const std::string& path, const Facts& facts) {
  if (is_dry_run_) return;
  try {
    if (IsStream(path)) FailFile(path, "is no file");
    WriteWholeFile(path, FormatRecord(facts));
  } catch (const Error& error) {
    const std::lock_guard lock(mutex_);
    if (first_fault_.empty()) first_fault_ = error.what();
  }
}

void RecordKeeper::WriteForOutput(const std::string& output, const Facts& made_from, const FileStamp& stamp,
                                  const OutputFigures& figures) {
  Facts all{ProgramFact()};
  all.insert(all.end(), made_from.begin(), made_from.end());
  std::ranges::move(ResultFacts(stamp.Text(), figures), std::back_inserter(all));
  Write(RecordPathOf(output), all);
}

std::vector<std::string> RecordKeeper::Warnings() const {
  const std::lock_guard lock(mutex_);
  if (first_fault_.empty()) return {};
  return {first_fault_ + "; without its records, --update does the work again next time"};
}

}  // namespace hdrgrade
