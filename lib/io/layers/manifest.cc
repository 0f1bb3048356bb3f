#include "io/layers/manifest.h"

#include <charconv>

#include "base/fail.h"
#include "base/json.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

// Takes each entry as it is parsed: a tree of a million names would take many times the memory.
class Reader final : public Json::json_sax_t {
 public:
  bool start_object(size_t /*elements*/) override { return !std::exchange(is_open_, true); }
  bool end_object() override { return true; }
  bool key(std::string& name) override {
    manifest.names.push_back(name);
    return true;
  }
  bool string(std::string& text) override {
    constexpr int kHexadecimal = 16;
    std::string_view digits = Trim(text);
    if (digits.starts_with("0x")) digits.remove_prefix(2);
    const char* last = digits.data() + digits.size();
    const auto [end, error] = std::from_chars(digits.data(), last, manifest.ids.emplace_back(), kHexadecimal);
    return is_open_ && error == std::errc() && end == last;
  }

  bool null() override { return false; }
  bool boolean(bool /*value*/) override { return false; }
  bool number_integer(int64_t /*value*/) override { return false; }
  bool number_unsigned(uint64_t /*value*/) override { return false; }
  bool number_float(double /*value*/, const std::string& /*text*/) override { return false; }
  bool binary(Json::binary_t& /*value*/) override { return false; }
  bool start_array(size_t /*elements*/) override { return false; }
  bool end_array() override { return false; }
  bool parse_error(size_t /*position*/, const std::string& /*token*/, const Json::exception& /*error*/) override {
    return false;
  }

  Manifest manifest;

 private:
  bool is_open_ = false;
};

}  // namespace

Manifest ParseManifest(std::string_view text, const std::string& source) {
  if (text.size() > Manifest::kMaxBytes) FailFile(source, "larger than the limit of {} MiB", Manifest::kMaxBytes >> 20);
  Reader reader;
  if (Json::sax_parse(text, &reader, Json::input_format_t::json, /*strict=*/true, /*ignore_comments=*/true))
    return std::move(reader.manifest);
  const std::vector<std::string>& names = reader.manifest.names;
  FailFile(source, "expected a JSON object of names and hexadecimal IDs{}",
           names.empty() ? "" : ", but it is damaged at or after " + names.back().substr(0, 100));
}

}  // namespace hdrgrade
