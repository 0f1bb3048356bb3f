#include "sequence/outputs.h"

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <set>

#include "base/file_stamp.h"
#include "base/text.h"
#include "io/reader.h"
#include "sequence/frame_paths.h"

namespace hdrgrade {
namespace {

namespace fs = std::filesystem;

const Format& FormatOfOutput(const std::string& output, std::string_view format) {
  const std::string extension = fs::path(output).extension();
  if (IsTerminal(output)) FailUsage("will not write an image to a terminal; redirect or pipe it, or give -o a file");
  if (format.empty()) return FindOutputFormat(extension.empty() && IsStream(output) ? "png" : extension, output);
  const Format& named = FindOutputFormat(format, "--format");
  if (!extension.empty() && !IsStream(output) && &FindOutputFormat(extension, output) != &named) {
    FailUsage("--format is {}, but the output {} has another extension", format, output);
  }
  return named;
}

// A JSON object that is empty or starts with a text, in any encoding. Reports and tracks start with a number.
bool LooksLikeManifest(const std::string& path) {
  constexpr size_t kSniffed = 4096;
  std::string start;
  try {
    start = InputFile::Open(path)->ReadUpTo(0, kSniffed);
  } catch (const Error&) {
    return false;
  }
  const auto is_padding = [](char c) { return c <= ' ' || c > '~'; };
  if (const auto first = std::ranges::find_if_not(start, is_padding); first == start.end() || *first != '{')
    return false;
  std::erase_if(start, is_padding);
  const size_t colon = start.find("\":");
  return colon == std::string::npos || start[colon + 2] == '"';
}

bool IsFolderOutput(const std::string& output) {
  std::error_code error;
  return !IsStream(output) && (output.ends_with('/') || fs::is_directory(output, error));
}

// The folder's outputs mirror the input's tree, unless {dir} has a place in its name.
std::string MirroringFolder(const std::string& folder) {
  const std::string mirror = folder.find(kDir) == std::string::npos ? std::string(kDir) + "/" : "";
  return folder + (folder.ends_with('/') ? "" : "/") + mirror;
}

// As ResolvedPath, for many files of few folders.
class PathResolver {
 public:
  std::string Resolve(const std::string& path) {
    const FileStamp stamp = FileStamp::Of(path);
    if (stamp.is_link || stamp.kind == FileStamp::Kind::kOther) return ResolvedPath(path);
    const size_t name = path.rfind('/') + 1;
    if (resolved_.empty() || path.compare(0, name, folder_) != 0) {
      folder_ = path.substr(0, name);
      resolved_ = fs::path(ResolvedFolderOf(path)) / "";
    }
    return resolved_ + path.substr(name);
  }

