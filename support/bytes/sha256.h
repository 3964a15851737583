#pragma once

#include <memory>
#include <string>
#include <string_view>

struct evp_md_ctx_st;

namespace fabfault {

// SHA-256 of text that arrives in pieces.
class Sha256 {
 public:
  Sha256();

  void add(std::string_view bytes);
  // 64 lower-case hexadecimal digits. Nothing can be added afterwards.
  std::string finish();

 private:
  std::unique_ptr<evp_md_ctx_st, void (*)(evp_md_ctx_st*)> context_;
};

std::string sha256(std::string_view bytes);

}  // namespace fabfault
