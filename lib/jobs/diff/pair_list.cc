#include "jobs/diff/pair_list.h"

#include <filesystem>
#include <map>
#include <set>

#include "base/text.h"
#include "sequence/outputs.h"

namespace hdrgrade {
namespace {

namespace fs = std::filesystem;

bool IsFolder(const std::string& path) {
  std::error_code error;
  return path != "-" && fs::is_directory(path, error);
}

bool IsThere(const std::string& path) {
  std::error_code error;
  return path == "-" || fs::exists(fs::symlink_status(path, error));
}

std::string WithSlash(const std::string& folder) { return folder.ends_with('/') ? folder : folder + "/"; }

// The pictures in a folder, at any depth, but for hidden ones.
class FolderSearch {
 public:
  FolderSearch(const std::string& top, const std::vector<std::string>& left_out) : top_(WithSlash(top)) {
    for (const std::string& folder : left_out) {
      if (!folder.empty()) closed_.insert(ResolvedPath(WithSlash(folder) + "."));
    }
    if (IsFolder(top)) Search("");
  }

  std::set<std::string> names;
  std::map<std::string, std::string> faults;
  std::vector<std::string> other_formats;

 private:
  void Search(const std::string& within) {
    // A link may lead back to a folder that is being searched.
    const auto [own, is_new] = closed_.insert(ResolvedPath(top_ + within + "."));
    if (!is_new && !within.empty()) return;
    std::error_code error;
    for (fs::directory_iterator entry(top_ + within, error); !error && entry != fs::directory_iterator();
         entry.increment(error)) {
      const std::string name = entry->path().filename();
      const std::string extension = Lower(entry->path().extension().string());
      if (name.starts_with('.')) continue;
      if (std::error_code ignored; entry->is_directory(ignored)) {
        Search(within + name + "/");
      } else if (IsImageExtension(extension)) {
        names.insert(within + name);
      } else if (std::ranges::count(Split(kUnreadableImageExtensions, ' '), extension) > 0) {
        other_formats.push_back(within + name);
      }
    }
    if (error && within.empty()) FailFile(top_, "cannot be listed: {}", error.message());
    if (error) faults[within] = fmt::format("{}{}: cannot be listed: {}", top_, within, error.message());
    if (is_new) closed_.erase(own);
  }

  std::string top_;
  std::set<std::string> closed_;
};

PairList PairFolders(const PairSelection& selection) {
  for (const std::string* folder : {&selection.golden, &selection.fresh}) {
    const bool is_golden = folder == &selection.golden;
    if (IsFolder(*folder) || (is_golden && selection.may_lack_goldens && !IsThere(*folder))) continue;
    if (IsThere(*folder)) FailFile(*folder, "is no folder, and the other is one; give two files or two folders");
    FailFile(*folder, "no such folder{}", is_golden ? "; --update makes it from the new pictures" : "");
  }
  FolderSearch golden(selection.golden, {selection.fresh, selection.left_out});
  FolderSearch fresh(selection.fresh, {selection.golden, selection.left_out});
  PairList list;
  for (const auto& [search, top] : {std::pair(&golden, selection.golden), std::pair(&fresh, selection.fresh)}) {
    constexpr size_t kMostNamed = 8;
    std::ranges::sort(search->other_formats);
    if (search->other_formats.empty()) continue;
    list.warnings.push_back(fmt::format("{}: left out, as hdrgrade cannot read their format: {}", top,
                                        JoinSome(search->other_formats, kMostNamed)));
  }
  golden.faults.merge(fresh.faults);
  std::vector<std::string> names;
  std::ranges::set_union(golden.names, fresh.names, std::back_inserter(names));
  for (const auto& [name, fault] : golden.faults) {
    // What lies in it on the other side is neither new nor missing.
    std::erase_if(names, [&, &folder = name](const std::string& other) { return other.starts_with(folder); });
    names.insert(std::ranges::lower_bound(names, name), name);
  }
  list.pairs.reserve(names.size());
  for (const std::string& name : names) {
    list.pairs.push_back({name, WithSlash(selection.golden) + name, WithSlash(selection.fresh) + name,
                          golden.names.contains(name), fresh.names.contains(name),
                          golden.faults.contains(name) ? golden.faults[name] : ""});
  }
  return list;
}

PairList PairFrames(const InputList& golden, const InputList& fresh) {
  PairList list;
  std::map<int64_t, FilePair> by_frame;
  for (const InputList* side : {&golden, &fresh}) {
    list.warnings.insert(list.warnings.end(), side->warnings.begin(), side->warnings.end());
    for (const Item& item : side->items) {
      if (!item.is_picture() || !item.selected) continue;
      const FilePair neither{"", golden.patterns.front().Format(item.frame), fresh.patterns.front().Format(item.frame),
                             false, false};
      FilePair& pair = by_frame.try_emplace(item.frame, neither).first->second;
      (side == &golden ? pair.golden : pair.fresh) = item.path;
      (side == &golden ? pair.has_golden : pair.has_fresh) = item.fault == Item::Fault::kNone;
      pair.name = fs::path(pair.golden).filename();
    }
  }
  for (auto& [frame, pair] : by_frame) list.pairs.push_back(std::move(pair));
  return list;
}

PairList PairUp(const PairSelection& selection) {
  const bool has_folder = IsFolder(selection.golden) || IsFolder(selection.fresh);
  if (!IsThere(selection.golden) && !IsThere(selection.fresh)) {
    const auto is_pattern = [](const std::string& input) { return !ListInputs({{input}}).patterns.empty(); };
    if (is_pattern(selection.golden) && is_pattern(selection.fresh))
      return PairFrames(ListInputs({{selection.golden}, selection.frames}),
                        ListInputs({{selection.fresh}, selection.frames}));
  }
  if (!selection.frames.empty()) FailUsage("--frames needs two sequence patterns, such as shot.####.exr");
  if (has_folder) return PairFolders(selection);
  const std::string name = fs::path(selection.golden == "-" ? selection.fresh : selection.golden).filename();
  return {
      {{name, selection.golden, selection.fresh, !selection.may_lack_goldens || IsThere(selection.golden)}}, false, {}};
}

}  // namespace

PairList ListPairs(const PairSelection& selection) {
  if (selection.golden == "-" && selection.fresh == "-") FailUsage("standard input (-) can be read only once");
  PairList list = PairUp(selection);
  if (list.pairs.empty()) {
    FailUsage("there is no picture to compare in {} or {}{}", selection.golden, selection.fresh,
              list.warnings.empty() ? "" : "; " + list.warnings.front());
  }
  return list;
}

}  // namespace hdrgrade
