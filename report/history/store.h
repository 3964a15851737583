// The history of campaigns and claims, in one SQLite file that several processes may share.
#pragma once

#include <cstdint>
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

struct StoredClaims {
  UtcTime time = 0;
  std::string json;  // A claims.json.
};

// A file that is no store of ours, or a newer one, gives an InputError and is left untouched. A
// failure that may pass gives a ResourceError.
class Store {
 public:
  enum class Access : std::uint8_t { Read, Write };

  // Writing makes the store if need be.
  Store(std::string path, Access access);
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;
  ~Store();

  void add_campaign(const RunRecord& record, std::span<const RowBlock> blocks);
  void add_claims(const StoredClaims& claims);

  // Both in the order of time.
  [[nodiscard]] std::vector<StoredCampaign> campaigns() const;
  [[nodiscard]] std::vector<StoredClaims> claims() const;

  [[nodiscard]] std::vector<BlockId> blocks_of(std::int64_t campaign) const;
  // As in faults.csv.
  [[nodiscard]] std::string rows_of(std::span<const BlockId> blocks) const;

 private:
  void open(Access access);
  [[nodiscard]] bool is_empty_or_refuse() const;
  std::int64_t add_blob(const Blob& blob);
  [[nodiscard]] std::string read_blob(std::int64_t id) const;

  std::string path_;
  std::unique_ptr<SQLite::Database> database_;
};

}  // namespace fabfault
