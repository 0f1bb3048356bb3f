#include "jobs/page/document.h"

#include <algorithm>

#include "base/embedded.h"
#include "base/fail.h"
#include "base/output_file.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

std::string_view Asset(std::string_view name) {
  return std::ranges::find(EmbeddedPageAssets(), name, &EmbeddedFile::name)->text;
}

}  // namespace

std::string PageStart(std::string_view title, std::string_view style) {
  return fmt::format(
      R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<link rel="icon" href="data:,"><title>{0} - hdrgrade</title><style>
{1}
{2}</style></head><body><h1>{0}</h1>
)",
      HtmlEscaped(title), Asset("common.css"), Asset(style));
}

std::string PageEnd(std::string_view script) {
  return fmt::format("<script type=\"module\">\n{}</script></body></html>\n", Asset(script));
}

void CheckPageName(const std::string& path, std::string_view user) {
  const std::string lower = Lower(path);
  if (!IsStream(path) && !lower.ends_with(".html") && !lower.ends_with(".htm"))
    FailUsage("{}: {} writes an .html page", path, user);
}

}  // namespace hdrgrade
