#pragma once

#include <set>
#include <string>
#include <string_view>

#include "dcp/formulation.hpp"
#include "grammar/syntax.hpp"
#include "runtime/files/console.hpp"

namespace conifer {

/// What a session says on its console. It remembers enough of that to give a warning only once, and to begin a solve's
/// line on a line of its own.
class Transcript {
 public:
  /// Both must outlive it.
  Transcript(const Sources& sources, const Console& console) : sources_(sources), console_(console) {}

  /// For text that needs no remembering.
  [[nodiscard]] const Console& console() const { return console_; }

  /// The script's own output.
  void print(std::string_view text);
  /// What `why` answers.
  void explain(std::string_view text);
  /// The status of a solve. It is empty if there was nothing to solve.
  void end_solve(const std::string& line);
  /// Whether anything was printed or explained after the last solve.
  [[nodiscard]] bool has_reported() const { return has_reported_; }

  void warn(Span span, std::string message) const;
  /// Gives a formulation's warning, unless its place has had one.
  void warn_about(const Formulation& formulation);
  /// Once for each name.
  void warn_of_unknown_option(const syntax::Name& name);
  /// A file that ends inside a data statement may have been cut short.
  void warn_if_unterminated(const syntax::Block& statements) const;

 private:
  const Sources& sources_;
  const Console& console_;
  std::set<std::string> unknown_options_;
  std::set<std::uint32_t> warned_places_;
  bool has_reported_ = false;
  bool is_mid_line_ = false;
};

}  // namespace conifer
