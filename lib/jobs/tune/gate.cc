#include "jobs/tune/gate.h"

#include <algorithm>
#include <array>

#include "base/format.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

// With any port, since `ssh -L` may forward another.
bool IsLoopback(std::string_view host) {
  constexpr std::array<std::string_view, 3> kNames = {"127.0.0.1", "localhost", "[::1]"};
  const size_t colon = host.find_last_not_of("0123456789");
  if (colon != std::string_view::npos && host[colon] == ':') host = host.substr(0, colon);
  return std::ranges::count(kNames, Lower(host)) > 0;
}

// Its time does not tell how much of a guess is right.
bool StartsWithSecret(std::string_view text, std::string_view secret) {
  if (text.size() < secret.size()) return false;
  int differences = 0;
  for (size_t i = 0; i < secret.size(); ++i) differences |= text[i] ^ secret[i];
  return differences == 0;
}

// Empty unless there is just one.
std::string_view HeaderOf(const HttpRequest& request, const std::string& name) {
  return request.headers.count(name) == 1 ? std::string_view(request.headers.find(name)->second) : "";
}

}  // namespace

HttpResponse TextResponse(HttpResponse::Status status, std::string_view text) {
  return {status, "text/plain; charset=utf-8", std::string(text) + "\n"};
}

std::optional<HttpResponse> Gate::Refusal(const HttpRequest& request) const {
  using enum HttpResponse::Status;
  constexpr std::string_view kScheme = "http://";
  constexpr size_t kMaxPathBytes = 256;
  if (!IsLoopback(HeaderOf(request, "host")))
    return TextResponse(kForbidden, "hdrgrade answers only to 127.0.0.1 and localhost; from elsewhere, use ssh -L");
  if (const std::string_view origin = HeaderOf(request, "origin");
      request.headers.contains("origin") && !(origin.starts_with(kScheme) && IsLoopback(origin.substr(kScheme.size()))))
    return TextResponse(kForbidden, "hdrgrade answers only to its own page");
  if (!StartsWithSecret(request.path, root_))
    return TextResponse(kForbidden, "Open the whole address that hdrgrade printed");
  if (request.path.size() > kMaxPathBytes || (request.method != "GET" && request.method != "POST"))
    return NotFoundResponse();

  // A body in chunks or in gzip could grow past any limit while it is read.
  const std::optional<int64_t> length = ParseInteger(HeaderOf(request, "content-length"));
  if (request.headers.contains("transfer-encoding") || request.headers.contains("content-encoding") ||
      (!length && (request.method == "POST" || request.headers.contains("content-length"))))
    return TextResponse(kLengthRequired, "A request needs a plain body, with its length");
  if (static_cast<uint64_t>(length.value_or(0)) > kMaxBodyBytes)
    return TextResponse(kTooLarge, fmt::format("The request is longer than the limit of {} MiB", kMaxBodyBytes >> 20));
  return std::nullopt;
}

}  // namespace hdrgrade
