// The C++ interface as it is, for the Python package to build on.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <algorithm>

#include "conifer/conic.hpp"
#include "conifer/model.hpp"

namespace nb = nanobind;
namespace api = conifer::api;

namespace {

template <typename Number>
using Array = nb::ndarray<const Number, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

/// A file need not be valid UTF-8, and a message may quote it.
nb::str text_of(std::string_view bytes) {
  return nb::steal<nb::str>(PyUnicode_DecodeUTF8(bytes.data(), std::ssize(bytes), "replace"));
}

api::Scalar scalar_of(nb::handle object) {
  if (nb::isinstance<nb::str>(object)) return nb::cast<std::string>(object);
  const double number = PyFloat_AsDouble(object.ptr());
  if (PyErr_Occurred() == nullptr) return number;
  PyErr_Clear();
  throw nb::type_error((std::string("data must be numbers and strings, not ") + nb::repr(object).c_str()).c_str());
}

api::Key key_of(nb::handle object) {
  if (!nb::isinstance<nb::tuple>(object)) return scalar_of(object);
  api::Key key;
  for (const nb::handle part : object) key.push_back(scalar_of(part));
  return key;
}

/// Whole numbers come back as `int`, and a key of one part as that part.
nb::object object_of(const api::Key& key) {
  nb::list parts;
  for (const api::Scalar& part : key) {
    const double* number = std::get_if<double>(&part);
    if (number == nullptr) {
      parts.append(text_of(std::get<std::string>(part)));
    } else if (std::abs(*number) < 0x1p53 && *number == std::floor(*number)) {
      parts.append(static_cast<std::int64_t>(*number));
    } else {
      parts.append(*number);
    }
  }
  return key.size() == 1 ? nb::object(parts[0]) : nb::tuple(parts);
}

nb::dict dict_of(const api::Result::Table& table) {
  nb::dict result;
  for (const auto& [key, value] : table) result[object_of(key)] = value;
  return result;
}

/// From triples of a name, a key and a number.
std::vector<api::VariableTerm> terms_of(const nb::iterable& triples) {
  std::vector<api::VariableTerm> terms;
  for (const nb::handle triple : triples)
    terms.push_back({nb::cast<std::string>(triple[0]), key_of(triple[1]), nb::cast<double>(triple[2])});
  return terms;
}

Eigen::SparseMatrix<double> matrix_of(int height, int width, const Array<int>& rows, const Array<int>& columns,
                                      const Array<double>& values) {
  if (rows.size() != values.size() || columns.size() != values.size()) throw nb::value_error("ragged entries");
  std::vector<Eigen::Triplet<double>> entries;
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (rows(k) < 0 || rows(k) >= height || columns(k) < 0 || columns(k) >= width)
      throw nb::value_error("an entry lies outside the matrix");
    entries.emplace_back(rows(k), columns(k), values(k));
  }
  Eigen::SparseMatrix<double> matrix(height, width);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

template <typename Step>
auto without_gil(Step step) {
  const nb::gil_scoped_release released;
  return step();
}

/// For a function that sends its text to a sink.
template <typename Write>
nb::str collected(Write write) {
  std::string text;
  without_gil([&] { write([&](std::string_view part) { text += part; }); });
  return text_of(text);
}

api::Sink sink_of(std::function<void(nb::str)> write) {
  if (!write) return {};
  return [write = std::move(write)](std::string_view text) {
    const nb::gil_scoped_acquire held;
    write(text_of(text));
  };
}

Eigen::VectorXd vector_of(const Array<double>& array) {
  return Eigen::Map<const Eigen::VectorXd>(array.data(), static_cast<Eigen::Index>(array.size()));
}

void raise_error(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const api::Error& error) {
    const auto is = [&]<typename Kind>(Kind* /*tag*/) { return dynamic_cast<const Kind*>(&error) != nullptr; };
    const char* name = is(static_cast<api::SyntaxError*>(nullptr))      ? "ParseError"
                       : is(static_cast<api::ConvexityError*>(nullptr)) ? "ConvexityError"
                       : is(static_cast<api::FileError*>(nullptr))      ? "FileError"
                       : is(static_cast<api::OptionError*>(nullptr))    ? "OptionError"
                                                                        : "ModelError";
    const nb::module_ errors = nb::module_::import_("conifer.errors");
    nb::list diagnostics;
    for (const api::Diagnostic& each : error.diagnostics())
      diagnostics.append(errors.attr("Diagnostic")(text_of(each.file), each.line, each.column, text_of(each.message),
                                                   text_of(each.text)));
    const nb::object type = errors.attr(name);
    PyErr_SetObject(type.ptr(), type(diagnostics).ptr());
  }
}

