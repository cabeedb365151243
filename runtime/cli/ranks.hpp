#pragma once

#include <memory>

#include "backend/parallel/transport.hpp"

namespace conifer {

/// This process among those that `mpirun` has started. Rank 0 has all the others as its peers, and they have rank 0.
/// MPI's own handler ends the whole job at any failure, a lost rank included.
class Ranks : public Transport {
 public:
  /// Null, with MPI not even loaded, unless a launcher has started several processes.
  static std::unique_ptr<Ranks> join();

  [[nodiscard]] virtual bool is_first() const = 0;
  /// Rank 0 dismisses the others. A process that ends without this ends the job.
  virtual void leave() = 0;
};

/// The one entry of the MPI module.
extern "C" void conifer_join_ranks(std::unique_ptr<Ranks>& ranks);

}  // namespace conifer
