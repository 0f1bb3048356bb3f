#include "preset/unity/asset.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <limits>

#include "base/fail.h"
#include "base/input_file.h"
#include "base/module.h"
#include "base/numbers.h"
#include "base/text.h"

namespace hdrgrade::unity {
namespace {

using Kind = YamlNode::Kind;

// A profile of the largest size has about 1.3 million nodes.
constexpr YamlLimits kYamlLimits{.depth = 32, .nodes = 2'000'000};
constexpr std::string_view kObjectHeader = "--- !u!";

std::string ExtensionOf(const std::string& path) { return Lower(std::filesystem::path(path).extension().string()); }

bool MayBeJson(std::string_view text) { return Trim(text).starts_with('{') || Trim(text).starts_with('/'); }

[[noreturn]] void FailScene(const std::string& source) {
  FailUsage("{}: is a scene or prefab; give the profile that its Volume names, which is an .asset file", source);
}

// Calls `visit` with each line's number and text.
template <class Visit>
void ForEachLine(std::string_view text, const Visit& visit) {
  for (size_t start = 0, number = 1; start < text.size(); ++number) {
    const size_t end = std::min(text.find('\n', start), text.size());
    visit(number, text.substr(start, end - start));
    start = end + 1;
  }
}

void RefuseWhatIsNoYaml(std::string_view text, const std::string& source) {
  if (IsLfsPointer(Trim(text))) FailUsage("{}: {}", source, LfsPointerCause("the file itself"));
  if (text.find('\0') != std::string::npos && !Trim(text).starts_with("%YAML")) {
    FailUsage("{}: is binary; in Unity's Project Settings, under Editor, set Asset Serialization to Force Text",
              source);
  }
  ForEachLine(text, [&](size_t number, std::string_view line) {
    if (line.starts_with("<<<<<<<") || line.starts_with("=======") || line.starts_with(">>>>>>>"))
      FailUsage("{}: line {}: holds the markers of a merge conflict", source, number);
  });
}

// Unity declares its tag only for the first document, and puts a word after some anchors. Spaces take their place.
void BlankHeaders(std::string& text) {
  ForEachLine(text, [&](size_t /*number*/, std::string_view line) {
    if (!line.starts_with(kObjectHeader)) return;
    const auto blank = [&](size_t from, size_t to) {
      const auto first = text.begin() + (line.data() - text.data());
      std::fill(first + Int(std::min(from, line.size())), first + Int(std::min(to, line.size())), ' ');
    };
    blank(line.find('!'), line.find_first_of(" \t", kObjectHeader.size()));
    blank(line.find(" stripped"), line.size());
  });
}

// They come with text that was copied from a web page.
void BlankNoBreakSpaces(std::string& text) {
  size_t kept = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    const bool is_no_break = text[i] == '\xC2' && text[i + 1] == '\xA0';
    text[kept++] = is_no_break ? ' ' : text[i];
    i += is_no_break ? 1 : 0;
  }
  text.resize(kept);
}

std::vector<YamlNode> ParseDocuments(std::string_view bytes, const std::string& source) {
  if (bytes.size() > kMaxAssetBytes) FailUsage("{}: longer than the limit of {} MiB", source, kMaxAssetBytes >> 20);
  std::string text = DecodeTextFile(bytes);
  RefuseWhatIsNoYaml(text, source);
  BlankNoBreakSpaces(text);
  BlankHeaders(text);
  const auto* yaml = static_cast<const YamlModule*>(LoadModule("yaml", source + ": reading a Unity profile"));
  try {
    return yaml->parse(text, kYamlLimits);
  } catch (const std::runtime_error& error) {
    const bool has_tabs = text.find("\n\t") != std::string::npos;
    FailUsage("{}: {}{}", source, error.what(), has_tabs ? "; YAML is indented with spaces, not tabs" : "");
  }
}

}  // namespace

