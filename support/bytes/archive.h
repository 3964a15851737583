// Values as bytes and back. One function lists an object's fields for both directions, so the two
// cannot disagree. Only the build that wrote the bytes may read them.
#pragma once

#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "support/error.h"

namespace fabfault {

// It takes objects with a member transfer(Archive&), plain values, and containers of these that can
// be resized.
class Archive {
 public:
  // For writing.
  Archive() = default;
  // For reading. The bytes must outlive the archive.
  explicit Archive(std::string_view bytes) : is_reading_(true), unread_(bytes) {}

  [[nodiscard]] bool is_reading() const { return is_reading_; }
  [[nodiscard]] std::string bytes() && { return std::move(written_); }

  template <typename... Values>
  void operator()(Values&... values) {
    (transfer_one(values), ...);
  }

 private:
  template <typename Value>
  static constexpr bool kHasTransfer = requires(Value& value, Archive& archive) {
    value.transfer(archive);
  };
  template <typename Value>
  static constexpr bool kIsPlain = std::is_trivially_copyable_v<Value> && !kHasTransfer<Value>;

  template <typename Value>
  void transfer_one(Value& value) {
    if constexpr (kHasTransfer<Value>) {
      value.transfer(*this);
    } else if constexpr (kIsPlain<Value>) {
      transfer_bytes(&value, sizeof value);
    } else {
      std::size_t size = value.size();
      transfer_one(size);
      if (is_reading_) value.resize(size);
      using Item = typename Value::value_type;
      if constexpr (kIsPlain<Item> && requires { value.data(); }) {
        transfer_bytes(value.data(), size * sizeof(Item));
      } else {
        for (Item& item : value) transfer_one(item);
      }
    }
  }

  void transfer_bytes(void* bytes, std::size_t count) {
    if (count == 0) return;
    if (!is_reading_) {
      written_.append(static_cast<const char*>(bytes), count);
      return;
    }
    if (count > unread_.size())
      throw InternalError("a saved state is shorter than its reader expects");
    std::memcpy(bytes, unread_.data(), count);
    unread_.remove_prefix(count);
  }

  bool is_reading_ = false;
  std::string written_;
  std::string_view unread_;
};

}  // namespace fabfault
