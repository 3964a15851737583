#include "report/history/store.h"

#include <SQLiteCpp/SQLiteCpp.h>
#include <fmt/format.h>
#include <sqlite3.h>

#include <filesystem>

#include "report/summary_json.h"
#include "support/compression.h"
#include "support/error.h"

namespace fabfault {
namespace {

constexpr int kApplicationId = 0x66616266;  // "fabf"
constexpr int kSchemaVersion = 1;
constexpr int kPatienceMilliseconds = 600'000;

// The summary has the campaign's inputs, label, revision, seeds and version.
constexpr const char* kSchema = R"(
CREATE TABLE blobs(id INTEGER PRIMARY KEY, hash TEXT NOT NULL UNIQUE, data BLOB NOT NULL);
CREATE TABLE campaigns(id INTEGER PRIMARY KEY, time INTEGER NOT NULL,
                       summary INTEGER NOT NULL REFERENCES blobs);
CREATE TABLE blocks(campaign INTEGER REFERENCES campaigns, position INTEGER,
                    names INTEGER NOT NULL REFERENCES blobs,
                    verdicts INTEGER NOT NULL REFERENCES blobs,
                    PRIMARY KEY(campaign, position)) WITHOUT ROWID;
CREATE TABLE claims(id INTEGER PRIMARY KEY, time INTEGER NOT NULL,
                    json INTEGER NOT NULL REFERENCES blobs);
)";

template <typename Action>
auto with_our_errors(const std::string& path, Action&& action) {
  try {
    return action();
  } catch (const SQLite::Exception& error) {
    const std::string message = fmt::format("{}: the store cannot be used: {}", path, error.what());
    for (const int lasting : {SQLITE_CANTOPEN, SQLITE_CORRUPT, SQLITE_ERROR, SQLITE_NOTADB,
                              SQLITE_PERM, SQLITE_READONLY}) {
      if (error.getErrorCode() == lasting) throw InputError(message);
    }
    throw ResourceError(message);
  }
}

// It takes the write lock first, so that two writers wait for each other and cannot deadlock.
template <typename Action>
void in_transaction(SQLite::Database& database, Action&& action) {
  SQLite::Transaction transaction(database, SQLite::TransactionBehavior::IMMEDIATE);
  action();
  transaction.commit();
}

}  // namespace

Store::Store(std::string path, Access access) : path_(std::move(path)) {
  with_our_errors(path_, [&] { open(access); });
}

Store::~Store() = default;

void Store::open(Access access) {
  // An absolute path cannot be taken for ":memory:" or a URI.
  const std::filesystem::path file = std::filesystem::absolute(path_);
  std::error_code ignored;
  if (access == Access::Write) std::filesystem::create_directories(file.parent_path(), ignored);
  if (access == Access::Read && !std::filesystem::exists(file, ignored))
    throw InputError({path_}, "there is no such store");
  // A reader, too, may have to roll back what a killed writer began.
  database_ = std::make_unique<SQLite::Database>(
      file.string(), SQLite::OPEN_READWRITE | (access == Access::Write ? SQLite::OPEN_CREATE : 0),
      kPatienceMilliseconds);
  const bool is_empty = is_empty_or_refuse();
  if (access == Access::Read) {
    if (is_empty) throw InputError({path_}, "is empty");
    return;
  }
  if (sqlite3_db_readonly(database_->getHandle(), "main") == 1)
    throw InputError({path_}, "the store cannot be written");
  in_transaction(*database_, [&] {
    if (is_empty_or_refuse()) database_->exec(kSchema);
    // Even where it changes nothing, this shows before a long campaign that writing works.
    database_->exec(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}",
                                kApplicationId, kSchemaVersion));
  });
}

bool Store::is_empty_or_refuse() const {
  SQLite::Statement query(*database_,
                          "SELECT application_id, user_version, (SELECT count(*) FROM "
                          "sqlite_master) FROM pragma_application_id, pragma_user_version");
  query.executeStep();
  const int application = query.getColumn(0).getInt();
  const int version = query.getColumn(1).getInt();
  if (application == 0 && version == 0 && query.getColumn(2).getInt() == 0) return true;
  if (application != kApplicationId) throw InputError({path_}, "is not a store of fabfault");
  if (version > kSchemaVersion) {
    throw InputError({path_}, fmt::format("is from a newer fabfault: its schema version is {}, and "
                                          "this one knows up to {}",
                                          version, kSchemaVersion));
  }
  return false;
}

