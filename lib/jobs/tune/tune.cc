#include "jobs/tune/tune.h"

#include <thread>

#include "base/module.h"
#include "jobs/tune/gate.h"
#include "jobs/tune/session.h"

namespace hdrgrade {
namespace {

// The page can load nothing from elsewhere, lie in no other page, and leave its token in no cache or log.
std::multimap<std::string, std::string> PrivacyHeaders() {
  return {{"Content-Security-Policy",
           "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
           "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"},
          {"Cache-Control", "no-store"},
          {"Referrer-Policy", "same-origin"},
          {"X-Content-Type-Options", "nosniff"}};
}

}  // namespace

void RunTuneJob(const TuneJob& job) {
  constexpr size_t kTokenBytes = 16;
  const auto& http = *static_cast<const HttpModule*>(LoadModule("http", "tune"));
  TuneSession session(job);
  const Gate gate(RandomHex(kTokenBytes));
  const auto answer = [&](const HttpRequest& request) {
    return session.Answer(std::string_view(request.path).substr(gate.root().size()), request);
  };
  std::unique_ptr<HttpServer> server;
  try {
    server = http.listen(job.port, {std::bind_front(&Gate::Refusal, &gate), answer, PrivacyHeaders()});
  } catch (const std::system_error& error) {
    FailFile(fmt::format("port {}", job.port), "cannot listen on it: {}", error.code().message());
  }
  job.on_ready(fmt::format("http://127.0.0.1:{}{}", server->port(), gate.root()));

  const std::jthread listener([&] {
    server->Run();
    session.queue().Close();
  });
  session.queue().Serve();
  FailFile(fmt::format("port {}", server->port()), "the server has stopped listening");
}

}  // namespace hdrgrade
