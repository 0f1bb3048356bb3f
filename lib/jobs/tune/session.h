#pragma once

#include "jobs/tune/http_module.h"
#include "jobs/tune/live_grader.h"
#include "jobs/tune/tuned_preset.h"

namespace hdrgrade {

// All that the page talks to. It answers on the server's threads, and leaves the pixels to the thread that serves its
// queue. The page sends all of its edits with each request, so no request depends on an earlier one.
class TuneSession {
 public:
  // Makes the first preview, and throws what a run with this look would. The job must outlive it.
  explicit TuneSession(const TuneJob& job);

  WorkQueue& queue() { return queue_; }
  // `name` is what follows the token in the path.
  HttpResponse Answer(std::string_view name, const HttpRequest& request);

 private:
  HttpResponse AnswerPost(std::string_view name, const Json& body);
  Json Opening();
  HttpResponse Picture(const PictureRequest& request);
  Json Save(const Edits& edits, bool overwrites);
  std::string BatchCommand() const;

  const TuneJob& job_;
  const InputList list_;
  const std::vector<size_t> shown_;  // The items on the page's slider.
  TunedPreset preset_;
  WorkQueue queue_;
  LiveGrader grader_;
  std::vector<std::string> tonemaps_;

  std::mutex mutex_;
  PictureRequest last_;  // The last good one, from which a page that is opened again goes on.
};

}  // namespace hdrgrade
