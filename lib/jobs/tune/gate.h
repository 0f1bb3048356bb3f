#pragma once

#include <string_view>

#include "jobs/tune/http_module.h"

namespace hdrgrade {

// Keeps the page private. Other users of the machine cannot guess the token. A web site cannot either, and if it leads
// its own name to this machine, its requests still bear that name.
class Gate {
 public:
  static constexpr size_t kMaxBodyBytes = size_t{1} << 20;

  explicit Gate(const std::string& token) : root_("/" + token + "/") {}

  // What every path starts with.
  const std::string& root() const { return root_; }
  // It needs no body.
  std::optional<HttpResponse> Refusal(const HttpRequest& request) const;

 private:
  std::string root_;
};

HttpResponse TextResponse(HttpResponse::Status status, std::string_view text);
inline HttpResponse NotFoundResponse() { return TextResponse(HttpResponse::kNotFound, "There is no such thing"); }

}  // namespace hdrgrade
