#include "sequence/outputs.h"

#include <algorithm>
#include <cctype>
#include <filesystem>

#include "base/text.h"
#include "io/layers/cryptomatte.h"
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
  std::erase_if(start, [](char c) { return c <= ' ' || c > '~'; });
  const size_t colon = start.find("\":");
  return start.starts_with('{') && (colon == std::string::npos || start[colon + 2] == '"');
}

}  // namespace

std::string ResolvedPath(const std::string& path) {
  std::error_code error;
  const fs::path resolved = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? path : resolved.string();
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
    FileLayout layout;
    try {
      layout = DescribeImage(*InputFile::Open(image), INT64_MAX);
    } catch (const Error&) {
      continue;
    }
    for (const Cryptomatte& cryptomatte : DeclaredCryptomattes(layout.AllAttributes())) {
      if (const auto identity = IdentityOf(cryptomatte.SidecarOf(image), kStandardInput)) files_.push_back(*identity);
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

OutputNamer::OutputNamer(const std::string& output, const std::string& format, const InputList& list)
    : list_(list), template_(output), is_stream_(IsStream(output)) {
  if (output.empty()) FailUsage("the output's name is empty");
  if (std::error_code error; !is_stream_ && (output.ends_with('/') || fs::is_directory(output, error))) {
    const std::string extension = format.empty() ? "png" : Lower(format.substr(format.starts_with('.') ? 1 : 0));
    format_ = &FindOutputFormat(extension, "--format");
    template_ = output + (output.ends_with('/') ? "" : "/") + std::string(kStem) + "." + extension;
    return;
  }
  format_ = &FormatOfOutput(output, format);
  if (is_stream_ && format_->is_movie()) FailUsage("a movie needs a file, and {} is a stream", output);
  if (is_stream_) return;
  // For stills, $F and @@ are as likely to be part of a name.
  pattern_ = list.patterns.empty() ? FramePattern::Parse(output) : FramePattern::ParseAnySpelling(output);
  // For one file, a name such as take#2.png is just a name.
  if (pattern_ && list.is_one_file && pattern_->padding == 1) pattern_.reset();
  if (pattern_ && format_->is_movie())
    FailUsage("the output {} has a place for a frame number, but a movie holds all of the frames", output);
  for (const Item& item : list.items) {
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
    if (word == kStem || word.size() == 2 || !std::all_of(word.begin() + 1, word.end() - 1, is_word) ||
        fs::is_directory(template_.substr(0, template_.find('/', close)), error))
      continue;
    return fmt::format("{} stays in the output's name as it is; only {} is replaced, and a frame pattern such as ####",
                       word, kStem);
  }
  return {};
}

std::string OutputNamer::PathFor(const Item& item) const {
  if (is_stream_) return template_;
  if (!format_->is_movie()) return FillTemplate(template_, pattern_, item);
  // A movie's stem goes without the frame's number.
  std::string stem = item.Stem();
  if (stem.empty()) stem = fs::path(ResolvedPath(item.path)).parent_path().filename();
  return WithStem(template_, stem.empty() ? "movie" : stem, true);
}

std::vector<Segment> OutputNamer::Segments() const { return SegmentsOf(list_, format_->is_movie() && !has_stem()); }

std::vector<size_t> OutputNamer::ItemsThatStartFiles() const {
  std::vector<size_t> starts;
  if (format_->is_movie()) {
    for (const Segment& segment : Segments()) starts.push_back(segment.begin);
    return starts;
  }
  for (size_t i = 0; i < list_.items.size() && (!is_stream_ || starts.empty()); ++i) {
    if (list_.items[i].asked && list_.items[i].fault == Item::Fault::kNone) starts.push_back(i);
  }
  return starts;
}

void CheckOutputPaths(std::span<const OutputNamer* const> outputs, const std::vector<Item>& items,
                      const InputGuard& inputs, const std::string& report) {
  // A hash stands in for the path, of which there may be a million. The report comes after the last output.
  struct Claim {
    size_t hash;
    size_t output;
    size_t item;
  };
  std::vector<Claim> claims;
  const auto path_of = [&](const Claim& claim) {
    return claim.output < outputs.size() ? outputs[claim.output]->PathFor(items[claim.item]) : report;
  };
  const auto add = [&](Claim claim) {
    const std::string path = path_of(claim);
    inputs.Check(path);
    claim.hash = std::hash<std::string>()(ResolvedPath(path == "-" ? kStandardOutputPath : path));
    claims.push_back(claim);
  };
  // The other shards' frames count too, so that every shard gives the same verdict.
  for (size_t output = 0; output < outputs.size(); ++output) {
    for (const size_t item : outputs[output]->ItemsThatStartFiles()) add({0, output, item});
  }
  if (!report.empty() && report != kNullDevice) add({0, outputs.size(), 0});

  std::ranges::sort(claims, {}, [](const Claim& claim) { return std::tuple(claim.hash, claim.output, claim.item); });
  const auto first = std::ranges::adjacent_find(claims, {}, &Claim::hash);
  if (first == claims.end()) return;
  const Claim& second = first[1];
  if (first->output != second.output && second.output < outputs.size())
    FailUsage("two outputs would both be written to {}", path_of(second));
  const OutputNamer& names = *outputs[first->output];
  const char* advice = "for several outputs give a folder (ending in /), {stem} or a frame pattern";
  if (second.output == outputs.size()) {
    advice = "give --report another name";
  } else if (names.has_stem()) {
    advice = "their names are alike, so grade them in separate runs to separate folders, or rename one";
  } else if (names.format().is_movie()) {
    advice =
        "a movie takes one sequence, or only stills, and with a folder (ending in /) or {stem} each name gets its own";
  }
  FailUsage("{} and {} would both be written to {}; {}", items[first->item].path,
            second.output < outputs.size() ? items[second.item].path : "the report", path_of(second), advice);
}

}  // namespace hdrgrade
