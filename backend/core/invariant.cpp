#include "backend/core/invariant.hpp"

#include <stdexcept>
#include <string>

namespace conifer {

void report_broken_invariant(const char* statement) {
  throw std::logic_error(std::string("the solver expected that ") + statement);
}

}  // namespace conifer
