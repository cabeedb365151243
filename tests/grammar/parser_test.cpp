#include "grammar/parser.hpp"

#include <sys/resource.h>

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

/// The tree of an expression, with each node as its source text in brackets around its operands.
std::string spans(const Sources& sources, const syntax::Expr& expr) {
  std::string text = "[" + std::string(sources.text(expr.span));
  for (const syntax::Expr& operand : expr.operands) text += " " + spans(sources, operand);
  return text + "]";
}

std::string spans(const std::string& expression) {
  Sources sources;
  const syntax::Block block = parse(sources.add("t", "display /* note */ " + expression + " ;"), Mode::model);
  return spans(sources, std::get<syntax::Output>(block.at(0).form).items.at(0));
}

TEST(Parser, GivesEveryNodeItsSpan) {
  EXPECT_EQ(spans("a + 2*b[i]"), "[a + 2*b[i] [a] [2*b[i] [2] [b[i] [i]]]]");
  EXPECT_EQ(spans("-x^2"), "[-x^2 [x^2 [x] [2]]]");
  EXPECT_EQ(spans("(a)/f(b.lb)"), "[(a)/f(b.lb) [(a)] [f(b.lb) [b.lb [b]]]]");
}

TEST(Parser, IteratedOperatorsTakeOneProduct) {
  EXPECT_EQ(spans("sum{S} a*b + c"), "[sum{S} a*b + c [sum{S} a*b [{S} [S]] [a*b [a] [b]]] [c]]");
  EXPECT_EQ(spans("f{S} (a,b) * c"), "[f{S} (a,b) * c [f{S} (a,b) [{S} [S]] [(a,b) [a] [b]]] [c]]");
}

TEST(Parser, KeepsALongSumFlat) {
  std::string model = "display 0";
  for (int k = 0; k < 100000; ++k) model += "+1";
  EXPECT_TRUE(contains(output(model + ";"), " = 100000\n"));
}

TEST(SyntaxErrors, ShowPlaceLineAndCaret) {
  EXPECT_EQ(refusal("var x;\nminimize o: 3 * ;\n"),
            "m.mod:2:17: error: expected an expression, found `;`\n"
            "    2 | minimize o: 3 * ;\n"
            "      |                 ^\n");
}

TEST(SyntaxErrors, ReportAMissingSemicolonWhereItIsMissing) {
  EXPECT_TRUE(contains(refusal("var x >= 0   # amount\n\n\nvar y;"), "m.mod:1:11: error: expected `;`"));
  EXPECT_TRUE(contains(refusal("set A; set B; data;\nset A := a b\nset B := c;"), "m.mod:2:13: error: expected `;`"));
  EXPECT_TRUE(
      contains(refusal("param p; param q; data;\nparam p := 1\nparam q := 2;"), "m.mod:2:13: error: expected `;`"));
}

TEST(SyntaxErrors, ComeSeveralToARun) {
  const std::string errors =
      refusal("var x\nvar y >= ;\nparam p{i in 1..3;\nfor {i in 1..2} { display +; display 1; }\nvar z;\nparm q;");
  for (const char* place : {"m.mod:1:6:", "m.mod:2:10:", "m.mod:3:18:", "m.mod:4:28:", "m.mod:6:1:"})
    EXPECT_TRUE(contains(errors, place));
  EXPECT_TRUE(contains(errors, "did you mean `param`?"));
  EXPECT_FALSE(contains(errors, "m.mod:5:"));
}

TEST(SyntaxErrors, NameTheCause) {
  for (const auto& [model, cause] : std::vector<std::pair<std::string, std::string>>{
           {"var x; minimize o: 2x;", "write `2*x`"},
           {"param s symbolic := 'abc;", "string is not closed"},
           {"var x; /* note", "comment is never closed"},
           {"var in;", "reserved word `in`"},
           {"var x; s.t. c: 0 <= x >= 1;", "point the same way"},
           {"var x; x >= 1;", "a constraint is written"},
           {"param p := 1e999;", "too large"},
           {"var x; minimize o: (x + 1", "the input ends here"},
           {"param p := 3 − 2;", "typographic minus sign (U+2212); type `-`"},
           {"param p; data; param p := −2;", "typographic minus"},
           {"set S := {“a”};", "typographic double quote"},
           {"var x; s.t. c: x ≤ 1;", "type `<=`"}}) {
    EXPECT_TRUE(contains(refusal(model), cause));
  }
}

TEST(Parser, RefusesDeepNestingOfEveryKind) {
#ifdef __SANITIZE_ADDRESS__
  if (rlimit stack{}; getrlimit(RLIMIT_STACK, &stack) == 0 && stack.rlim_cur < rlim_t{16} << 20U)
    GTEST_SKIP() << "the address sanitizer's larger frames need `ulimit -s 16384`";
#endif
  const auto repeated = [](const std::string& text, int count) {
    std::string all;
    for (int k = 0; k < count; ++k) all += text;
    return all;
  };
  for (const char* opening : {"(", "{", "-", "not ", "abs(", "2^", "1*", "if 1 then ", "p[", "sum{1..1} "}) {
    EXPECT_TRUE(contains(refusal("display " + repeated(opening, 100000) + "1;"), "levels deep")) << opening;
  }
  EXPECT_TRUE(contains(refusal(repeated("for {1..1} ", 100000) + "display 1;"), "levels deep"));
  EXPECT_EQ(output("print " + repeated("(1+", 240) + "1" + repeated(")", 240) + "," +
                   repeated("if 0 then 0 else ", 480) + "7;"),
            "241 7\n");
}

TEST(Encodings, AllGiveTheSameModel) {
  const std::u16string text = u"set S; print{s in S} s, length(s);\ndata; set S := Zürich 'São Paulo';\n";
  std::string latin;
  std::string little;
  std::string big;
  for (const char16_t c : text) {
    latin += static_cast<char>(c);
    little += {static_cast<char>(c), 0};
    big += {0, static_cast<char>(c)};
  }
  const std::string utf8 = "set S; # names\nprint{s in S} s, length(s);\ndata; set S := Zürich 'São Paulo';\n";
  const auto with_line_ends = [&](const std::string& end) {
    std::string changed;
    for (const char c : utf8) changed += c == '\n' ? end : std::string(1, c);
    return changed;
  };
  for (const std::string& bytes : {utf8, "\xEF\xBB\xBF" + utf8, latin, little, "\xFF\xFE" + little, "\xFE\xFF" + big,
                                   with_line_ends("\r\n"), with_line_ends("\r"), utf8 + "end;\nignored ("}) {
    EXPECT_EQ(output(bytes), "Zürich 6\nSão Paulo 9\n");
  }
}

}  // namespace
}  // namespace conifer::test
