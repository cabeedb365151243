#include "runtime/checkpoint/checkpoint_file.hpp"

#include <zlib.h>

#include "backend/search/layouts.hpp"
#include "dcp/conic/defects.hpp"
#include "grammar/diagnostic.hpp"

namespace conifer {
namespace {

constexpr std::string_view checkpoint_magic = "Conifer checkpoint\n";
constexpr std::uint64_t checkpoint_version = 1;
constexpr int version_width = 4;
constexpr int length_width = 8;
constexpr int checksum_width = 4;
constexpr std::size_t header_size = checkpoint_magic.size() + version_width + length_width;

std::uint64_t checksum_of(std::string_view bytes) {
  return crc32_z(0, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
}

Checkpoint read_payload(std::string_view payload) {
  Checkpoint checkpoint;
  Decoder in(payload);
  try {
    checkpoint.provenance.inputs = in.next_fixed(8);
    in(checkpoint.provenance.solve, checkpoint.problem, checkpoint.state);
    if (!in.rest().empty()) throw Garbled("more follows its end");
    if (in.saw_nan() || checkpoint.provenance.solve < 1) throw Garbled("a number is out of range");
    if (const auto defect = defect_of(checkpoint.problem)) throw Garbled(*defect);
    if (const auto defect = defect_of(checkpoint.state, checkpoint.problem)) throw Garbled(*defect);
  } catch (const Garbled& fault) {
    throw Garbled(fmt::format("it is malformed: {}", fault.what()));
  }
  return checkpoint;
}

}  // namespace

std::string seal_checkpoint(std::string data) {
  Encoder header{std::string(checkpoint_magic)};
  header.put_fixed(checkpoint_version, version_width);
  header.put_fixed(data.size(), length_width);
  Encoder out{std::move(data.insert(0, header.bytes))};
  out.put_fixed(checksum_of(out.bytes), checksum_width);
  return std::move(out.bytes);
}

/// The envelope is the same in every version.
std::string_view unseal_checkpoint(std::string_view bytes) {
  if (bytes.empty()) throw Garbled("it is empty");
  if (!begins_like_checkpoint(bytes)) throw Garbled("it is not a checkpoint");
  if (bytes.size() < header_size + checksum_width) throw Garbled("it is truncated, within its header");
  Decoder header(bytes.substr(checkpoint_magic.size()));
  const std::uint64_t version = header.next_fixed(version_width);
  const std::uint64_t length = header.next_fixed(length_width);
  const std::size_t present = bytes.size() - header_size - checksum_width;
  if (present < length)
    throw Garbled(fmt::format("it is truncated: it has {} of its {} bytes of data", present, length));
  const std::string_view covered = bytes.substr(0, bytes.size() - checksum_width);
  if (present > length || checksum_of(covered) != Decoder(bytes.substr(covered.size())).next_fixed(checksum_width))
    throw Garbled("it has been altered or damaged, for its checksum is wrong");
  if (version > checkpoint_version)
    throw Garbled(fmt::format("a newer Conifer wrote it in format version {}, and this one reads up to version {}",
                              version, checkpoint_version));
  if (version == 0) throw Garbled("there is no format version 0");
  return covered.substr(header_size);
}

std::string checkpoint_bytes(const Provenance& provenance, const ConicProblem& problem, const SearchState& state) {
  Encoder out;
  out.put_fixed(provenance.inputs, 8);
  out(provenance.solve, problem, state);
  return seal_checkpoint(std::move(out.bytes));
}

Checkpoint parse_checkpoint(std::string_view bytes, const std::string& name) {
  try {
    return read_payload(unseal_checkpoint(bytes));
  } catch (const Garbled& fault) {
    fail_on_file({}, "cannot resume from {}: {}", name, fault.what());
  }
}

bool begins_like_checkpoint(std::string_view bytes) {
  return checkpoint_magic.starts_with(bytes.substr(0, checkpoint_magic.size()));
}

void Fingerprint::add(std::string_view text) {
  constexpr std::uint64_t prime = 0x100000001b3;
  const std::string length = fmt::format("{}:", text.size());
  for (const std::string_view part : {std::string_view(length), text}) {
    for (const char byte : part) value_ = (value_ ^ static_cast<unsigned char>(byte)) * prime;
  }
}

}  // namespace conifer
