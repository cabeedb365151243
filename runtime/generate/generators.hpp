#pragma once

#include <string>

/// Files that are made from the program's own tables, so that they cannot fall behind it.
namespace conifer {

std::string man_page();
std::string bash_completion();
std::string zsh_completion();
std::string textmate_grammar();
std::string vim_syntax();

}  // namespace conifer
