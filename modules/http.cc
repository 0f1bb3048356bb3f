// The server behind `hdrgrade tune`. It serves no files: all that it answers comes from the handlers.

#include <httplib.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "base/module.h"
#include "jobs/tune/http_module.h"

namespace hdrgrade {
namespace {

HttpRequest RequestFrom(const httplib::Request& request) {
  HttpRequest own{request.method, request.path, {}, request.body};
  for (const auto& [name, value] : request.headers) {
    std::string lower = name;
    std::ranges::transform(lower, lower.begin(), [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; });
    own.headers.emplace(lower, value);
  }
  return own;
}

// The library would compress a body that it is given whole, which takes longer than sending it.
void Respond(HttpResponse own, httplib::Response& response) {
  response.status = own.status;
  const auto body = std::make_shared<const std::string>(std::move(own.body));
  response.set_content_provider(body->size(), own.type, [body](size_t offset, size_t length, httplib::DataSink& sink) {
    return offset < body->size() && sink.write(body->data() + offset, std::min(length, body->size() - offset));
  });
}

class LoopbackServer final : public HttpServer {
 public:
  LoopbackServer(int port, HttpHandlers handlers) : handlers_(std::move(handlers)) {
    // An idle connection keeps its thread, and a browser opens up to six.
    constexpr size_t kThreads = 24;
    constexpr size_t kRequestsOnOneConnection = 1000;
    constexpr const char* kLoopback = "127.0.0.1";
    server_.new_task_queue = [] { return new httplib::ThreadPool(kThreads); };
    server_.set_keep_alive_max_count(kRequestsOnOneConnection);
    server_.set_tcp_nodelay(true);
    // By default it sets SO_REUSEPORT, with which another program could take a share of the requests.
    server_.set_socket_options([](auto socket) {
      const int yes = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof(yes));
    });
    server_.set_default_headers({handlers_.headers.begin(), handlers_.headers.end()});
    server_.set_pre_routing_handler([this](const httplib::Request& request, httplib::Response& response) {
      std::optional<HttpResponse> refusal = handlers_.refuse(RequestFrom(request));
      if (!refusal) return httplib::Server::HandlerResponse::Unhandled;
      Respond(std::move(*refusal), response);
      response.set_header("Connection", "close");
      return httplib::Server::HandlerResponse::Handled;
    });
    const httplib::Server::Handler answer = [this](const httplib::Request& request, httplib::Response& response) {
      Respond(handlers_.answer(RequestFrom(request)), response);
    };
    server_.Get(".*", answer);
    server_.Post(".*", answer);
    port_ = port == 0 ? server_.bind_to_any_port(kLoopback) : server_.bind_to_port(kLoopback, port) ? port : -1;
    if (port_ < 0) throw std::system_error(errno, std::generic_category());
  }

  int port() const override { return port_; }
  void Run() override { server_.listen_after_bind(); }

 private:
  const HttpHandlers handlers_;
  httplib::Server server_;
  int port_;
};

std::unique_ptr<HttpServer> Listen(int port, HttpHandlers handlers) {
  return std::make_unique<LoopbackServer>(port, std::move(handlers));
}

}  // namespace
}  // namespace hdrgrade

HDRGRADE_MODULE_VERSIONS;
HDRGRADE_MODULE_EXPORT const hdrgrade::HttpModule hdrgrade_module = {hdrgrade::Listen};
