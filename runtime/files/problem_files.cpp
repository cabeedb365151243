#include "runtime/files/problem_files.hpp"

#include <zlib.h>

#include <algorithm>
#include <array>

#include "dcp/conic/formats/cbf.hpp"
#include "dcp/conic/formats/linear_formats.hpp"
#include "grammar/binary_file.hpp"
#include "grammar/diagnostic.hpp"
#include "runtime/files/output_file.hpp"

namespace conifer {
namespace {

struct Format {
  std::string_view ending;
  ProblemFile (*read)(const std::string&);
  void (*write)(const ConicProblem&, const Labels&, const TextSink&);
  bool has_cones;
};

/// By the ending of a name in any case, looking past `.gz`.
const Format* find_format(const std::string& path) {
  static constexpr std::array<Format, 3> formats{
      {{".cbf", read_cbf, write_cbf, true}, {".mps", read_mps, write_mps, false}, {".lp", read_lp, write_lp, false}}};
  std::filesystem::path name = lower_case(path);
  if (name.extension() == ".gz") name.replace_extension();
  const auto* found = std::find_if(formats.begin(), formats.end(),
                                   [&](const Format& format) { return name.extension() == format.ending; });
  return found == formats.end() ? nullptr : found;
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

}  // namespace

bool is_problem_file(const std::string& path) { return find_format(path) != nullptr; }

ProblemFile read_problem_file(const std::string& path) {
  try {
    return find_format(path)->read(path);
  } catch (const FileError&) {
    if (const auto binary = describe_binary(beginning_of(path)))
      fail_on_file({}, "cannot read {}: it is {}", path, *binary);
    throw;
  }
}

void write_problem_file(const ConicProblem& problem, const Labels& labels, const std::string& path, const TextSink& out,
                        Span request) {
  if (path == "-") return write_cbf(problem, labels, out);
  const Format* format = find_format(path);
  if (format == nullptr)
    fail_on_file(request,
                 "cannot tell the format of {}: its name must end in .cbf, .mps or .lp, and then perhaps in .gz", path);
  if (!format->has_cones && !problem.cones.empty())
    fail_on_file(request, "{} files hold linear problems, but this one has a {} cone; write a .cbf file",
                 format->ending, name_of(problem.cones[0].kind));
  OutputFile file(path, request);
  format->write(problem, labels, [&](std::string_view text) { file.write(text); });
  file.commit();
}

Labels labels_of(const Instance& instance) {
  return {.variable = [&](std::size_t j) { return j < instance.variable_count() ? instance.variable_name(j) : ""; },
          .row = [&](std::size_t i) { return i < instance.rows.size() ? instance.row_name(i) : ""; }};
}

}  // namespace conifer
