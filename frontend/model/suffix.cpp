#include "frontend/model/suffix.hpp"

#include <vector>

namespace conifer {

std::span<const BuiltinSuffix> builtin_suffixes() {
  using enum Suffix;
  static const std::vector<BuiltinSuffix> table{{"val", value},
                                                {"body", value},
                                                {"init", value},
                                                {"init0", start},
                                                {"dual", dual},
                                                {"rc", dual},
                                                {"dinit", dual},
                                                {"lb", lower},
                                                {"lb0", lower},
                                                {"lb1", lower},
                                                {"lb2", lower},
                                                {"lbs", lower},
                                                {"ub", upper},
                                                {"ub0", upper},
                                                {"ub1", upper},
                                                {"ub2", upper},
                                                {"ubs", upper},
                                                {"slack", slack},
                                                {"lslack", lower_slack},
                                                {"uslack", upper_slack},
                                                {"lrc", lower_dual},
                                                {"ldual", lower_dual},
                                                {"urc", upper_dual},
                                                {"udual", upper_dual},
                                                {"status", status},
                                                {"sstatus", basis_status},
                                                {"astatus", activity},
                                                {"no", number},
                                                {"sosno", sos_number},
                                                {"ref", sos_weight},
                                                {"relax", stored},
                                                {"priority", stored},
                                                {"lazy", stored},
                                                {"objpriority", stored},
                                                {"objweight", stored},
                                                {"objabstol", stored},
                                                {"objreltol", stored},
                                                {"result", result},
                                                {"result_num", result_number},
                                                {"message", message},
                                                {"exitcode", exit_code},
                                                {"unbdd", ray},
                                                {"dunbdd", dual_ray},
                                                {"iis", conflict},
                                                {"current", current},
                                                {"down", down},
                                                {"up", up},
                                                {"sensobj", current},
                                                {"sensobjlo", down},
                                                {"sensobjhi", up},
                                                {"sensrhslo", down},
                                                {"sensrhshi", up},
                                                {"senslblo", least_lower},
                                                {"senslbhi", greatest_lower},
                                                {"sensublo", least_upper},
                                                {"sensubhi", greatest_upper}};
  return table;
}

}  // namespace conifer
