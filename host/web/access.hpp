#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace nadir::host::web {

/// The parts of a request that matter here. Headers that it lacks are empty.
struct Request {
  std::string_view method;
  std::string_view target;
  std::string_view host;
  std::string_view origin;
  std::string_view fetch_site;
  std::string_view authorization;

  [[nodiscard]] std::string_view path() const { return target.substr(0, target.find('?')); }
};

struct Response {
  unsigned status = 200;
  std::string_view type = "text/plain; charset=utf-8";
  std::string body;
};

/// Who may read what.
class Access {
 public:
  /// `names` are allowed beside addresses, localhost and this machine's name. Throws InputError for a token
  /// that would not pass through a URL unchanged.
  Access(std::vector<std::string> names, std::string token);

  /// The page's own files are the same everywhere, so only a request for `data` needs the token.
  [[nodiscard]] std::optional<Response> refusal(const Request& request, bool data) const;

 private:
  [[nodiscard]] bool knows(std::string_view host) const;
  [[nodiscard]] bool has_token(const Request& request) const;

  std::vector<std::string> names_;
  std::string token_;
};

}  // namespace nadir::host::web
