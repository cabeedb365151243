#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "grammar/source.hpp"

namespace conifer {

/// What one discrete construct of the model's text became, over all its members.
struct ConstructAccount {
  Span span;
  int count = 0;
  int binaries = 0;
  std::vector<std::string> forms = {};

  void add_form(const std::string& form) {
    if (std::ranges::find(forms, form) == forms.end()) forms.push_back(form);
  }
};

}  // namespace conifer
