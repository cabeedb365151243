#include "runtime/cli/ranks.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <cstdlib>

#include "conifer/errors.hpp"

namespace conifer {
namespace {

[[noreturn]] void refuse_to_join(const std::string& cause) { throw api::Error({api::make_diagnostic(cause)}); }

/// By the variables of Open MPI's `mpirun`, and of `srun` with PMIx or PMI.
bool is_one_of_several() {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): there is one thread yet.
  const auto variable = [](const char* name) { return std::getenv(name); };
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* size = variable(name)) return std::string_view(size) != "1";
  }
  const char* tasks = variable("SLURM_STEP_NUM_TASKS");
  return variable("PMIX_RANK") != nullptr && tasks != nullptr && std::string_view(tasks) != "1";
}

/// MPI's libraries take as long to load as a small model takes to solve, so the program is not linked to them.
void* load_mpi_module() {
#ifdef CONIFER_MPI_MODULE
  std::string causes;
  // Where it is built, and where it is installed. MPI's own components need its symbols to be global.
  for (const char* path : {"$ORIGIN/" CONIFER_MPI_MODULE, "$ORIGIN/" CONIFER_MODULE_FOLDER "/" CONIFER_MPI_MODULE}) {
    if (void* module = dlopen(path, RTLD_NOW | RTLD_GLOBAL)) return module;
    causes += fmt::format("\n  {}", dlerror());  // NOLINT(concurrency-mt-unsafe): there is one thread yet.
  }
  refuse_to_join("cannot load the module for MPI; install Conifer whole, or use --threads" + causes);
#else
  refuse_to_join("this build has no MPI, so its processes cannot share a search; use --threads");
#endif
}

}  // namespace

std::unique_ptr<Ranks> Ranks::join() {
  std::unique_ptr<Ranks> ranks;
  if (!is_one_of_several()) return ranks;
  void* entry = dlsym(load_mpi_module(), "conifer_join_ranks");
  if (entry == nullptr) refuse_to_join("the module for MPI does not belong to this program; install Conifer again");
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-reinterpret-cast): dlsym has no other way to give a function.
  reinterpret_cast<decltype(&conifer_join_ranks)>(entry)(ranks);
  return ranks;
}

}  // namespace conifer