std::int64_t Store::add_blob(const Blob& blob) {
  SQLite::Statement find(*database_, "SELECT id FROM blobs WHERE hash = ?");
  find.bind(1, blob.hash);
  if (find.executeStep()) return find.getColumn(0).getInt64();
  SQLite::Statement insert(*database_, "INSERT INTO blobs(hash, data) VALUES(?, ?)");
  insert.bind(1, blob.hash);
  insert.bindNoCopy(2, static_cast<const void*>(blob.compressed.data()),
                    static_cast<int>(blob.compressed.size()));
  insert.exec();
  return database_->getLastInsertRowid();
}

std::string Store::read_blob(std::int64_t id) const {
  SQLite::Statement query(*database_, "SELECT data FROM blobs WHERE id = ?");
  query.bind(1, id);
  std::optional<std::string> text;
  if (query.executeStep()) text = decompress(query.getColumn(0).getString());
  if (!text) throw InputError({path_}, "the store is damaged");
  return std::move(*text);
}

void Store::add_campaign(const RunRecord& record, std::span<const RowBlock> blocks) {
  const auto add = [&] {
    if (is_empty_or_refuse()) throw InputError({path_}, "the store was emptied meanwhile");
    SQLite::Statement campaign(*database_, "INSERT INTO campaigns(time, summary) VALUES(?, ?)");
    campaign.bind(1, record.time);
    campaign.bind(2, add_blob(make_blob(format_summary(record))));
    campaign.exec();
    SQLite::Statement block(*database_, "INSERT INTO blocks VALUES(?, ?, ?, ?)");
    block.bind(1, static_cast<std::int64_t>(database_->getLastInsertRowid()));
    for (std::int64_t position = 0; position < std::ssize(blocks); ++position) {
      block.bind(2, position);
      block.bind(3, add_blob(blocks[position].names));
      block.bind(4, add_blob(blocks[position].verdicts));
      block.exec();
      block.reset();
    }
  };
  with_our_errors(path_, [&] { in_transaction(*database_, add); });
}

void Store::add_claims(const StoredClaims& claims) {
  const auto add = [&] {
    SQLite::Statement insert(*database_, "INSERT INTO claims(time, json) VALUES(?, ?)");
    insert.bind(1, claims.time);
    insert.bind(2, add_blob(make_blob(claims.json)));
    insert.exec();
  };
  with_our_errors(path_, [&] { in_transaction(*database_, add); });
}

std::vector<StoredCampaign> Store::campaigns() const {
  return with_our_errors(path_, [&] {
    std::vector<StoredCampaign> found;
    SQLite::Statement query(*database_,
                            "SELECT id, time, summary FROM campaigns ORDER BY time, id");
    while (query.executeStep()) {
      found.push_back({query.getColumn(0).getInt64(),
                       parse_summary(read_blob(query.getColumn(2).getInt64()), path_)});
      found.back().record.time = query.getColumn(1).getInt64();
    }
    return found;
  });
}

std::vector<StoredClaims> Store::claims() const {
  return with_our_errors(path_, [&] {
    std::vector<StoredClaims> found;
    SQLite::Statement query(*database_, "SELECT time, json FROM claims ORDER BY time, id");
    while (query.executeStep())
      found.push_back({query.getColumn(0).getInt64(), read_blob(query.getColumn(1).getInt64())});
    return found;
  });
}

std::vector<BlockId> Store::blocks_of(std::int64_t campaign) const {
  return with_our_errors(path_, [&] {
    std::vector<BlockId> found;
    SQLite::Statement query(
        *database_, "SELECT names, verdicts FROM blocks WHERE campaign = ? ORDER BY position");
    query.bind(1, campaign);
    while (query.executeStep())
      found.push_back({query.getColumn(0).getInt64(), query.getColumn(1).getInt64()});
    return found;
  });
}

std::string Store::rows_of(std::span<const BlockId> blocks) const {
  return with_our_errors(path_, [&] {
    std::string rows;
    for (const BlockId& block : blocks)
      append_rows(read_blob(block.names), read_blob(block.verdicts), rows);
    return rows;
  });
}

}  // namespace fabfault
