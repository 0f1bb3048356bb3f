#include <yaml.h>

#include <algorithm>
#include <new>
#include <stdexcept>

#include "base/module.h"
#include "preset/unity/yaml_module.h"

namespace hdrgrade {
namespace {

[[noreturn]] void Fail(size_t line, const std::string& cause) {
  throw std::runtime_error("line " + std::to_string(line) + ": " + cause);
}

class Events {
 public:
  explicit Events(std::string_view text) : text_(text) {
    if (yaml_parser_initialize(&parser_) == 0) throw std::bad_alloc();
    yaml_parser_set_input_string(&parser_, reinterpret_cast<const unsigned char*>(text.data()), text.size());
  }
  ~Events() {
    yaml_event_delete(&event_);
    yaml_parser_delete(&parser_);
  }
  Events(const Events&) = delete;
  Events& operator=(const Events&) = delete;

  // The result is valid until the next call.
  const yaml_event_t& Next() {
    yaml_event_delete(&event_);
    if (yaml_parser_parse(&parser_, &event_) == 0) FailAtProblem();
    return event_;
  }

 private:
  [[noreturn]] void FailAtProblem() const {
    if (parser_.problem == nullptr) throw std::bad_alloc();
    std::string cause = std::string("not valid YAML: ") + parser_.problem;
    if (parser_.error == YAML_READER_ERROR)
      Fail(1 + static_cast<size_t>(std::ranges::count(text_.substr(0, parser_.problem_offset), '\n')), cause);
    if (parser_.context != nullptr)
      cause += std::string(" ") + parser_.context + " from line " + std::to_string(parser_.context_mark.line + 1);
    Fail(parser_.problem_mark.line + 1, cause);
  }

  std::string_view text_;
  yaml_parser_t parser_{};
  yaml_event_t event_{};
};

YamlNode NodeAt(const yaml_event_t& event) {
  using Kind = YamlNode::Kind;
  const auto line = static_cast<int>(event.start_mark.line + 1);
  if (event.type == YAML_SCALAR_EVENT)
    return {Kind::kScalar, line, {reinterpret_cast<const char*>(event.data.scalar.value), event.data.scalar.length}};
  const bool is_map = event.type == YAML_MAPPING_START_EVENT;
  const yaml_char_t* anchor = is_map ? event.data.mapping_start.anchor : event.data.sequence_start.anchor;
  return {is_map ? Kind::kMap : Kind::kList, line, anchor != nullptr ? reinterpret_cast<const char*>(anchor) : ""};
}

std::vector<YamlNode> Parse(std::string_view text, YamlLimits limits) {
  Events events(text);
  YamlNode stream;
  std::vector<YamlNode*> open{&stream};
  for (size_t nodes = 0;;) {
    const yaml_event_t& event = events.Next();
    const size_t line = event.start_mark.line + 1;
    switch (event.type) {
      case YAML_STREAM_END_EVENT:
        return std::move(stream.inside);
      case YAML_ALIAS_EVENT:
        Fail(line, "has a YAML alias, and the limit is none");
      case YAML_SCALAR_EVENT:
      case YAML_SEQUENCE_START_EVENT:
      case YAML_MAPPING_START_EVENT:
        if (++nodes > limits.nodes) Fail(line, "more values than the limit of " + std::to_string(limits.nodes));
        open.back()->inside.push_back(NodeAt(event));
        if (event.type == YAML_SCALAR_EVENT) break;
        if (open.size() > limits.depth) Fail(line, "nested deeper than the limit of " + std::to_string(limits.depth));
        open.push_back(&open.back()->inside.back());
        break;
      case YAML_SEQUENCE_END_EVENT:
      case YAML_MAPPING_END_EVENT:
        open.pop_back();
        break;
      default:
        break;
    }
  }
}

}  // namespace
}  // namespace hdrgrade

HDRGRADE_MODULE_VERSIONS;
HDRGRADE_MODULE_EXPORT const hdrgrade::YamlModule hdrgrade_module = {hdrgrade::Parse};