void bind_inputs(nb::module_& module) {
  using Write = std::function<void(nb::str)>;
  nb::class_<api::Streams>(module, "Streams")
      .def(
          "__init__",
          [](api::Streams* self, Write output, Write log, Write warnings) {
            new (self) api::Streams{sink_of(std::move(output)), sink_of(std::move(log)), sink_of(std::move(warnings))};
          },
          nb::arg("output").none(), nb::arg("log").none(), nb::arg("warnings").none());
  nb::class_<api::Options>(module, "Options")
      .def(nb::init())
      .def("set",
           [](api::Options& self, const std::string& name, nb::handle value) { self.set(name, scalar_of(value)); })
      .def_rw("start", &api::Options::start)
      .def_rw("start_values", &api::Options::start_values)
      .def_rw("checkpoint", &api::Options::checkpoint)
      .def_rw("resume", &api::Options::resume);
  nb::class_<std::atomic<bool>>(module, "Flag").def(nb::init()).def("set", [](std::atomic<bool>& self) {
    self = true;
  });

  nb::class_<api::StartPoint>(module, "StartPoint")
      .def("__init__",
           [](api::StartPoint* self, const nb::iterable& triples, std::vector<double> x, bool may_name_others) {
             new (self) api::StartPoint{terms_of(triples), std::move(x), may_name_others};
           });
  nb::class_<Eigen::SparseMatrix<double>>(module, "Matrix").def_static("of", &matrix_of);

  using Problem = api::ConicProblem;
  nb::class_<Problem>(module, "ConicProblem")
      .def("__init__",
           [](Problem* self, const Array<double>& c, const Array<double>& b, const Array<double>& lower,
              const Array<double>& upper, std::vector<int> integers, double offset, bool maximize) {
             new (self) Problem{vector_of(c),     {},     vector_of(b), {}, std::move(integers), vector_of(lower),
                                vector_of(upper), offset, maximize};
           })
      .def_rw("a", &Problem::a)
      .def_rw("p", &Problem::p)
      .def("add_cone", [](Problem& self, int kind, int size, std::vector<double> weights) {
        self.cones.push_back({static_cast<api::Cone::Kind>(kind), size, std::move(weights)});
      });
}

void bind_results(nb::module_& module) {
  using api::Progress;
  using api::Result;
  nb::class_<Progress>(module, "Progress")
      .def_ro("objective", &Progress::objective)
      .def_ro("bound", &Progress::bound)
      .def_ro("gap", &Progress::gap)
      .def_ro("nodes", &Progress::nodes)
      .def_ro("open_nodes", &Progress::open_nodes)
      .def_ro("seconds", &Progress::seconds);
  nb::class_<Result, Progress>(module, "Result")
      .def_prop_ro("status", [](const Result& self) { return text_of(to_string(self.status)); })
      .def_ro("max_violation", &Result::max_violation)
      .def("variables", &Result::variables)
      .def("constraints", &Result::constraints)
      .def("x", &Result::x)
      .def("values", [](const Result& self, const std::string& name) { return dict_of(self.values(name)); })
      .def("nonzeros", [](const Result& self, const std::string& name) { return dict_of(self.nonzeros(name)); })
      .def("as_start", &Result::as_start)
      .def("pool", &Result::pool)
      .def("duals", [](const Result& self,
                       const std::string& name) { return dict_of(without_gil([&] { return self.duals(name); })); })
      .def("row_duals", &Result::row_duals, WithoutGil())
      .def("reduced_costs", &Result::reduced_costs)
      .def("conic_duals", &Result::conic_duals, WithoutGil())
      .def("why", [](const Result& self) { return text_of(without_gil([&] { return self.why(); })); })
      .def("json", [](const Result& self) { return collected([&](const api::Sink& sink) { self.write_json(sink); }); })
      .def("workbook",
           [](const Result& self) {
             std::string bytes;
             without_gil([&] { self.write_workbook([&](std::string_view part) { bytes += part; }); });
             return nb::bytes(bytes.data(), bytes.size());
           })
      .def("report",
           [](const Result& self) { return collected([&](const api::Sink& sink) { self.write_report(sink); }); });
}

