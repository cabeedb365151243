#include "conifer/host.hpp"

#include "backend/driver/search.hpp"
#include "runtime/api/translation.hpp"
#include "runtime/files/output_file.hpp"
#include "runtime/files/problem_files.hpp"

namespace conifer {

void api::serve(Transport& coordinator) { conifer::serve(coordinator); }

bool api::names_conic_problem(const std::string& path) { return is_problem_file(path) && !is_nl_file(path); }

void api::require_writable(const std::string& path) {
  translating(Sources(), [&] { const OutputFile trial(path); });
}

void api::write_file(const std::string& path, const std::function<void(const Sink&)>& write) {
  translating(Sources(), [&] {
    OutputFile file(path);
    write([&](std::string_view text) { file.write(text); });
    file.commit();
  });
}

}  // namespace conifer
