#pragma once

#include <string>

#include "dcp/conic/formats/problem_file.hpp"
#include "dcp/exchange/nl_reader.hpp"
#include "dcp/formulation.hpp"

namespace conifer {

/// Whether a file's name says that it holds a whole problem, not a model in the language.
bool is_problem_file(const std::string& path);
/// The same, for the one format that is read as a model.
bool is_nl_file(const std::string& path);

/// Any format but `.nl`.
ProblemFile read_problem_file(const std::string& path);
FileModel read_nl_file(const std::string& path, Sources& sources, NlNotes& notes);
/// The name of an `.nl` file with another ending.
std::string beside_nl_file(const std::string& path, const char* ending);

/// Writes a problem in the format that the file's name asks for. The path `-` is `out`, in CBF. An `.nl` file comes
/// with its `.col` and `.row` files.
void write_problem_file(const ExtendedProblem& problem, const Labels& labels, const std::string& path,
                        const TextSink& out, Span request = {});
/// Whether that format has `Extensions`.
bool holds_extensions(const std::string& path);

/// Proves an instance convex, and returns it as that format holds it best. `formulated` gets the proof's warning.
ExtendedProblem problem_for_file(const Instance& instance, const DiscreteSettings& settings, const std::string& path,
                                 const std::function<void(const Formulation&)>& formulated);

/// The names of an instance's own variables and rows, or of a file's.
Labels labels_of(const Instance& instance);
Labels labels_of(const ProblemFile& file);

}  // namespace conifer
