#include "jobs/page/document.h"

#include <algorithm>

#include "base/embedded.h"
#include "base/fail.h"
#include "base/output_file.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

std::string_view Asset(std::string_view path) {
  const auto text = PageAsset(path);
  Expect(text.has_value(), "a page uses a file that is not embedded");
  return text.value_or("");
}

// It takes imports of the form `import {a} from "../page/a.js";`, of modules that import nothing.
std::string WithImports(std::string_view script) {
  constexpr std::string_view kFrom = " from \"../";
  std::string text;
  for (const std::string_view line : Split(Asset(script), '\n')) {
    if (line.starts_with("import ")) {
      const std::string_view path = line.substr(line.find(kFrom) + kFrom.size());
      text += Asset(path.substr(0, path.find('"')));
    } else {
      text.append(line).append("\n");
    }
  }
  return text;
}

}  // namespace

std::optional<std::string_view> PageAsset(std::string_view path) {
  const auto found = std::ranges::find(EmbeddedPageAssets(), path, &EmbeddedFile::name);
  return found != EmbeddedPageAssets().end() ? std::optional(found->text) : std::nullopt;
}

std::string PageStart(std::string_view title, std::string_view style) {
  return fmt::format(
      R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<link rel="icon" href="data:,"><title>{0} - hdrgrade</title><style>
{1}
{2}
{3}</style></head><body><h1>{0}</h1>
)",
      HtmlEscaped(title), Asset("page/common.css"), Asset("page/widgets.css"), Asset(style));
}

std::string PageEnd(std::string_view script) {
  return fmt::format("<script type=\"module\">\n{}</script></body></html>\n", WithImports(script));
}

void CheckPageName(const std::string& path, std::string_view user) {
  const std::string lower = Lower(path);
  if (!IsStream(path) && !lower.ends_with(".html") && !lower.ends_with(".htm"))
    FailUsage("{}: {} writes an .html page", path, user);
}

}  // namespace hdrgrade
