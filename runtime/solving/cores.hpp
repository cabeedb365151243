#pragma once

namespace conifer {

/// The cores that this process may use, by its affinity and by the quota of its control group.
int usable_cores();

}  // namespace conifer
