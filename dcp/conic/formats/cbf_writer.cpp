#include <fmt/compile.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "dcp/conic/formats/cbf.hpp"

namespace conifer {
namespace {

/// The lines of `VAR` or `CON`.
class Segments {
 public:
  void add_linear(std::string_view name) {
    if (runs_.empty() || runs_.back().first != name) runs_.emplace_back(name, 0);
    ++runs_.back().second;
    ++total_;
  }
  void add_cone(std::string name, int size) {
    runs_.emplace_back(std::move(name), size);
    total_ += size;
  }
  [[nodiscard]] int total() const { return total_; }
  [[nodiscard]] const auto& runs() const { return runs_; }

 private:
  std::vector<std::pair<std::string, int>> runs_;
  int total_ = 0;
};

/// Text that stays one comment within the format's 509 bytes a line.
std::string as_comment(std::string text) {
  constexpr std::size_t longest = 450;
  if (text.size() > longest) {
    std::size_t cut = longest;
    while ((static_cast<unsigned char>(text[cut]) & 0xC0U) == 0x80 && cut > 0) --cut;
    text = text.substr(0, cut) + "...";
  }
  std::replace_if(
      text.begin(), text.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; }, '?');
  return text;
}

class CbfWriter {
 public:
  CbfWriter(const ConicProblem& problem, const Labels& labels, const TextSink& sink)
      : problem_(problem), labels_(labels), sink_(sink) {}

  void write() {
    lay_out();
    print("VER\n{}\n", version_);
    write_weights();
    print("\nOBJSENSE\n{}\n", problem_.maximize ? "MAX" : "MIN");
    write_labels(labels_.variable, "variable", problem_.variable_count(), [](int j) { return j; });
    write_segments("VAR", variables_);
    write_list("INT", [&](const auto& emit) {
      for (int j = 0; j < problem_.variable_count(); ++j) {
        if (problem_.integer[j]) emit(j);
      }
    });
    write_list("PSDCON", [&](const auto& emit) {
      for (const Cone* cone : matrices_) emit(cone->order());
    });
    write_labels(labels_.row, "row", static_cast<int>(row_origins_.size()), [&](int i) { return row_origins_[i]; });
    if (rows_.total() > 0) write_segments("CON", rows_);
    write_list("OBJACOORD", [&](const auto& emit) {
      for (int j = 0; j < problem_.variable_count(); ++j) {
        if (problem_.cost[j] != 0) emit(j, problem_.cost[j]);
      }
    });
    if (problem_.offset != 0) print("\nOBJBCOORD\n{}\n", problem_.offset);
    write_list("ACOORD", [&](const auto& emit) {
      for (int i = 0; i < bodies_.size(); ++i) {
        for (const Entry& entry : bodies_[i]) emit(i, entry.index, entry.value);
      }
    });
    write_list("BCOORD", [&](const auto& emit) {
      for (int i = 0; i < bodies_.size(); ++i) {
        if (constants_[i] != 0) emit(i, constants_[i]);
      }
    });
    write_matrices();
    sink_({buffer_.data(), buffer_.size()});
  }

 private:
  /// CBF has no ranges, and no bounds but signs: the rest become rows.
  void lay_out() {
    for (int i = 0; i < problem_.rows.size(); ++i) {
      add_range(problem_.rows[i], problem_.row_lower[i], problem_.row_upper[i]);
      row_origins_.resize(bodies_.size(), i);
    }
    for (int j = 0; j < problem_.variable_count(); ++j) {
      double lower = problem_.lower[j];
      double upper = problem_.upper[j];
      variables_.add_linear(lower == 0 ? (upper == 0 ? "L=" : "L+") : upper == 0 ? "L-" : "F");
      if (lower == 0) lower = -infinity;
      if (upper == 0) upper = infinity;
      const Entry entry{j, 1};
      add_range({&entry, 1}, lower, upper);
    }
    for (const Cone& cone : problem_.cones) {
      if (cone.kind == ConeKind::semidefinite) {
        matrices_.push_back(&cone);
        continue;
      }
      // The format, or its other readers, want at least one member under the norm.
      const bool lacks_a_norm = cone.bounds_a_norm() && cone.size == cone.heads();
      rows_.add_cone(cone_name(cone), cone.size + (lacks_a_norm ? 1 : 0));
      for (int k = cone.first; k < cone.first + cone.size; ++k)
        add_body(problem_.members[k], problem_.member_constant[k]);
      if (lacks_a_norm) add_body({}, 0);
    }
  }

