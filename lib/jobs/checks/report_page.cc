#include "jobs/checks/report_page.h"

#include "base/format.h"
#include "base/text.h"
#include "jobs/page/document.h"

namespace hdrgrade {
namespace {

// The summary comes first on the page and is known last, so room is left for it.
constexpr size_t kRoomForSummary = 512;
// A browser opens this much at once, and a CI server stores it.
constexpr uint64_t kMostPageBytes = uint64_t{48} << 20;

constexpr const char* kViewerControls = R"(<template id="controls"><div class="controls">
<label>Exposure <input name="exposure" type="range" min="-6" max="6" step="0.25" value="0"><output></output></label>
<label>Zoom <input name="zoom" type="range" min="0" max="6" step="0.05" value="0"></label>
<button name="closer" type="button">Go to the square</button><button name="fit" type="button">Whole picture</button>
<label class="pair"><input name="wipe" type="checkbox"> Wipe</label>
</div></template>
)";

std::string Badge(const CheckCase& test) {
  const char* style = test.is_bad() ? "bad" : test.outcome == CheckCase::Outcome::kPassed ? "good" : "";
  return fmt::format(R"(<span class="badge {}">{}</span>)", style, HtmlEscaped(test.status));
}

std::string Paragraphs(const char* style, const std::vector<std::string>& texts) {
  std::string html;
  for (const std::string& text : texts)
    html += text.empty() ? "" : fmt::format(R"(<p class="{}">{}</p>)", style, HtmlEscaped(text));
  return html;
}

}  // namespace

ReportPage::ReportPage(const std::string& path, const std::string& title) : file_(path) {
  file_.Append(PageStart(title, "checks/report.css"));
  summary_at_ = file_.Claim(kRoomForSummary);
  file_.Append("\n<ol id=\"index\"></ol>\n");
}

void ReportPage::Add(const CheckCase& test) {
  if (!test.is_bad()) {
    ++other_cases_;
    other_rows_ +=
        fmt::format("<tr><td>{}<td>{}<td>{}\n", Badge(test), HtmlEscaped(test.name), HtmlEscaped(test.figures));
    return;
  }
  const bool was_full = !takes_pictures_;
  file_.Append(fmt::format(R"(<section class="case" id="case-{}"><h2>{} <span class="name">{}</span></h2>{}{}{})",
                           ++bad_cases_, Badge(test), HtmlEscaped(test.name), Paragraphs("reason", test.reasons),
                           Paragraphs("note", {test.figures}), Paragraphs("note", test.warnings)));
  if (!was_full) file_.Append(test.viewer);
  file_.Append("</section>\n");
  if (was_full || file_.size() < kMostPageBytes) return;
  takes_pictures_ = false;
  file_.Append(Paragraphs("note", {"To keep this page small, no more pictures follow."}));
}

void ReportPage::Commit(const std::string& summary) {
  const std::string html =
      fmt::format(R"(<p id="summary" class="{}">{}</p>)", bad_cases_ > 0 ? "bad" : "good", HtmlEscaped(summary));
  file_.WriteAt(summary_at_, fmt::format("{:<{}.{}}", html, kRoomForSummary, kRoomForSummary));
  if (other_cases_ > 0) {
    constexpr size_t kMostRowsInSight = 30;
    file_.Append(fmt::format(R"(<details id="others"{}><summary>{} that did not fail</summary><table>)",
                             other_cases_ <= kMostRowsInSight ? " open" : "", other_cases_));
    file_.Append(other_rows_);
    file_.Append("</table></details>\n");
  }
  file_.Append(kViewerControls + PageEnd("checks/report.js"));
  file_.Commit();
}

}  // namespace hdrgrade
