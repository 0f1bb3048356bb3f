#include "ops/finish/caption.h"

#include <algorithm>

#include "base/format.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

constexpr size_t kMaxCaptionBytes = 1024;

std::string MetadataText(std::span<const MetadataItem> metadata, std::string_view name) {
  // No line can show more, and a Cryptomatte manifest can run to megabytes.
  constexpr size_t kKeptAtEachEnd = 1024;
  auto item = std::ranges::find(metadata, name, &MetadataItem::name);
  if (item == metadata.end())
    item = std::ranges::find(metadata, Lower(name), [](const MetadataItem& each) { return Lower(each.name); });
  std::string text = item != metadata.end() ? TextOf(*item) : "";
  if (text.size() > 2 * kKeptAtEachEnd) text.replace(kKeptAtEachEnd, text.size() - 2 * kKeptAtEachEnd, "…");
  return text;
}

// Nothing, if there is no such name.
std::optional<std::string> ValueOf(std::string_view name, const FrameContext& frame) {
  constexpr std::string_view kMeta = "meta:";
  const FrameLabels labels = frame.labels.value_or(FrameLabels());
  if (name == "frame") return frame.number ? std::to_string(*frame.number) : "";
  if (name == "file") return labels.file;
  if (name == "stem") return labels.stem;
  if (name == "dir") return labels.dir;
  if (name == "timecode") return labels.timecode;
  if (name == "layer") return labels.layer;
  if (name == "ev100") return labels.ev100 ? fmt::format("{:.2f}", *labels.ev100) : "";
  if (name.starts_with(kMeta) && name != kMeta) return MetadataText(frame.metadata, name.substr(kMeta.size()));
  return std::nullopt;
}

std::optional<std::string> Expand(std::string_view caption, const FrameContext& frame) {
  if (caption.size() > kMaxCaptionBytes) return std::nullopt;
  std::string text;
  for (size_t at = 0; at < caption.size(); ++at) {
    const char c = caption[at];
    if (c != '{' && c != '}') {
      text += c;
    } else if (at + 1 < caption.size() && caption[at + 1] == c) {
      text += caption[++at];
    } else {
      const size_t close = c == '{' ? caption.find('}', at) : std::string::npos;
      const auto value =
          close != std::string::npos ? ValueOf(caption.substr(at + 1, close - at - 1), frame) : std::nullopt;
      if (!value) return std::nullopt;
      text += *value;
      at = close;
    }
  }
  return text;
}

}  // namespace

const field::Form kCaptionForm{
    "up to 1024 bytes of text, with {frame}, {file}, {stem}, {dir}, {timecode}, {layer}, {ev100} or {meta:NAME}, and "
    "{{ "
    "or }} for a brace",
    R"(^([^{}]|\{\{|\}\}|\{(frame|file|stem|dir|timecode|layer|ev100|meta:[^}]+)\})*$)",
    [](std::string_view caption) { return Expand(caption, {}).has_value(); }};

std::string ExpandCaption(std::string_view caption, const FrameContext& frame) {
  return Expand(caption, frame).value_or("");
}

}  // namespace hdrgrade
