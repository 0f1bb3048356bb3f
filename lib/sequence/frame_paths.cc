#include "sequence/frame_paths.h"

#include <filesystem>

namespace hdrgrade {
namespace {

bool IsThere(const std::string& path) {
  std::error_code error;
  return std::filesystem::exists(path, error);
}

}  // namespace

std::string WithNames(std::string text, const PathNames& names, bool starts_path) {
  const auto separates = [&](size_t at) {
    return at < text.size() && kNameSeparators.find(text[at]) != std::string::npos;
  };
  for (size_t at = text.find('{'); at != std::string::npos; at = text.find('{', at)) {
    const bool is_stem = text.compare(at, kStem.size(), kStem) == 0;
    if (!is_stem && text.compare(at, kDir.size(), kDir) != 0) {
      ++at;
      continue;
    }
    const std::string& name = is_stem ? names.stem : names.dir;
    text.replace(at, (is_stem ? kStem : kDir).size(), name);
    at += name.size();
    if (!name.empty()) continue;
    if (at == 0 ? starts_path : text[at - 1] == '/') {
      if (separates(at) || text[at] == '/') text.erase(at, 1);
    } else if (at > 0 && separates(at - 1) && separates(at)) {
      text.erase(--at, 1);
    }
  }
  return text;
}

std::string FillTemplate(const std::string& path, const std::optional<FramePattern>& pattern, const Item& item) {
  if (!pattern) {
    return WithNames(path, {item.path == "-" ? "stdin" : std::filesystem::path(item.path).stem().string(), item.dir()},
                     true);
  }
  const PathNames names{item.Stem(), item.dir()};
  return FramePattern{WithNames(pattern->prefix, names, true), WithNames(pattern->suffix, names, false),
                      pattern->padding}
      .Format(item.number_in_name().value_or(0));
}

bool HasPlaceForName(const std::string& path) {
  return path.find(kStem) != std::string::npos || path.find(kDir) != std::string::npos;
}

bool VariesByFrame(const std::string& path) {
  return (HasPlaceForName(path) || FramePattern::ParseAnySpelling(path)) && !IsThere(path);
}

std::optional<std::string> PathForFrame(const std::string& path, const Item& item) {
  constexpr int kMostDigits = 9;
  if (!VariesByFrame(path)) return path;
  std::optional<FramePattern> pattern = FramePattern::ParseAnySpelling(path);
  if (pattern && !item.number_in_name()) return std::nullopt;
  const std::string as_written = FillTemplate(path, pattern, item);
  if (!pattern || IsThere(as_written)) return as_written;
  // As in an input's pattern, any padding matches.
  for (pattern->padding = 1; pattern->padding <= kMostDigits; ++pattern->padding) {
    if (std::string padded = FillTemplate(path, pattern, item); IsThere(padded)) return padded;
  }
  return as_written;
}

}  // namespace hdrgrade
