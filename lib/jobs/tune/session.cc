#include "jobs/tune/session.h"

#include "base/text.h"
#include "jobs/page/document.h"
#include "jobs/tune/controls.h"
#include "jobs/tune/gate.h"
#include "preset/cell_settings.h"

namespace hdrgrade {
namespace {

std::vector<size_t> ItemsToShow(const InputList& list) {
  std::vector<size_t> shown;
  for (size_t i = 0; i < list.items.size(); ++i) {
    const Item& item = list.items[i];
    if (!item.is_picture()) item.CheckFault();
    if (FileStamp::Of(item.path).kind == FileStamp::Kind::kOther)
      FailUsage("{}: tune reads a frame more than once, so it needs a file", item.path);
    if (item.selected && item.fault == Item::Fault::kNone) shown.push_back(i);
  }
  for (size_t i = 0; shown.empty() && i < list.items.size(); ++i) list.items[i].CheckFault();
  if (shown.empty()) FailUsage("--frames leaves no frame to show");
  return shown;
}

// A line of JSON, and then any bytes of a picture.
HttpResponse Reply(const Json& head, std::string_view picture = {}) {
  return {HttpResponse::kOk, "application/octet-stream", std::move((FormatJsonLine(head) + "\n").append(picture))};
}

Json FactsOf(const LiveGrader::Picture& picture) {
  Json facts;
  facts["width"] = picture.full_size.width;
  facts["height"] = picture.full_size.height;
  facts["pixelAspect"] = picture.full_size.pixel_aspect;
  facts["hasHoles"] = picture.has_holes;
  facts["scope"] = picture.graded.scope;
  facts["clipped"] = picture.graded.result.clipped_fraction;
  facts["warnings"] = picture.report.warnings;
  return facts;
}

HttpResponse AssetResponse(std::string_view name) {
  const bool is_page = name.empty();
  const bool is_offered = name.starts_with("tune/") || name.starts_with("page/");
  const auto text = is_page ? PageAsset("tune/index.html") : is_offered ? PageAsset(name) : std::nullopt;
  if (!text) return NotFoundResponse();
  const char* type = name.ends_with(".js") ? "javascript" : name.ends_with(".css") ? "css" : "html";
  return {HttpResponse::kOk, fmt::format("text/{}; charset=utf-8", type), std::string(*text)};
}

}  // namespace

TuneSession::TuneSession(const TuneJob& job)
    : job_(job),
      list_(ListInputs(job.selection)),
      shown_(ItemsToShow(list_)),
      preset_(job),
      grader_(list_, job.max_pixels,
              {.progress = [this](const char* /*work*/, double share) { queue_.NoteShare(share); },
               .on_step = [this](const char* name) { queue_.NoteStep(name); }}),
      last_{.frame = shown_.size() / 2} {
  const Settings start = preset_.With({}).settings;
  tonemaps_ = TonemapsToCompare(start);
  grader_.Grade(start, shown_[last_.frame], last_);
  InputGuard guard = grader_.grader().Guard(list_.items);
  guard.Add(list_.items);
  guard.Check(job.output);
}

HttpResponse TuneSession::Answer(std::string_view name, const HttpRequest& request) {
  if (request.method == "GET") return AssetResponse(name);
  try {
    return AnswerPost(name, ParseJson(request.body, "the request"));
  } catch (const std::exception& error) {
    return TextResponse(HttpResponse::kBadRequest, Printable(error.what()));
  }
}

// A request that the page would never make is thrown. What is wrong with the look or the frame is an answer.
HttpResponse TuneSession::AnswerPost(std::string_view name, const Json& body) {
  std::function<HttpResponse()> answer;
  if (name == "open") {
    answer = [this] { return Reply(Opening()); };
  } else if (name == "status") {
    answer = [status = queue_.status()] { return Reply({{"step", status.step}, {"share", status.share}}); };
  } else if (name == "picture") {
    answer = [this, request = PictureRequest::Parse(body, shown_.size())] { return Picture(request); };
  } else if (name == "probe") {
    answer = [this, request = ProbeRequest::Parse(body)] {
      Json found;
      queue_.Run(WorkQueue::Rank::kBrief, {}, [&] { found = grader_.Probe(request); });
      return Reply(found);
    };
  } else if (name == "save" || name == "overwrite") {
    answer = [this, name, edits = Edits::Parse(body)] { return Reply(Save(edits, name == "overwrite")); };
  } else {
    return NotFoundResponse();
  }
  try {
    HttpResponse response;
    const std::optional<Error> error = CaughtError("hdrgrade", [&] { response = answer(); });
    if (error) return Reply({{"error", Printable(error->what())}});
    return response;
  } catch (const Cancelled&) {
    return Reply({{"isCancelled", true}});
  }
}

Json TuneSession::Opening() {
  Json opening;
  opening["output"] = job_.output;
  opening["command"] = BatchCommand();
  opening["saved"] = OrNull(preset_.saved());
  opening["start"] = preset_.With({}).text;
  opening["controls"] = DescribeControls();
  opening["first"] = FirstControls();
  opening["presets"] = PresetsToCompare();
  opening["tonemaps"] = tonemaps_;
  opening["views"] = Look::ViewNames();
  for (const size_t item : shown_) opening["frames"].push_back(list_.items[item].path);
  const std::lock_guard lock(mutex_);
  opening["look"] = last_.edits.ToJson();
  opening["frame"] = last_.frame;
  return opening;
}

HttpResponse TuneSession::Picture(const PictureRequest& request) {
  const size_t item = shown_[request.frame];
  const TunedPreset::Version version = preset_.With(request.edits);
  // The reply is made on the queue's thread too. Each of the server's would keep the memory of its largest picture.
  HttpResponse response;
  bool is_meanwhile = false;
  const auto grade = [&] {
    const LiveGrader::Picture picture = grader_.Grade(version.settings, item, request, is_meanwhile);
    Json head = FactsOf(picture);
    if (request.is_current()) {
      head.update(StateOfControls(version.settings, list_.items[item].number_in_name()));
      head["preset"] = version.text;
      const PassListing& passes = grader_.listing();
      head["lightGroups"] = passes.light_groups;
      head["hasNames"] = std::ranges::any_of(passes.cryptomattes, [](const auto& each) { return !each.names.empty(); });
      const std::lock_guard lock(mutex_);
      last_ = request;
    }
    response = Reply(head, picture.graded.file);
  };
  if (request.is_current()) {
    queue_.Run(WorkQueue::Rank::kChange, grader_.LongSteps(version.settings, item), grade,
               [&] { return is_meanwhile = grader_.CanGradeMeanwhile(version.settings, item, request); });
  } else {
    queue_.Run(WorkQueue::Rank::kAside, {}, grade);
  }
  return response;
}

Json TuneSession::Save(const Edits& edits, bool overwrites) {
  const std::string text = preset_.With(edits).text;
  if (!preset_.Save(text, overwrites)) return {{"hasChangedOnDisk", true}};
  job_.on_save();
  return {{"saved", text}};
}

std::string TuneSession::BatchCommand() const {
  const auto path = [](const std::string& name) { return ShellQuoted(name.starts_with('-') ? "./" + name : name); };
  std::string command = "hdrgrade grade";
  for (const std::string& input : job_.selection.inputs) command += " " + path(input);
  if (!job_.selection.frames.empty()) command += " --frames=" + ShellQuoted(job_.selection.frames);
  return command + " -p " + path(job_.output) + " -o graded/";
}

}  // namespace hdrgrade
