#include "report/history/store.h"

#include <SQLiteCpp/SQLiteCpp.h>
#include <fmt/format.h>
#include <sqlite3.h>

#include <array>
#include <filesystem>
#include <map>

#include "faults/bitstream_faults.h"
#include "report/faults_csv.h"
#include "report/json_values.h"
#include "report/summary_json.h"
#include "support/bytes/compression.h"
#include "support/bytes/sha256.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr int kApplicationId = 0x66616266;  // "fabf"
constexpr int kSchemaVersion = 2;
constexpr int kPatienceMilliseconds = 600'000;

// The summary has the campaign's inputs, label, revision, seeds and version.
// Each entry takes a store from one version to the next.
constexpr std::array<const char*, kSchemaVersion> kSchemaSteps = {R"(
CREATE TABLE blobs(id INTEGER PRIMARY KEY, hash TEXT NOT NULL UNIQUE, data BLOB NOT NULL);
CREATE TABLE campaigns(id INTEGER PRIMARY KEY, time INTEGER NOT NULL,
                       summary INTEGER NOT NULL REFERENCES blobs);
CREATE TABLE blocks(campaign INTEGER REFERENCES campaigns, position INTEGER,
                    names INTEGER NOT NULL REFERENCES blobs,
                    verdicts INTEGER NOT NULL REFERENCES blobs,
                    PRIMARY KEY(campaign, position)) WITHOUT ROWID;
CREATE TABLE claims(id INTEGER PRIMARY KEY, time INTEGER NOT NULL,
                    json INTEGER NOT NULL REFERENCES blobs);
)",
                                                                  R"(
CREATE TABLE events(id INTEGER PRIMARY KEY, time INTEGER NOT NULL, last_campaign INTEGER NOT NULL,
                    json INTEGER NOT NULL REFERENCES blobs);
CREATE TABLE seal(digest TEXT NOT NULL);
)"};

// SQLite has no checksums, so the seal is a digest of all these.
constexpr std::array kSealedTables = {"blobs", "campaigns", "blocks", "claims", "events"};

void add_rows_to(Sha256& hash, const SQLite::Database& database, const std::string& select) {
  SQLite::Statement query(database, select);
  while (query.executeStep()) {
    for (int n = 0; n < query.getColumnCount(); ++n) {
      const SQLite::Column column = query.getColumn(n);
      const int type = column.getType();
      const std::string bytes = column.getString();
      hash.add(fmt::format("{} {}:", type, bytes.size()));
      hash.add(bytes);
    }
  }
  hash.add("\n");
}

std::string schema_digest(const SQLite::Database& database) {
  Sha256 hash;
  add_rows_to(hash, database,
              "SELECT type, name, tbl_name, sql FROM sqlite_master WHERE name NOT LIKE "
              "'sqlite_stat%' ORDER BY name");
  return hash.finish();
}

bool has_schema(const SQLite::Database& database, int version) {
  SQLite::Database model(":memory:", SQLite::OPEN_READWRITE);
  for (int step = 0; step < version; ++step) model.exec(kSchemaSteps.at(step));
  return schema_digest(database) == schema_digest(model);
}

// The store has no header row, but the summary's hash of faults.csv includes it.
std::string header_of(const RunRecord& record) {
  return faults_header(record.has_alarms(),
                       record.is_of_bitstream() ? bitstream_titles(record.has_source()) : "",
                       record.leaves_out_outputs(), record.has_source(), record.is_scrubbed());
}

