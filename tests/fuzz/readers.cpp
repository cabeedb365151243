#include "tests/fuzz/readers.hpp"

#include <array>
#include <filesystem>
#include <fstream>
#include <set>

#include "backend/driver/solve.hpp"
#include "conifer/model.hpp"
#include "grammar/diagnostic.hpp"
#include "runtime/checkpoint/checkpoint_file.hpp"

namespace conifer::test {
namespace {

using Texts = std::vector<std::string>;

/// A longer one would slow every run that descends from it.
constexpr std::size_t largest_seed = 2000;

constexpr const char* data_model = R"(
set I; set J ordered; set ARCS within I cross J; set NEXT{I} dimen 2 default {};
param n integer, >= 0, default 1; param name{I} symbolic, default 'x'; param cost{I, J} default 0;
param cap{ARCS} >= 0, default 1; param cube{I, J, 1..2} default 0;
param spare{I}; var x{ARCS} >= 0;
minimize total: n + sum{(i,j) in ARCS} (cost[i,j] + cube[i,j,1] + card(NEXT[i]) + length(name[i])) * x[i,j];
s.t. limit{(i,j) in ARCS}: x[i,j] <= cap[i,j];
)";

constexpr const char* table_model = R"(
set ROUTES dimen 2; param cost{ROUTES} default 0; param note{ROUTES} symbolic, default '';
table routes IN "CSV" "input.csv": ROUTES <- [origin, target], cost, note;
var x; minimize total: x^2 + sum{(i,j) in ROUTES} (cost[i,j] + length(note[i,j]));
)";

constexpr const char* start_model = R"(
var x{1..2} integer, >= 0, <= 3; var y{{'a b', 'c,d'}} >= 0, <= 1;
maximize total: x[1] + 2 * x[2] + y['a b']; s.t. cap: x[1] + 3 * x[2] + y['c,d'] <= 7;
)";

template <typename Step>
bool accepts(Step step) {
  try {
    step();
    return true;
  } catch (const api::Error&) {
    return false;
  }
}

std::string stored(const std::string& name, const std::string& bytes) {
  std::ofstream(name, std::ios::binary) << bytes;
  return name;
}

std::set<std::filesystem::path> project_files(const std::string& folder, const std::string& ending) {
  std::set<std::filesystem::path> paths;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(CONIFER_SOURCE_DIR "/" + folder)) {
    if (entry.path().extension() == ending) paths.insert(entry.path());
  }
  return paths;
}

Texts contents_of(const std::string& folder, const std::string& ending) {
  Texts texts;
  for (const auto& path : project_files(folder, ending)) texts.push_back(read_bytes(path));
  return texts;
}

/// `check` writes no files. A model may loop for ever by right, so one that repeats is only loaded.
bool read_model(const std::string& bytes) {
  return accepts([&] {
    api::Model model = api::Model::from_text(bytes);
    if (bytes.find("repeat") == std::string::npos) model.check();
  });
}

Texts model_seeds() {
  Texts texts{data_model, start_model};
  for (const char* folder : {"models", "tests/runtime"}) {
    for (std::string& text : contents_of(folder, ".mod")) texts.push_back(std::move(text));
  }
  constexpr std::string_view fence = "```ampl\n";
  for (const std::string& page : contents_of("docs", ".md")) {
    for (std::size_t at = 0; (at = page.find(fence, at)) != std::string::npos;) {
      at += fence.size();
      texts.push_back(page.substr(at, page.find("```", at) - at));
    }
  }
  return texts;
}

/// Data mode ends at the first statement that is not data, so this too may meet a loop.
bool read_data(const std::string& bytes) {
  return bytes.find("repeat") == std::string::npos &&
         accepts([&] { api::Model::from_text(data_model, bytes).check(); });
}

Texts data_seeds() {
  return {
      "set I := a b; set J := 1 2; set ARCS := (a,1) (b,*) 1 2; param n := 2;\n"
      "param cost: 1 2 := a 1.5 . b -2e3 4; param name := a 'it''s' b \"x\"; set NEXT[a] := 1 2, 3 4;",
      "data; param: I: name := a p b q; set J := u v; set ARCS: u v := a + - b + +;\n"
      "param cube := [*,*,1] (tr): a b := u 1 2 v 3 4 [a,u,*] 2 5; var x := a u 1; end;",
      "set I := a; set J := u; param: ARCS: cap cost := a u . 3; param spare default 2;"};
}

bool read_csv_table(const std::string& bytes) {
  stored("input.csv", bytes);
  return accepts([] { api::Model::from_text(table_model).check(); });
}

Texts csv_seeds() {
  return {"origin,target,cost,note\nOslo,Bergen,1.5,\"a, \"\"b\"\"\"\n1,2,,x\n",
          "\xEF\xBB\xBFOrigin;target;cost;note\r\n\"A\nB\";C;1.234,5;\xC3\xA9\r\n",
          "origin\ttarget\tnote\tcost\ra\tb\tc\t1e3\r"};
}

/// What is read must be written in its own format, and read back. A model may yet be refused as it is written.
bool read_problem(const std::string& bytes, const std::string& ending) {
  std::optional<api::Model> model;
  if (!accepts([&] { model = api::Model::from_files({stored("input" + ending, bytes)}); })) return false;
  if (accepts([&] { model->write("again" + ending); })) api::Model::from_files({"again" + ending});
  return true;
}

