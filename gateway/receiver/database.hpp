#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "gateway/base/errors.hpp"
#include "gateway/base/time.hpp"

// The little of SQL that SQLite and PostgreSQL share, so that every query is written once.
namespace metergate::receiver {

struct Blob {
  std::string bytes;

  bool operator==(const Blob&) const = default;
};
using Cell = std::variant<std::monostate, std::int64_t, std::string, Blob>;
using Row = std::vector<Cell>;

inline Cell cell(Instant time) { return std::int64_t{time.time_since_epoch().count()}; }
inline Cell cell(std::int64_t number) { return number; }
template <class T>
Cell cell(const std::optional<T>& value) {
  return value ? cell(*value) : Cell();
}

inline std::int64_t as_number(const Cell& value) { return std::get<std::int64_t>(value); }
inline const std::string& as_text(const Cell& value) { return std::get<std::string>(value); }
inline Instant as_time(const Cell& value) {
  return Instant(std::chrono::seconds(as_number(value)));
}
template <class Read>
auto unless_null(const Cell& value, Read read) {
  return value.index() == 0 ? std::nullopt : std::optional(read(value));
}

// The database works, but will never take these values. Any other Failure may pass with time.
class Rejected : public Failure {
 public:
  using Failure::Failure;
};

// Where rows go, and what becomes of one whose key is taken.
struct Target {
  std::string_view table;
  std::string_view columns;
  std::string_view on_conflict;  // the words after ON CONFLICT
};

class Database {
 public:
  virtual ~Database() = default;

  // Parameters are $1, $2 and so on.
  virtual std::vector<Row> query(const std::string& sql, const Row& parameters) = 0;

  // Statements with no parameters. {serial} and {blob} stand for the types that differ by name.
  virtual void script(std::string_view sql) = 0;

  // Within a transaction. No two of the rows may have the same key.
  virtual void insert(const Target& target, std::span<const Row> rows) = 0;

  virtual bool has_table(const std::string& name) = 0;

  // Within a transaction: holds off other receivers that would change the schema.
  virtual void lock_schema() = 0;

  // Calls `work` in a transaction that is on the disk when this returns.
  template <class Work>
  void transact(Work work) {
    try {
      begin();
      work();
      commit();
    } catch (...) {
      roll_back();
      throw;
    }
  }

 private:
  virtual void begin() = 0;
  virtual void commit() = 0;
  virtual void roll_back() noexcept = 0;
};

// These open the database as it is. See schema.hpp.
std::unique_ptr<Database> open_sqlite(const std::filesystem::path& file);
std::unique_ptr<Database> open_postgres(const std::string& url);

bool is_postgres_url(const std::string& url);  // whether libpq can read it

// `sql` with each `word` replaced.
std::string substitute(std::string_view sql, std::string_view word, std::string_view meaning);

}  // namespace metergate::receiver