template <typename Action>
auto with_our_errors(const std::string& path, Action&& action) {
  try {
    return action();
  } catch (const SQLite::Exception& error) {
    const int code = error.getErrorCode();
    if (code == SQLITE_NOTADB)
      throw InputError({path}, "is not a store of fabfault, or the store is damaged");
    if (code == SQLITE_CORRUPT || code == SQLITE_ERROR)
      throw InputError({path}, fmt::format("the store is damaged: {}", error.what()));
    const std::string message = fmt::format("{}: the store cannot be used: {}", path, error.what());
    if (code == SQLITE_CANTOPEN || code == SQLITE_PERM || code == SQLITE_READONLY)
      throw InputError(message);
    throw ResourceError(message);
  }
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
  const bool exists = std::filesystem::exists(file, ignored);
  if (!exists && access != Access::Write) throw InputError({path_}, "there is no such store");
  if (exists && !std::filesystem::is_regular_file(file, ignored))
    throw InputError({path_}, "is not a store of fabfault, nor even a plain file");
  // A reader, too, may have to roll back what a killed writer began.
  database_ = std::make_unique<SQLite::Database>(
      file.string(), SQLite::OPEN_READWRITE | (access == Access::Write ? SQLite::OPEN_CREATE : 0),
      kPatienceMilliseconds);
  {
    const SQLite::Transaction snapshot(*database_);
    const int version = version_or_refuse();
    if (version == 0 && access != Access::Write) throw InputError({path_}, "is empty");
    check_whole(version);
  }
  if (access == Access::Read) return;
  if (sqlite3_db_readonly(database_->getHandle(), "main") == 1)
    throw InputError({path_}, "the store cannot be written");
  // It takes the write lock first, so that two writers wait for each other and cannot deadlock.
  SQLite::Transaction transaction(*database_, SQLite::TransactionBehavior::IMMEDIATE);
  const int version = version_or_refuse();
  for (int step = version; step < kSchemaVersion; ++step) database_->exec(kSchemaSteps.at(step));
  if (version < kSchemaVersion)
    database_->exec(fmt::format("INSERT INTO seal VALUES('{}')", digest()));
  // Even where it changes nothing, this shows before a long campaign that writing works.
  database_->exec(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}",
                              kApplicationId, kSchemaVersion));
  transaction.commit();
}

void Store::refuse_as_damaged(std::string_view cause) const {
  throw InputError({path_}, fmt::format("the store is damaged: {}", cause));
}

// 0 for a file without a byte in it. The caller has begun a transaction.
int Store::version_or_refuse() const {
  const int application = database_->execAndGet("PRAGMA application_id").getInt();
  const int version = database_->execAndGet("PRAGMA user_version").getInt();
  // SQLite takes a file of one byte for an empty database, so only the size can tell.
  std::error_code ignored;
  if (application == 0 && std::filesystem::file_size(path_, ignored) == 0) return 0;
  int fitting = kSchemaVersion;
  while (fitting > 0 && !has_schema(*database_, fitting)) --fitting;
  if (application != kApplicationId && fitting == 0)
    throw InputError({path_}, "is not a store of fabfault");
  if (application == kApplicationId && version > kSchemaVersion) {
    throw InputError({path_}, fmt::format("is from a newer fabfault, or the store is damaged: its "
                                          "schema version is {}, and this one knows up to {}",
                                          version, kSchemaVersion));
  }
  if (application != kApplicationId || version != fitting || version == 0)
    refuse_as_damaged("its header or its tables are not as fabfault wrote them");
  return version;
}

void Store::check_whole(int version) const {
  if (version == 0) return;
  const std::string finding = database_->execAndGet("PRAGMA integrity_check(1)").getString();
  if (finding != "ok") refuse_as_damaged("SQLite finds " + quote(finding));
  if (version == 1) {
    check_unsealed();
  } else {
    check_seal();
  }
}