constexpr const char* extended_lp = R"(Maximize
 gain: 2 x + 3 y - z + [ - x^2 + x * y - 2 y ^ 2 ] / 2 + 1
Subject To
 room: -1 <= x + y + w <= 20
 cone: [ x^2 + y^2 - t^2 ] <= 0
 shut: z = 0 -> x + w <= 1
Lazy Constraints
 t <= 9
Bounds
 2 <= w <= 7
 x <= 5
 -4 <= y <= 4
Binaries
 z
Semi-Continuous
 w
SOS
 one: S2:: x:1 y:2 w:3
End
)";

constexpr const char* logical_nl = R"(g3 1 1 0
 2 1 1 0 0 1
 1 1
 0 0
 2 2 2
 0 0 0 1
 0 0 1 0 0
 2 1
 0 0
 1 0 0 0 0
V2 1 0
0 2
o15
v1
C0
o12
2
o44
v2
o64
2
n-1
n0.5
s2
v0
L0
o72
o22
v1
n1
o63
n1
o59
2
o24
v0
n1
o34
o28
v0
v1
n1
O0 0
o35
o23
v1
n2
o77
v0
n3
x1
0 1
r
1 90
b
0 0 3
0 -2 4
k1
1
J0 2
0 0
1 1
G0 1
1 -1
)";

/// The small ones of the example models and of a file with every extension, where the format can hold them.
Texts converted_seeds(const std::string& ending) {
  Texts texts;
  std::set<std::filesystem::path> paths = project_files("models", ".mod");
  paths.insert(stored("seed.lp", extended_lp));
  for (const auto& path : paths) {
    const bool fits = accepts([&] { api::Model::from_files({path}).write("written" + ending); });
    if (fits && std::filesystem::file_size("written" + ending) < largest_seed)
      texts.push_back(read_bytes("written" + ending));
  }
  return texts;
}

Texts with_seed(Texts texts, std::string more) {
  texts.push_back(std::move(more));
  return texts;
}

Texts cbf_seeds() {
  return with_seed(
      converted_seeds(".cbf"),
      "VER\n4\nPOW*CONES\n1 2\n2\n1\n3\nOBJSENSE\nMAX\nPSDVAR\n1\n2\nVAR\n6 2\n@0:POW* 3\nEXP* 3\nCON\n10 4\nL= 1\n"
      "GMEAN 3\nSVECPSD 3\nONENORM 3\nOBJFCOORD\n1\n0 1 0 2\nOBJBCOORD\n1\nFCOORD\n1\n0 0 0 0 1\nBCOORD\n1\n0 "
      "-1\nCHANGE\n");
}

bool read_solution(const std::string& bytes) {
  api::Options options{{"threads", 1}, {"quiet", 1}};
  options.start = stored("start", bytes);
  return accepts([&] {
    if (api::Model::from_text(start_model).solve(options).objective != 6)
      throw std::logic_error("a start changed the optimum");
  });
}

Texts solution_seeds() {
  const api::Result result = api::Model::from_text(start_model).solve({{"pool", 2}});
  Texts texts(2);
  result.write_json([&](std::string_view part) { texts[0] += part; });
  result.write_solution([&](std::string_view part) { texts[1] += part; });
  return texts;
}

/// The input is the data alone, since hardly any change would get past the checksum. What opens is searched a little.
bool read_checkpoint(const std::string& bytes) {
  Checkpoint checkpoint;
  try {
    checkpoint = parse_checkpoint(seal_checkpoint(bytes), "input");
  } catch (const InputError&) {
    return false;
  }
  Hooks hooks;
  hooks.resume = &checkpoint.state;
  solve(checkpoint.problem, {.deadline = Deadline::after(0.05), .node_limit = 2}, hooks);
  return true;
}

Texts checkpoint_seeds() {
  Texts texts = contents_of("tests/runtime", ".checkpoint");
  for (std::string& text : texts) text = std::string(unseal_checkpoint(text));
  return texts;
}

}  // namespace

std::span<const Reader> readers() {
  static constexpr std::array<Reader, 10> all{
      {{"model", read_model, model_seeds},
       {"data", read_data, data_seeds},
       {"csv", read_csv_table, csv_seeds},
       {"cbf", [](const std::string& bytes) { return read_problem(bytes, ".cbf"); }, cbf_seeds},
       {"mps", [](const std::string& bytes) { return read_problem(bytes, ".mps"); },
        [] { return converted_seeds(".mps"); }},
       {"lp", [](const std::string& bytes) { return read_problem(bytes, ".lp"); },
        [] { return with_seed(converted_seeds(".lp"), extended_lp); }},
       {"nl", [](const std::string& bytes) { return read_problem(bytes, ".nl"); },
        [] { return with_seed(converted_seeds(".nl"), logical_nl); }},
       {"sdpa", [](const std::string& bytes) { return read_problem(bytes, ".dat-s"); },
        [] {
          return with_seed(
              converted_seeds(".dat-s"),
              "\"a remark\n2 = m\n2\n{2, -1}\n1 1\n0 1 1 2 -1\n1 1 1 1 1\n2 1 2 2 1\n1 2 1 1 1\n*INTEGER\n*1\n");
        }},
       {"solution", read_solution, solution_seeds},
       {"checkpoint", read_checkpoint, checkpoint_seeds}}};
  return all;
}

}  // namespace conifer::test
