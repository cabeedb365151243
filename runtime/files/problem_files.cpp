#include "runtime/files/problem_files.hpp"

#include <zlib.h>

#include <algorithm>
#include <array>

#include "dcp/conic/formats/cbf.hpp"
#include "dcp/conic/formats/linear_formats.hpp"
#include "dcp/conic/formats/nl_writer.hpp"
#include "dcp/conic/formats/sdpa.hpp"
#include "dcp/discrete/scaffold.hpp"
#include "dcp/exchange/extended_problems.hpp"
#include "grammar/binary_file.hpp"
#include "runtime/files/output_file.hpp"

namespace conifer {
namespace {

enum class Format { cbf, mps, lp, sdpa, nl };

std::filesystem::path without_gz(std::filesystem::path path) {
  return lower_case(path.extension().string()) == ".gz" ? path.replace_extension() : path;
}

/// By the ending of a name in any case, looking past `.gz`.
std::optional<Format> format_of(const std::string& path) {
  using enum Format;
  constexpr std::array<std::pair<std::string_view, Format>, 6> endings{
      {{".cbf", cbf}, {".mps", mps}, {".qps", mps}, {".lp", lp}, {".dat-s", sdpa}, {".nl", nl}}};
  const std::string ending = lower_case(without_gz(path).extension().string());
  const auto* found = std::ranges::find(endings, ending, &std::pair<std::string_view, Format>::first);
  return found != endings.end() ? std::optional(found->second) : std::nullopt;
}

bool holds_cone(Format format, ConeKind kind) {
  if (format == Format::cbf || kind == ConeKind::second_order || kind == ConeKind::rotated) return true;
  return format == (kind == ConeKind::semidefinite ? Format::sdpa : Format::nl);
}

/// The first bytes of a regular file, unpacked.
std::string beginning_of(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return "";
  const std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file(gzopen(path.c_str(), "rbe"), gzclose);
  std::string bytes(binary_sample_bytes, 0);
  bytes.resize(file ? std::max(0, gzread(file.get(), bytes.data(), binary_sample_bytes)) : 0);
  return bytes;
}

/// A file's bytes, unpacked if they are gzipped.
std::string unpacked_bytes(const std::string& path) {
  std::string bytes = read_bytes(path);
  if (!bytes.starts_with("\x1F\x8B")) return bytes;
  const std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file(gzopen(path.c_str(), "rbe"), gzclose);
  bytes.clear();
  std::array<char, 1U << 14U> block{};
  for (int size = 0; file && (size = gzread(file.get(), block.data(), block.size())) > 0;) {
    bytes.append(block.data(), size);
    if (bytes.size() > limits::file_bytes) fail_on_file({}, "cannot read {}: unpacked, it is larger than 1 GB", path);
  }
  int status = Z_ERRNO;
  if (file) gzerror(file.get(), &status);
  if (status != Z_OK) fail_on_file({}, "cannot read {}: the compressed data is damaged or cut short", path);
  return bytes;
}

std::string names_beside(const std::string& path, const char* ending) {
  std::error_code ignored;
  for (const std::string& name : {beside_nl_file(path, ending), beside_nl_file(path, ending) + ".gz"}) {
    if (std::filesystem::is_regular_file(name, ignored)) return unpacked_bytes(name);
  }
  return "";
}

TextSink sink_to(OutputFile& file) {
  return [&](std::string_view text) { file.write(text); };
}

void write_nl_files(const ExtendedProblem& problem, const Labels& labels, const std::string& path, Span request) {
  OutputFile file(path, request);
  OutputFile columns(beside_nl_file(path, ".col"), request);
  OutputFile rows(beside_nl_file(path, ".row"), request);
  write_nl(problem, labels, sink_to(file), sink_to(columns), sink_to(rows));
  for (OutputFile* each : {&file, &columns, &rows}) each->close();
  for (OutputFile* each : {&file, &columns, &rows}) each->commit();
}

}  // namespace

bool is_problem_file(const std::string& path) { return format_of(path).has_value(); }
bool is_nl_file(const std::string& path) { return format_of(path) == Format::nl; }

std::string beside_nl_file(const std::string& path, const char* ending) {
  return without_gz(path).replace_extension(ending);
}

bool holds_extensions(const std::string& path) {
  const Format format = format_of(path).value_or(Format::cbf);
  return format != Format::cbf && format != Format::sdpa;
}

ProblemFile read_problem_file(const std::string& path) {
  const std::optional<Format> format = format_of(path);
  try {
    return (format == Format::cbf    ? read_cbf
            : format == Format::lp   ? read_lp
            : format == Format::sdpa ? read_sdpa
                                     : read_mps)(path);
  } catch (const FileError&) {
    if (const auto binary = describe_binary(beginning_of(path)))
      fail_on_file({}, "cannot read {}: it is {}", path, *binary);
    throw;
  }
}

FileModel read_nl_file(const std::string& path, Sources& sources, NlNotes& notes) {
  std::string bytes = unpacked_bytes(path);
  if (const auto binary = bytes.starts_with('b') ? std::nullopt : describe_binary(bytes))
    fail_on_file({}, "cannot read {}: it is {}", path, *binary);
  return read_nl({path, std::move(bytes), names_beside(path, ".col"), names_beside(path, ".row")}, sources, notes);
}

void write_problem_file(const ExtendedProblem& problem, const Labels& labels, const std::string& path,
                        const TextSink& out, Span request) {
  if (path == "-") return write_cbf(problem.problem, labels, out);
  const std::optional<Format> format = format_of(path);
  if (!format)
    fail_on_file(request,
                 "cannot tell the format of {}: its name must end in .cbf, .mps, .qps, .lp, .nl or .dat-s, and then "
                 "perhaps in .gz",
                 path);
  for (const Cone& cone : problem.problem.cones) {
    if (!holds_cone(*format, cone.kind))
      fail_on_file(request, "{} files cannot hold this problem's {} cone; write a .cbf file",
                   without_gz(path).extension().string(), name_of(cone.kind));
  }
  if (format == Format::sdpa && problem.problem.maximize)
    fail_on_file(request, "a .dat-s file can only minimize; negate the objective, or write a .cbf file");
  if (format == Format::nl) return write_nl_files(problem, labels, path, request);
  OutputFile file(path, request);
  if (format == Format::cbf) write_cbf(problem.problem, labels, sink_to(file));
  if (format == Format::sdpa) write_sdpa(problem.problem, sink_to(file));
  if (format == Format::mps) write_mps(problem, labels, sink_to(file));
  if (format == Format::lp) write_lp(problem, labels, sink_to(file));
  file.commit();
}

/// Discrete constructs become binaries, which every solver reads, unless they lack the bounds for that.
ExtendedProblem problem_for_file(const Instance& instance, const DiscreteSettings& settings, const std::string& path,
                                 const std::function<void(const Formulation&)>& formulated) {
  DiscreteSettings own = settings.for_a_file();
  Formulation formulation;
  try {
    formulation = formulate(instance, own);
  } catch (const MissingBound&) {
    if (!holds_extensions(path)) throw;
    own.branches = true;
    formulation = formulate(instance, own);
  }
  formulated(formulation);
  const bool may_stay_quadratic = holds_extensions(path) && !formulation.problem.cones.empty() &&
                                  formulation.constructs.empty() && !formulation.warning;
  std::optional<ExtendedProblem> quadratic = may_stay_quadratic ? as_quadratic_problem(instance) : std::nullopt;
  return quadratic ? std::move(*quadratic) : ExtendedProblem{std::move(formulation.problem)};
}

Labels labels_of(const Instance& instance) {
  return {.variable = [&](std::size_t j) { return j < instance.variable_count() ? instance.variable_name(j) : ""; },
          .row = [&](std::size_t i) { return i < instance.rows.size() ? instance.row_name(i) : ""; }};
}

Labels labels_of(const ProblemFile& file) {
  const auto from = [](const std::vector<std::string>& names) -> std::function<std::string(int)> {
    if (names.empty()) return nullptr;
    return [&](std::size_t k) { return k < names.size() ? names[k] : ""; };
  };
  return {from(file.variable_names), from(file.row_names)};
}

}  // namespace conifer
