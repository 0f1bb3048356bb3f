// What modules/http.cc exports: a server on the loopback address, by cpp-httplib.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>

namespace hdrgrade {

struct HttpRequest {
  std::string method;
  std::string path;                                 // Decoded, and without a query.
  std::multimap<std::string, std::string> headers;  // The names are in lower case.
  std::string body = {};
};

struct HttpResponse {
  enum Status {
    kOk = 200,
    kBadRequest = 400,
    kForbidden = 403,
    kNotFound = 404,
    kLengthRequired = 411,
    kTooLarge = 413
  };

  Status status;
  std::string type;
  std::string body;
};

// Both are called from several threads at once, and must not throw.
struct HttpHandlers {
  // Sees each request before its body is read. If it gives a response, the body never is.
  std::function<std::optional<HttpResponse>(const HttpRequest&)> refuse;
  std::function<HttpResponse(const HttpRequest&)> answer;
  std::multimap<std::string, std::string> headers;  // For every response.
};

class HttpServer {
 public:
  virtual ~HttpServer() = default;
  virtual int port() const = 0;
  // Returns only if the server fails.
  virtual void Run() = 0;
};

struct HttpModule {
  // With 0 it takes any free port. Throws std::system_error if it cannot listen.
  std::unique_ptr<HttpServer> (*listen)(int port, HttpHandlers handlers);
};

}  // namespace hdrgrade
