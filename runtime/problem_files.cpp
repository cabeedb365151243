#include "runtime/problem_files.hpp"

#include "dcp/conic/cbf.hpp"
#include "grammar/diagnostic.hpp"
#include "runtime/output_file.hpp"

namespace conifer {
namespace {

/// The ending of a name in lower case, looking past `.gz`.
std::string format_of(const std::string& path) {
  std::filesystem::path name = lower_case(path);
  if (name.extension() == ".gz") name.replace_extension();
  return name.extension().string();
}

}  // namespace

bool is_problem_file(const std::string& path) { return format_of(path) == ".cbf"; }

ProblemFile read_problem_file(const std::string& path) { return read_cbf(path); }

void write_problem_file(const ConicProblem& problem, const Labels& labels, const std::string& path, const TextSink& out,
                        Span request) {
  if (path == "-") return write_cbf(problem, labels, out);
  if (!is_problem_file(path)) fail(request, "cannot tell the format of {}: its name must end in .cbf or .cbf.gz", path);
  OutputFile file(path, request);
  write_cbf(problem, labels, [&](std::string_view text) { file.write(text); });
  file.commit();
}

Labels labels_of(const Instance& instance) {
  return {.variable = [&](std::size_t j) { return j < instance.variable_count() ? instance.variable_name(j) : ""; },
          .row = [&](std::size_t i) { return i < instance.rows.size() ? instance.row_name(i) : ""; }};
}

}  // namespace conifer