// Version 1 has no seal, so each part is held against whatever else records the same thing.
void Store::check_unsealed() const {
  if (SQLite::Statement(*database_, "PRAGMA foreign_key_check").executeStep())
    refuse_as_damaged("a part of it is missing");
  for (SQLite::Statement blobs(*database_, "SELECT id, hash FROM blobs"); blobs.executeStep();) {
    if (sha256(read_blob(blobs.getColumn(0).getInt64())) != blobs.getColumn(1).getString())
      refuse_as_damaged("a block does not match its hash");
  }
  std::map<std::vector<BlockId>, std::string> digests;
  for (const auto& [id, record] : campaigns()) {
    if (record.time != record.options.recording.date.value_or(record.time))
      refuse_as_damaged("the time of a campaign is not that in its summary");
    const auto [known, is_new] = digests.try_emplace(blocks_of(id));
    if (is_new) known->second = sha256(header_of(record) + rows_of(known->first));
    if (known->second != record.hashes.faults_csv)
      refuse_as_damaged("the verdicts of a campaign do not match their hash");
  }
  for (const StoredJson& stored : claims()) {
    const Value file = Value::parse(stored.json, nullptr, false);
    if (!file.contains("claims")) refuse_as_damaged("its findings on claims cannot be read");
  }
  SQLite::Statement strays(*database_,
                           "SELECT time FROM campaigns UNION ALL SELECT time FROM claims");
  while (strays.executeStep()) {
    const SQLite::Column time = strays.getColumn(0);
    if (!time.isInteger() || parse_utc(format_utc(time.getInt64())) != time.getInt64())
      refuse_as_damaged("it has an impossible date");
  }
}

std::string Store::digest() const {
  Sha256 hash;
  for (const char* table : kSealedTables) {
    const bool is_blocks = table == std::string_view("blocks");
    add_rows_to(hash, *database_,
                fmt::format("SELECT * FROM {} ORDER BY {}", table, is_blocks ? "1, 2" : "1"));
  }
  return hash.finish();
}

void Store::check_seal() const {
  if (database_->execAndGet("SELECT group_concat(digest) FROM seal").getString() != digest())
    refuse_as_damaged("its contents do not match their checksum");
}

void Store::change(const std::function<void()>& action) {
  with_our_errors(path_, [&] {
    SQLite::Transaction transaction(*database_, SQLite::TransactionBehavior::IMMEDIATE);
    if (version_or_refuse() != kSchemaVersion)
      throw InputError({path_}, "the store was emptied or replaced meanwhile");
    // A new seal must not cover damage that has come since the store was opened.
    check_seal();
    action();
    database_->exec(fmt::format("UPDATE seal SET digest = '{}'", digest()));
    transaction.commit();
  });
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
  if (!text) refuse_as_damaged("a block cannot be read");
  return std::move(*text);
}

void Store::add_campaign(const RunRecord& record, std::span<const RowBlock> blocks) {
  change([&] {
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
  });
}

void Store::add_claims(const StoredJson& claims) {
  change([&] {
    SQLite::Statement insert(*database_, "INSERT INTO claims(time, json) VALUES(?, ?)");
    insert.bind(1, claims.time);
    insert.bind(2, add_blob(make_blob(claims.json)));
    insert.exec();
  });
}

void Store::add_event(const StoredJson& event) {
  change([&] {
    SQLite::Statement insert(*database_,
                             "INSERT INTO events(time, last_campaign, json) "
                             "SELECT ?, coalesce(max(id), 0), ? FROM campaigns");
    insert.bind(1, event.time);
    insert.bind(2, add_blob(make_blob(event.json)));
    insert.exec();
  });
}

std::vector<StoredEvent> Store::events() const {
  return with_our_errors(path_, [&] {
    std::vector<StoredEvent> found;
    if (!database_->tableExists("events")) return found;  // Version 1 has none.
    SQLite::Statement query(*database_, "SELECT time, json, last_campaign FROM events ORDER BY id");
    while (query.executeStep()) {
      found.push_back({{query.getColumn(0).getInt64(), read_blob(query.getColumn(1).getInt64())},
                       query.getColumn(2).getInt64()});
    }
    return found;
  });
}

std::vector<StoredCampaign> Store::campaigns() const {
  return with_our_errors(path_, [&] {
    std::vector<StoredCampaign> found;
    SQLite::Statement query(*database_,
                            "SELECT id, time, summary FROM campaigns ORDER BY time, id");
    while (query.executeStep()) {
      found.push_back({query.getColumn(0).getInt64(),
                       parse_summary(read_blob(query.getColumn(2).getInt64()),
                                     path_ + ": the store is damaged: a summary")});
      found.back().record.time = query.getColumn(1).getInt64();
    }
    return found;
  });
}

std::vector<StoredJson> Store::claims() const {
  return with_our_errors(path_, [&] {
    std::vector<StoredJson> found;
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