  std::string cone_name(const Cone& cone) {
    if (cone.kind == ConeKind::second_order || cone.kind == ConeKind::rotated)
      return cone.kind == ConeKind::rotated ? "QR" : "Q";
    version_ = std::max(version_, cone.kind == ConeKind::power ? 3 : 2);
    if (cone.kind == ConeKind::exponential) return "EXP";
    const auto [known, is_new] = weight_numbers_.emplace(cone.weights, weights_.size());
    if (is_new) weights_.push_back(cone.weights);
    return fmt::format("@{}:POW", known->second);
  }

  void write_weights() {
    if (weights_.empty()) return;
    std::size_t total = 0;
    for (const auto& weights : weights_) total += weights.size();
    print("\nPOWCONES\n{} {}\n", weights_.size(), total);
    for (const auto& weights : weights_) print("{}\n{}\n", weights.size(), fmt::join(weights, "\n"));
  }

  void write_matrices() {
    const auto each_entry = [&](const auto& visit) {
      for (std::size_t m = 0; m < matrices_.size(); ++m) {
        for (int i = 0; i < matrices_[m]->order(); ++i) {
          for (int j = 0; j <= i; ++j) visit(m, i, j, matrices_[m]->first + triangle_index(i, j));
        }
      }
    };
    write_list("HCOORD", [&](const auto& emit) {
      each_entry([&](std::size_t m, int i, int j, int member) {
        for (const Entry& entry : problem_.members[member]) emit(m, entry.index, i, j, entry.value);
      });
    });
    write_list("DCOORD", [&](const auto& emit) {
      each_entry([&](std::size_t m, int i, int j, int member) {
        if (problem_.member_constant[member] != 0) emit(m, i, j, problem_.member_constant[member]);
      });
    });
  }

  void add_body(Entries entries, double constant) {
    bodies_.append(entries);
    constants_.push_back(constant);
  }

  void add_range(Entries entries, double lower, double upper) {
    if (std::isfinite(lower)) {
      rows_.add_linear(lower == upper ? "L=" : "L+");
      add_body(entries, -lower);
    }
    if (std::isfinite(upper) && lower != upper) {
      rows_.add_linear("L-");
      add_body(entries, -upper);
    }
  }

  template <typename... Args>
  void print(fmt::format_string<Args...> format, Args&&... args) {
    constexpr std::size_t piece = 1U << 16U;
    fmt::format_to(fmt::appender(buffer_), format, std::forward<Args>(args)...);
    if (buffer_.size() < piece) return;
    sink_({buffer_.data(), buffer_.size()});
    buffer_.clear();
  }

  void write_segments(std::string_view keyword, const Segments& segments) {
    print("\n{}\n{} {}\n", keyword, segments.total(), segments.runs().size());
    for (const auto& [name, size] : segments.runs()) print("{} {}\n", name, size);
  }

  /// Comments may stand only between blocks.
  template <typename Origin>
  void write_labels(const std::function<std::string(int)>& label, std::string_view noun, int count, Origin origin) {
    for (int k = 0; label && k < count; ++k) {
      if (std::string text = label(origin(k)); !text.empty())
        print("{}# {} {}: {}\n", k == 0 ? "\n" : "", noun, k, as_comment(std::move(text)));
    }
  }

  /// `list` calls its argument with the fields of each entry. It runs twice, since the count comes first.
  template <typename List>
  void write_list(std::string_view keyword, List list) {
    std::size_t count = 0;
    list([&](auto...) { ++count; });
    if (count == 0) return;
    print("\n{}\n{}\n", keyword, count);
    list([&](auto first, auto... rest) {
      fmt::format_to(fmt::appender(buffer_), FMT_COMPILE("{}"), first);
      (fmt::format_to(fmt::appender(buffer_), FMT_COMPILE(" {}"), rest), ...);
      print("\n");
    });
  }

  const ConicProblem& problem_;
  const Labels& labels_;
  const TextSink& sink_;
  fmt::memory_buffer buffer_;
  int version_ = 1;
  std::vector<std::vector<double>> weights_;
  std::map<std::vector<double>, std::size_t> weight_numbers_;
  std::vector<const Cone*> matrices_;
  Segments variables_;
  Segments rows_;
  SparseRows bodies_;
  std::vector<double> constants_;
  std::vector<int> row_origins_;  ///< The problem's row behind each of the file's first rows.
};

}  // namespace

void write_cbf(const ConicProblem& problem, const Labels& labels, const TextSink& sink) {
  CbfWriter(problem, labels, sink).write();
}

}  // namespace conifer
