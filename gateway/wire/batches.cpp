#define ZLIB_CONST
#include <zlib.h>

#include <array>
#include <limits>

#include "gateway/wire/records.hpp"
#include "proto/uplink.pb.h"

namespace metergate::wire {
namespace {

std::optional<std::string> deflated(const std::string& plain) {
  uLongf size = compressBound(static_cast<uLong>(plain.size()));
  std::string packed(size, '\0');
  const int code =
      compress(reinterpret_cast<Bytef*>(packed.data()), &size,
               reinterpret_cast<const Bytef*>(plain.data()), static_cast<uLong>(plain.size()));
  if (code != Z_OK || size >= plain.size()) return std::nullopt;
  packed.resize(size);
  return packed;
}

std::optional<std::string> inflated(const std::string& packed) {
  z_stream stream{};
  stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
  stream.avail_in = static_cast<uInt>(packed.size());
  int code = inflateInit(&stream);
  std::string plain;
  std::array<char, 8192> part{};
  while (code == Z_OK && plain.size() <= kMostBatchBytes) {
    stream.next_out = reinterpret_cast<Bytef*>(part.data());
    stream.avail_out = part.size();
    code = inflate(&stream, Z_NO_FLUSH);
    plain.append(part.data(), part.size() - stream.avail_out);
  }
  inflateEnd(&stream);
  if (code != Z_STREAM_END || plain.size() > kMostBatchBytes) return std::nullopt;
  return plain;
}

std::optional<std::vector<EncodedRecord>> entries_of(const pb::Batch& batch) {
  if (static_cast<std::size_t>(batch.entries_size()) > kMostBatchValues) return std::nullopt;
  std::vector<EncodedRecord> records;
  std::int64_t sequence = 0;
  for (const pb::Batch::Entry& entry : batch.entries()) {
    const std::int64_t step = entry.sequence_step();
    if (step < 0 || step > std::numeric_limits<std::int64_t>::max() - sequence) return std::nullopt;
    sequence += step;
    records.push_back({sequence, entry.record()});
  }
  return records;
}

}  // namespace

void pack(const std::vector<EncodedRecord>& records, pb::Upload& upload) {
  pb::Batch& batch = *upload.mutable_batch();
  std::int64_t previous = 0;
  for (const auto& [sequence, bytes] : records) {
    pb::Batch::Entry& entry = *batch.add_entries();
    entry.set_sequence_step(sequence - previous);
    entry.set_record(bytes);
    previous = sequence;
  }
  if (auto packed = deflated(batch.SerializeAsString())) {
    upload.set_deflated_batch(*std::move(packed));
  }
}

std::optional<std::vector<EncodedRecord>> unpack(const pb::Upload& upload) {
  if (!upload.has_deflated_batch()) return entries_of(upload.batch());
  const auto plain = inflated(upload.deflated_batch());
  pb::Batch batch;
  if (!plain || !batch.ParseFromString(*plain)) return std::nullopt;
  return entries_of(batch);
}

}  // namespace metergate::wire