 private:
  std::string folder_;
  std::string resolved_;
};

// Stands in for a name that is empty, where a file would have none.
std::string FolderNameOf(const Item& item) {
  const std::string name = fs::path(ResolvedPath(item.path)).parent_path().filename();
  return name.empty() ? "movie" : name;
}

}  // namespace

std::string ResolvedPath(const std::string& path) {
  std::error_code error;
  const fs::path resolved = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? path : resolved.string();
}

std::string ResolvedFolderOf(const std::string& path) {
  const fs::path folder = ResolvedPath(path.substr(0, path.rfind('/') + 1) + ".");
  return folder.has_filename() ? folder : folder.parent_path();
}

void InputGuard::AddImage(const std::string& path) {
  const size_t known = files_.size();
  Add(path);
  if (files_.size() > known && path != "-") images_.push_back(path);
}

void InputGuard::Add(const std::vector<Item>& items) {
  for (const Item& item : items) AddImage(item.path);
}

void InputGuard::AddManifests() const {
  for (const std::string& image : std::exchange(images_, {})) {
    for (const std::string& manifest : ManifestFilesOf(image)) {
      if (const auto identity = IdentityOf(manifest, kStandardInput)) files_.push_back(*identity);
    }
    sorted_ = false;
  }
}

void InputGuard::Add(const std::string& path) {
  if (const auto identity = IdentityOf(path, kStandardInput)) files_.push_back(*identity);
  sorted_ = false;
}

void InputGuard::Check(const std::string& output) const {
  CheckOutputDescriptor(output);
  // A path through a folder that is yet to be made, such as new/../in.exr, leads nowhere until it is resolved.
  const std::string path = output.find("..") != std::string::npos ? ResolvedPath(output) : output;
  const auto identity = IdentityOf(path, kStandardOutput);
  if (identity && !images_.empty() && !IsStream(path) && LooksLikeManifest(path)) AddManifests();
  if (!std::exchange(sorted_, true)) std::ranges::sort(files_);
  if (identity && std::ranges::binary_search(files_, *identity))
    FailUsage("{}: is also an input, and inputs are never overwritten", output);
}

const Format& FormatOfPicture(const std::string& output) {
  const Format& format = FormatOfOutput(output, "");
  if (format.is_movie()) FailUsage("{}: is a movie, and only a picture can be written here", output);
  return format;
}

std::optional<std::string> OutputFolderFor(const std::string& output, const std::string& dir) {
  const bool is_folder = IsFolderOutput(output);
  if (!is_folder && !HasPlaceForName(output) && !FramePattern::ParseAnySpelling(output)) return std::nullopt;
  const std::string whole = is_folder ? MirroringFolder(output) : output;
  const std::string folder = WithNames(whole.substr(0, whole.rfind('/', whole.find(kStem)) + 1), {"", dir}, true);
  return folder.empty() ? "." : folder;
}

OutputNamer::OutputNamer(const std::string& output, const std::string& format, const InputList& list)
    : list_(list), template_(output), is_stream_(IsStream(output)), is_named_by_dir_(fs::path(output).stem() == kDir) {
  if (output.empty()) FailUsage("the output's name is empty");
  ChooseFormat(output, format);
  segments_ = SegmentsOf(list, format_->is_movie() && !has_stem());
}

void OutputNamer::ChooseFormat(const std::string& output, const std::string& format) {
  if (IsFolderOutput(output)) {
    const std::string extension = format.empty() ? "png" : Lower(format.substr(format.starts_with('.') ? 1 : 0));
    format_ = &FindOutputFormat(extension, "--format");
    template_ = MirroringFolder(output) + std::string(kStem) + "." + extension;
    return;
  }
  format_ = &FormatOfOutput(output, format);
  if (is_stream_ && format_->is_movie()) FailUsage("a movie needs a file, and {} is a stream", output);
  if (is_stream_) return;
  // For stills, $F and @@ are as likely to be part of a name.
  pattern_ = list_.patterns.empty() ? FramePattern::Parse(output) : FramePattern::ParseAnySpelling(output);
  // For one file, a name such as take#2.png is just a name.
  if (pattern_ && list_.is_one_file && pattern_->padding == 1) pattern_.reset();
  if (pattern_ && format_->is_movie())
    FailUsage("the output {} has a place for a frame number, but a movie holds all of the frames", output);
  for (const Item& item : list_.items) {
    if (pattern_ && item.fault == Item::Fault::kNone && !item.number_in_name()) {
      FailUsage("the output {} has a place for a frame number, but {} has none", output, item.path);
    }
  }
}

bool OutputNamer::has_stem() const { return template_.find(kStem) != std::string::npos; }

std::string OutputNamer::TemplateWarning() const {
  const auto is_word = [](char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || c == ':'; };
  for (size_t open = template_.find('{'); open != std::string::npos; open = template_.find('{', open + 1)) {
    const size_t close = template_.find('}', open);
    if (close == std::string::npos) break;
    const std::string word = template_.substr(open, close + 1 - open);
    // A folder that is there has its name on purpose.
    std::error_code error;
    if (HasPlaceForName(word) || word.size() == 2 || !std::all_of(word.begin() + 1, word.end() - 1, is_word) ||
        fs::is_directory(template_.substr(0, template_.find('/', close)), error))
      continue;
    return fmt::format(
        "{} stays in the output's name as it is; only {} and {} are replaced, and a frame pattern such as ####", word,
        kStem, kDir);
  }
  return {};
}

std::string OutputNamer::PathFor(const Item& item) const {
  if (is_stream_) return template_;
  if (!item.subfolder && is_named_by_dir_) return WithNames(template_, {item.Stem(), FolderNameOf(item)}, true);
  if (!format_->is_movie()) return FillTemplate(template_, pattern_, item);
  // A movie's stem goes without the frame's number.
  const std::string stem = item.Stem();
  return WithNames(template_, {stem.empty() && has_stem() ? FolderNameOf(item) : stem, item.dir()}, true);
}

std::vector<size_t> OutputNamer::ItemsThatStartFiles() const {
  std::vector<size_t> starts;
  if (format_->is_movie()) {
    std::set<std::string> reels;
    for (const Segment& segment : segments_) {
      if (has_stem() || reels.insert(PathFor(list_.items[segment.begin])).second) starts.push_back(segment.begin);
    }
    return starts;
  }
  for (size_t i = 0; i < list_.items.size() && (!is_stream_ || starts.empty()); ++i) {
    if (list_.items[i].asked && list_.items[i].fault == Item::Fault::kNone) starts.push_back(i);
  }
  return starts;
}

void CheckOutputPaths(std::span<const OutputNamer* const> outputs, const std::vector<Item>& items,
                      const InputGuard& inputs, std::span<const SideFile> side_files) {
  // A hash stands in for the path, of which there may be a million. The side files come after the last output.
  struct Claim {
    size_t hash;
    size_t output;
    size_t item;
  };
  std::vector<Claim> claims;
  PathResolver resolver;
  const auto path_of = [&](const Claim& claim) {
    return claim.output < outputs.size() ? outputs[claim.output]->PathFor(items[claim.item])
                                         : side_files[claim.item].path;
  };
  const auto add = [&](Claim claim) {
    const std::string path = path_of(claim);
    inputs.Check(path);
    claim.hash = std::hash<std::string>()(resolver.Resolve(path == "-" ? kStandardOutputPath : path));
    claims.push_back(claim);
  };
  // The other shards' frames count too, so that every shard gives the same verdict.
  for (size_t output = 0; output < outputs.size(); ++output) {
    for (const size_t item : outputs[output]->ItemsThatStartFiles()) add({0, output, item});
  }
  for (size_t i = 0; i < side_files.size(); ++i) {
    if (!side_files[i].path.empty() && side_files[i].path != kNullDevice) add({0, outputs.size(), i});
  }

  std::ranges::sort(claims, {}, [](const Claim& claim) { return std::tuple(claim.hash, claim.output, claim.item); });
  const auto first = std::ranges::adjacent_find(claims, {}, &Claim::hash);
  if (first == claims.end()) return;
  const Claim& second = first[1];
  if (first->output != second.output && second.output < outputs.size())
    FailUsage("two outputs would both be written to {}", path_of(second));
  const auto name_of = [&](const Claim& claim) {
    return claim.output < outputs.size() ? items[claim.item].path : side_files[claim.item].name;
  };
  std::string advice = "for several outputs give a folder (ending in /), {stem} or a frame pattern";
  if (second.output == outputs.size()) {
    advice = fmt::format("give {} another name", side_files[second.item].flag);
  } else if (items[first->item].dir() != items[second.item].dir()) {
    advice = "put {dir} in the output's name, which stands for each one's folder";
  } else if (outputs[first->output]->has_stem()) {
    advice = "their names are alike, so grade them in separate runs to separate folders, or rename one";
  }
  FailUsage("{} and {} would both be written to {}; {}", name_of(*first), name_of(second), path_of(second), advice);
}

}  // namespace hdrgrade