bool IsAsset(std::string_view bytes, const std::string& path) {
  const std::string decoded = DecodeTextFile(bytes);
  const std::string_view text = Trim(decoded);
  if (IsLfsPointer(text)) return true;
  for (const std::string_view mark : {std::string_view("%YAML"), std::string_view("%TAG"), kObjectHeader}) {
    if (text.starts_with(mark)) return true;
  }
  const std::string extension = ExtensionOf(path);
  return !MayBeJson(text) && (extension == ".asset" || extension == ".meta");
}

void RefuseSceneName(const std::string& path) {
  constexpr size_t kStartBytes = 4096;
  const std::string extension = ExtensionOf(path);
  std::error_code error;
  if ((extension != ".unity" && extension != ".prefab") || !std::filesystem::is_regular_file(path, error)) return;
  const std::string start = AsUsageError("preset", [&] { return InputFile::Open(path)->ReadUpTo(0, kStartBytes); });
  if (!MayBeJson(DecodeTextFile(start))) FailScene(path);
}

std::optional<Value> Value::Find(std::string_view key) const {
  std::optional<Value> found;
  for (size_t i = 0; node_->kind == Kind::kMap && i + 1 < node_->inside.size(); i += 2) {
    if (node_->inside[i].text != key) continue;
    const Value value(node_->inside[i + 1], *source_, fmt::format("{}.{}", path_, key));
    if (found) value.Refuse("is repeated, expected it once");
    found = value;
  }
  return found;
}

Value Value::At(std::string_view key) const {
  const std::optional<Value> value = Find(key);
  if (!value) Refuse(fmt::format("is {}, expected a map with {}", Shown(), key));
  return *value;
}

std::vector<Value> Value::Items() const {
  if (node_->kind != Kind::kList) Refuse(fmt::format("is {}, expected a list", Shown()));
  std::vector<Value> items;
  for (const YamlNode& item : node_->inside)
    items.emplace_back(item, *source_, fmt::format("{}[{}]", path_, items.size()));
  return items;
}

double Value::Number() const {
  const double number = node_->kind == Kind::kScalar ? ParseNumber(node_->text).value_or(NAN) : NAN;
  // Unity writes the largest float rounded up.
  if (!(std::abs(number) < 1.0001 * std::numeric_limits<float>::max()))
    Refuse(fmt::format("is {}, expected a finite number", Shown()));
  return number;
}

double Value::NumberAt(std::string_view key, double otherwise) const {
  const std::optional<Value> value = Find(key);
  return value ? value->Number() : otherwise;
}

std::string_view Value::TextAt(std::string_view key) const {
  const std::optional<Value> value = Find(key);
  return value && value->node_->kind == Kind::kScalar ? value->node_->text : std::string_view();
}

void Value::Refuse(const std::string& cause) const {
  FailUsage("{}: line {}: {} {}", *source_, node_->line, path_, cause);
}

std::string Value::Shown() const {
  if (node_->kind == Kind::kScalar) return node_->text.empty() ? "empty" : '"' + node_->text.substr(0, 40) + '"';
  return node_->kind == Kind::kList ? "a list" : "a map of other keys";
}

Asset::Asset(std::string_view bytes, std::string source)
    : source_(std::move(source)), documents_(ParseDocuments(bytes, source_)) {
  for (const YamlNode& document : documents_) {
    if (document.kind != Kind::kMap || document.inside.empty()) continue;
    const std::string& type = document.inside[0].text;
    if (type == "GameObject" || type == "PrefabInstance" || type == "RenderSettings") FailScene(source_);
    const Value fields(document.inside[1], source_, type.substr(0, 80));
    if (document.inside.size() > 2 && !document.text.empty())
      Value(document.inside[2], source_, document.inside[2].text.substr(0, 80)).Refuse("is not indented");
    objects_.push_back({ParseInteger(document.text), type, fields});
  }
}

}  // namespace hdrgrade::unity
