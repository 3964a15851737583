// The history of campaigns and claims, in one SQLite file that several processes may share.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "report/history/row_blocks.h"
#include "report/run_record.h"

namespace SQLite {
class Database;
}

namespace fabfault {

struct BlockId {
  std::int64_t names = 0;
  std::int64_t verdicts = 0;

  friend auto operator<=>(const BlockId&, const BlockId&) = default;
};

struct StoredCampaign {
  std::int64_t id = 0;
  RunRecord record;
};

struct StoredJson {
  UtcTime time = 0;
  std::string json;
};

struct StoredEvent : StoredJson {
  std::int64_t last_campaign = 0;  // The highest id that the store had then.
};

// A file that is no store of ours, a newer one or a damaged one gives an InputError and is left
// untouched. A failure that may pass gives a ResourceError.
class Store {
 public:
  enum class Access : std::uint8_t { Read, Write, Amend };

  // To write makes the store if need be, and to amend does not. Both bring it up to date.
  Store(std::string path, Access access);
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;
  ~Store();

  void add_campaign(const RunRecord& record, std::span<const RowBlock> blocks);
  void add_claims(const StoredJson& claims);  // A claims.json.
  void add_event(const StoredJson& event);    // As events.h writes it.

  // Both in the order of time.
  [[nodiscard]] std::vector<StoredCampaign> campaigns() const;
  [[nodiscard]] std::vector<StoredJson> claims() const;
  // In the order in which they were added.
  [[nodiscard]] std::vector<StoredEvent> events() const;

  [[nodiscard]] std::vector<BlockId> blocks_of(std::int64_t campaign) const;
  // As in faults.csv.
  [[nodiscard]] std::string rows_of(std::span<const BlockId> blocks) const;

 private:
  void open(Access access);
  [[nodiscard]] int version_or_refuse() const;
  void check_whole(int version) const;
  void check_unsealed() const;
  [[nodiscard]] std::string digest() const;
  void check_seal() const;
  void change(const std::function<void()>& action);
  [[noreturn]] void refuse_as_damaged(std::string_view cause) const;
  std::int64_t add_blob(const Blob& blob);
  [[nodiscard]] std::string read_blob(std::int64_t id) const;

  std::string path_;
  std::unique_ptr<SQLite::Database> database_;
};

}  // namespace fabfault
