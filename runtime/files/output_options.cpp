#include "runtime/files/output_options.hpp"

#include "grammar/diagnostic.hpp"
#include "runtime/files/output_file.hpp"

namespace conifer {

void require_no_output_to(const std::filesystem::path& input, std::span<const OutputOption> outputs, Span request) {
  std::error_code ignored;
  for (const OutputOption& output : outputs) {
    // A terminal or a pipe can be read and written without loss.
    if (std::filesystem::is_regular_file(input, ignored) && std::filesystem::equivalent(input, output.path, ignored))
      fail_on_file(request, "{} {} would overwrite {}, which is an input; name another file", output.name, output.path,
                   input.string());
  }
}

void require_distinct(std::span<const OutputOption> outputs) {
  for (std::size_t k = 0; k < outputs.size(); ++k) {
    if (is_stream(outputs[k].path)) continue;
    for (const OutputOption& earlier : outputs.first(k)) {
      if (resolved_path(earlier.path) == resolved_path(outputs[k].path))
        fail_on_file({}, "{} and {} both name {}; give each its own file", earlier.name, outputs[k].name, earlier.path);
    }
  }
}

}  // namespace conifer
