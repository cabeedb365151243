#pragma once

#include <algorithm>
#include <string_view>

/// The words of the grammar. It does not compile with a word that is missing here, so the editors' lists are whole.
namespace conifer::keywords {

/// These can begin a statement.
inline constexpr std::string_view statements[]{
    "set",       "param",   "var",       "minimize", "maximize", "subject",   "subj",     "s.t.",    "node",  "arc",
    "table",     "check",   "display",   "printf",   "print",    "expand",    "show",     "let",     "fix",   "unfix",
    "drop",      "restore", "objective", "option",   "solve",    "model",     "data",     "include", "reset", "update",
    "read",      "write",   "close",     "for",      "repeat",   "break",     "continue", "quit",    "why",   "delete",
    "redeclare", "suffix",  "end",       "problem",  "environ",  "solexpand", "purge",    "shell"};

/// AMPL has these statements, and Conifer does not.
inline constexpr std::string_view lacking[]{"_display", "call",     "cd",   "cont",   "csvdisplay",
                                            "function", "load",     "next", "reload", "remove",
                                            "skip",     "solution", "step", "unload", "xref"};

/// These cannot be names.
inline constexpr std::string_view reserved[]{"and", "by",      "cross", "diff",  "div",   "else",
                                             "if",  "in",      "inter", "less",  "mod",   "not",
                                             "or",  "symdiff", "then",  "union", "within"};

/// These mean something only in their place.
inline constexpr std::string_view others[]{
    "IN",      "LOCAL",   "complements", "INOUT",  "OUT",      "binary",    "circular", "coeff",   "commands", "count",
    "cover",   "default", "dimen",       "exists", "exit",     "forall",    "from",     "integer", "logical",  "obj",
    "options", "ordered", "reversed",    "setof",  "symbolic", "symmetric", "to",       "tr",      "until",    "while"};

/// Functions and iterated operators that are neither atoms nor built-in functions of numbers and strings.
inline constexpr std::string_view functions[]{"sum",   "prod",  "setof", "forall", "exists",   "card",
                                              "ord",   "first", "last",  "next",   "prev",     "count",
                                              "nextw", "prevw", "ord0",  "member", "numberof", "alias"};

constexpr bool is_among(const auto& list, std::string_view word) {
  return std::find(std::begin(list), std::end(list), word) != std::end(list);
}

constexpr bool is_keyword(std::string_view word) {
  return is_among(statements, word) || is_among(reserved, word) || is_among(others, word);
}

}  // namespace conifer::keywords
