#include "sequence/folder_search.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>
#include <unordered_set>

#include "base/fail.h"
#include "base/system.h"
#include "base/text.h"
#include "io/reader.h"

namespace hdrgrade {
namespace {

namespace fs = std::filesystem;

// Links can lead to one folder by more ways than there is time to follow.
constexpr size_t kMaxFolders = 1'000'000;

// `folder` is empty or ends in a slash. Returns false if it cannot be listed.
bool ForEachEntry(const std::string& folder,
                  const std::function<void(const std::string& name, bool is_folder)>& visit) {
  std::error_code error;
  for (fs::directory_iterator entry(folder.empty() ? "." : folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    std::error_code ignored;
    visit(entry->path().filename(), entry->is_directory(ignored));
  }
  return !error;
}

// Numbered files in the order of their numbers.
auto NaturalOrder(const std::string& path) {
  const auto pattern = FramePattern::Guess(path);
  return std::tuple(pattern ? pattern->prefix : path, pattern ? pattern->Match(path).value_or(0) : 0, path);
}

std::string_view WithoutExtension(std::string_view name) { return name.substr(0, name.rfind('.')); }

bool HasExtensionAmong(std::string_view name, std::string_view extensions) {
  return std::ranges::count(Split(extensions, ' '), Lower(name.substr(WithoutExtension(name).size()))) > 0;
}

// What one folder holds, by name, apart from what is hidden.
struct Listing {
  explicit Listing(const std::string& folder) {
    std::unordered_set<std::string> renders;
    is_complete = ForEachEntry(folder, [&](const std::string& name, bool is_folder) {
      if (name.starts_with('.')) return;
      if (is_folder) {
        folders.push_back(name);
      } else if (IsImageExtension(std::string_view(name).substr(WithoutExtension(name).size()))) {
        pictures.push_back(name);
        if (HasExtensionAmong(name, ".exr")) renders.emplace(WithoutExtension(name));
      } else if (HasExtensionAmong(name, kUnreadableImageExtensions)) {
        unreadable.insert(name);
      }
    });
    std::ranges::sort(pictures);
    // Corona's own copy of a render counts unless there is a plain EXR too.
    std::erase_if(pictures, [&](const std::string& name) {
      return HasExtensionAmong(name, ".cxr") && !renders.emplace(WithoutExtension(name)).second;
    });
    // A picture beside a render of the same name is that render's preview, or an earlier grade of it.
    std::erase_if(pictures, [&](const std::string& name) {
      return HasExtensionAmong(name, ".png .jpg .jpeg .webp") && renders.contains(std::string(WithoutExtension(name)));
    });
  }

  std::vector<std::string> pictures;
  std::vector<std::string> folders;
  std::set<std::string> unreadable;
  bool is_complete = false;
};

class FolderSearch {
 public:
  FolderSearch(const InputSelection& selection, std::vector<std::string>& warnings,
               const std::function<void(FoundPictures)>& take)
      : selection_(selection), warnings_(warnings), take_(take) {}

  void Run(const std::string& input) {
    // A link to a folder that holds the input is a loop too.
    std::error_code error;
    for (fs::path above = fs::canonical(input, error); selection_.recursive && above.has_relative_path();) {
      above = above.parent_path();
      ancestors_.push_back(IdentityOfFolder(above));
    }
    Search(input, "", {});
    if (!has_found_any_) Take({{input}, std::nullopt, nullptr, {}, Item::Fault::kEmptyFolder});
  }

 private:
  // A subfolder, a still, or the numbered files that share a name.
  struct Entry {
    std::string name;
    std::vector<std::string> paths = {};
    std::optional<FramePattern> pattern = std::nullopt;
  };

  void Take(FoundPictures found) {
    has_found_any_ = true;
    take_(std::move(found));
  }

  // Notes where this folder's outputs go, and returns whether that is the folder itself.
  bool NoteOutputFolders(const std::optional<FileIdentity>& own, const std::string& dir) {
    if (!selection_.output_folders) return false;
    bool takes_its_outputs = false;
    for (const std::string& folder : selection_.output_folders(dir)) {
      const auto identity = IdentityOfFolder(folder);
      takes_its_outputs = takes_its_outputs || identity == own;
      if (identity && identity != own) output_folders_.insert(*identity);
    }
    return takes_its_outputs;
  }

  static std::vector<Entry> EntriesOf(const std::string& folder, std::vector<std::string> pictures,
                                      const std::vector<std::string>& subfolders) {
    std::vector<Entry> entries;
    std::map<std::tuple<std::string, std::string, std::string>, size_t> sequences;
    for (std::string& path : pictures) {
      const auto pattern = FramePattern::Guess(path);
      size_t index = entries.size();
      if (pattern && pattern->Match(path)) {
        // The extension may be in any case.
        const std::string& suffix = pattern->suffix;
        index = sequences.try_emplace({pattern->prefix, std::string(WithoutExtension(suffix)), Lower(suffix)}, index)
                    .first->second;
        if (index == entries.size()) entries.push_back({path.substr(folder.size()), {}, pattern});
      } else {
        entries.push_back({path.substr(folder.size())});
      }
      entries[index].paths.push_back(std::move(path));
    }
    for (const std::string& name : subfolders) entries.push_back({name});
    std::ranges::sort(entries, ComesBefore, &Entry::name);
    return entries;
  }

  void Search(const std::string& path, const std::string& dir, const LookFiles& above) {
    const std::string folder = path.ends_with('/') ? path : path + "/";
    const auto identity = IdentityOfFolder(folder);
    if (identity && !dir.empty() &&
        (output_folders_.contains(*identity) || std::ranges::count(ancestors_, identity) > 0))
      return;
    if (++folders_ > kMaxFolders) FailUsage("{}: the search has passed the limit of {} folders", path, kMaxFolders);

    const LookFiles look_files = WithLookFile(above, folder, selection_);
    const auto subfolder = dir.empty() ? nullptr : std::make_shared<const std::string>(dir);
    Listing listing(folder);
    if (!listing.is_complete) Take({{path}, std::nullopt, subfolder, look_files, Item::Fault::kEmptyFolder});
    if (!listing.unreadable.empty()) {
      warnings_.push_back(fmt::format("{}: left out, as hdrgrade cannot read their format: {}", path,
                                      JoinSome({listing.unreadable.begin(), listing.unreadable.end()}, 8)));
    }
    std::vector<std::string> pictures = std::move(listing.pictures);
    for (std::string& picture : pictures) picture.insert(0, folder);
    if (!dir.empty()) NoteOutputFolders(std::nullopt, "");  // Another shard may only just have made them.
    const bool takes_its_outputs = NoteOutputFolders(identity, dir);
    std::erase_if(pictures, [&](const std::string& picture) {
      return selection_.is_earlier_output && selection_.is_earlier_output(picture, takes_its_outputs);
    });

    if (!selection_.recursive) {
      if (!pictures.empty()) Take({InNaturalOrder(pictures), std::nullopt, subfolder, look_files});
      return;
    }
    const auto dir_of = [&](const std::string& name) { return dir.empty() ? name : dir + "/" + name; };
    // A subfolder's outputs may lie beside it, and come first.
    for (const std::string& name : listing.folders) NoteOutputFolders(IdentityOfFolder(folder + name), dir_of(name));
    ancestors_.push_back(identity);
    for (Entry& entry : EntriesOf(folder, std::move(pictures), listing.folders)) {
      if (entry.paths.empty()) {
        Search(folder + entry.name, dir_of(entry.name), look_files);
      } else {
        Take({std::move(entry.paths), entry.pattern, subfolder, look_files});
      }
    }
    ancestors_.pop_back();
  }

  static std::vector<std::string> InNaturalOrder(const std::vector<std::string>& paths) {
    std::vector<decltype(NaturalOrder(""))> keys(paths.size());
    std::ranges::transform(paths, keys.begin(), NaturalOrder);
    std::ranges::sort(keys);
    std::vector<std::string> sorted;
    sorted.reserve(keys.size());
    for (auto& [prefix, number, path] : keys) sorted.push_back(std::move(path));
    return sorted;
  }

  const InputSelection& selection_;
  std::vector<std::string>& warnings_;
  const std::function<void(FoundPictures)>& take_;
  std::vector<std::optional<FileIdentity>> ancestors_;
  std::set<FileIdentity> output_folders_;
  size_t folders_ = 0;
  bool has_found_any_ = false;
};

}  // namespace

void SearchFolder(const std::string& input, const InputSelection& selection, std::vector<std::string>& warnings,
                  const std::function<void(FoundPictures)>& take) {
  FolderSearch(selection, warnings, take).Run(input);
}

std::vector<std::string> FilesMatching(const FramePattern& pattern, const std::string& input) {
  const std::string folder = pattern.prefix.substr(0, pattern.prefix.rfind('/') + 1);
  std::vector<std::string> paths;
  ForEachEntry(folder, [&](const std::string& name, bool is_folder) {
    if (std::string path = folder + name; !is_folder && pattern.Match(path)) paths.push_back(std::move(path));
    if (paths.size() > kMaxSequenceFrames)
      FailUsage("{} matches more than the limit of {} frames", input, kMaxSequenceFrames);
  });
  return paths;
}

LookFiles WithLookFile(LookFiles above, const std::string& folder, const InputSelection& selection) {
  if (selection.look_file.empty()) return above;
  // With a folder, no name is taken for a built-in preset's. A link that leads nowhere counts, and is refused later.
  std::string path = (folder.empty() ? "./" : folder) + selection.look_file;
  if (std::error_code error; fs::exists(fs::symlink_status(path, error))) above.push_back(std::move(path));
  return above;
}

}  // namespace hdrgrade
