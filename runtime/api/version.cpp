#include <fmt/format.h>
#include <zlib.h>

#include "backend/lp/linear_program.hpp"
#include "conifer/model.hpp"
#include "versions.hpp"

namespace conifer {

std::string api::version() { return CONIFER_VERSION; }

/// Shared libraries are asked. The rest is compiled in, and the build knows their versions.
std::vector<std::string> api::library_versions() {
  return {fmt::format("GLPK {}", glpk_version()), fmt::format("zlib {}", zlibVersion()), CONIFER_LIBRARY_VERSIONS};
}

}  // namespace conifer