void bind_candidate(nb::module_& module) {
  using api::Candidate;
  nb::class_<Candidate>(module, "Candidate")
      .def("point", [](const Candidate& self) { return self.point(); })
      .def("add", &Candidate::add)
      .def("add_linear", [](Candidate& self, const nb::iterable& triples, double lower,
                            double upper) { self.add_linear(terms_of(triples), lower, upper); })
      .def("add_row", &Candidate::add_row)
      .def("offer", &Candidate::offer);
}

void bind_model(nb::module_& module) {
  using api::Model;
  using Adviser = std::function<void(api::Candidate)>;
  nb::class_<Model>(module, "Model")
      .def_static("from_files", &Model::from_files, WithoutGil())
      .def_static("from_text", &Model::from_text, WithoutGil())
      .def_static("from_matrices", &Model::from_matrices, WithoutGil())
      .def("set_members",
           [](Model& self, const std::string& name, const nb::iterable& members, nb::handle subscripts) {
             std::vector<api::Key> keys;
             for (const nb::handle member : members) keys.push_back(key_of(member));
             self.set_members(name, keys, key_of(subscripts));
           })
      .def("set_values",
           [](Model& self, const std::string& name, const nb::iterable& items, bool is_sparse) {
             std::vector<std::pair<api::Key, api::Scalar>> values;
             for (const nb::handle item : items) values.emplace_back(key_of(item[0]), scalar_of(item[1]));
             is_sparse ? self.set_values(name, values, 0) : self.set_values(name, values);
           })
      .def("replace", &Model::replace, WithoutGil())
      .def("execute", &Model::execute, WithoutGil())
      .def(
          "solve",
          [](Model& self, const api::Options& options, const std::function<bool(api::Progress)>& progress,
             const std::function<bool(api::Result)>& incumbent, const Adviser& lazy, const Adviser& cuts,
             std::atomic<bool>& stop) {
            api::Callbacks callbacks{.stop = &stop};
            if (progress) callbacks.progress = std::cref(progress);
            if (incumbent) callbacks.incumbent = std::cref(incumbent);
            if (lazy) callbacks.lazy = std::cref(lazy);
            if (cuts) callbacks.cuts = std::cref(cuts);
            return self.solve(options, callbacks);
          },
          nb::arg("options"), nb::arg("progress").none(), nb::arg("incumbent").none(), nb::arg("lazy").none(),
          nb::arg("cuts").none(), nb::arg("stop"), WithoutGil())
      .def("check",
           [](Model& self, const api::Options& options, bool explain) {
             return collected([&](const api::Sink& sink) { self.check(sink, options, explain); });
           })
      .def("write", &Model::write, WithoutGil());
}

}  // namespace

// NOLINTNEXTLINE(performance-unnecessary-value-param): the macro's own signature.
NB_MODULE(_core, module) {
  nb::set_leak_warnings(false);
  nb::register_exception_translator(raise_error);
  bind_inputs(module);
  bind_results(module);
  bind_candidate(module);
  bind_model(module);
  module.def("version", &api::version);
}
