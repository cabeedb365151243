// MathProg's expressions and data, held against glpsol where it is installed, and against values worked out beforehand.

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

using Cases = std::vector<std::pair<std::string, std::string>>;

/// Models that both programs take, and what they print.
const Cases mathprog{
    {"printf '%g %g %g %g', 2^3^2, -2^2, 2**-1, 7 less 9;", "512 -4 0.5 0"},
    {"printf '%g %g %g %g %g', -7 div 2, -7 mod 3, 7 mod -3, 7 mod 0, 5.5 mod 2;", "-3 2 -2 7 1.5"},
    {"printf '%g %g %g %g %g', round(-2.5), round(1234.567, -2), trunc(-1.99, 1), ceil(-1.5), floor(2.5);",
     "-2 1200 -1.9 -1 2"},
    {"printf '%.4f %.4f %.4f %g', atan(1, -1), log10(1000) + log(exp(1)), sin(1)^2 + cos(1)^2, sqrt(16) + abs(-1);",
     "2.3562 4.0000 1.0000 5"},
    {"printf '%g %g %g', sum{i in 1..3} i*2 + 1, prod{i in 1..4} i, max{i in 1..3} -i + min(4, 2, 3);", "13 24 1"},
    {"printf '%s|%s|%d|%g', 'it''s' & 1/4, substr('abcdef', 2, 3), length('a' & 10), '12' + 1;", "it's0.25|bcd|3|13"},
    {"printf '%5d|%-5s|%+.2e|%05.1f|%%|%i\\t.', 2.6, 'ab', 1234.5, 2.25, -3;", "    3|ab   |+1.23e+03|002.2|%|-3\t."},
    {"printf{i in 10..1 by -4} '%d ', i; printf{i in 0..1 by 0.5, j in 1..i} '%g', i;", "10 6 2 1"},
    {"set A := {1,2,3}; set B := {3,4}; printf{i in (A symdiff B) union (A inter B) diff {2}} '%d', i;", "143"},
    {"set P := {1,2} cross {'a','b'}; printf{i in 1..3, (i-1,s) in P} '%d%s ', i, s; printf '%d', card({(2,s) in P});",
     "2a 2b 3a 3b 2"},
    {"set S := setof{i in 1..4} (i mod 2, 'x'); printf{(a,b) in S} '%d%s', a, b;", "1x0x"},
    {"printf '%d%d%d%d', (1 < 2 and not 3 in 1..2), (forall{i in 1..3} exists{j in 1..3} j > i), ({1} within 1..2), (9 "
     "< 'a' && 'B' < 'a');",
     "1011"},
    {"printf '%d%d', ((1,2) not in {(1,2)} or 0), (5 !in 1..3);", "01"},
    {"param c{n in 0..6, k in 0..n} := if k = 0 or k = n then 1 else c[n-1,k-1] + c[n-1,k]; printf '%d', c[6,3];",
     "20"},
    {"set R{k in 0..3} := if k = 0 then {1} else R[k-1] union setof{i in R[k-1]} 2*i; printf{i in R[3]} '%d', i;",
     "1248"},
    {"for {i in 1..2} { for {j in 1..i} printf '*'; check i > 0; printf '|'; }", "*|**|"},
    {"printf '%d %s', str2time('29 feb 2024 13:05 +0100', '%d %b %Y %H:%M %z'), time2str(1609459200, '%F %T %j %G-%V "
     "%u %I%p');",
     "1709208300 2021-01-01 00:00:00 001 2020-53 5 12AM"},
    {"param p 'alias' symbolic, default 'May', in {'May'}; param q = 3; printf '%s %d', p, q; data; param q := 3;",
     "May 3"},
    {"set S dimen 2; printf{(i,j) in S} '%s%s ', i, j; data; set S := (a,1) (b,*) 2 3 (*,*) : 4 5 := c + - d - + (tr) "
     "e := 6 +;",
     "a1 b2 b3 c4 d5 e6 "},
    {"set S{1..2}; printf{k in 1..2, s in S[k]} '%s,', s; data; set S[1] := 1a -b +2 'x y'; set S[2] := ;",
     "1a,-b,2,x y,"},
    {"param p{1..2,1..2,1..2}; printf{i in 1..2, j in 1..2, k in 1..2} '%d', p[i,j,k];"
     "data; param p default 0 := [1,*,*] : 1 2 := 1 1 2 2 . 4 [2,*,*] (tr) : 1 := 2 6 [2,2,1] 7 [*,2,2] 2, 8;",
     "12040678"},
    {"set S; param a{S}; printf{s in S} '%s%d', s, a[s]; param b{S} symbolic; printf{s in S} b[s];"
     "data; param default 9 : S : a b := u 1 x, v . y;",
     "u1v9xy"},
    {"var x >= 1 <= 4; var y = 2; maximize z: 3*x + y; minimize other: x; c: 0 <= x + y, <= 5; s.t. d: 2*x <= 9; "
     "solve;"
     "printf '%g %g %g %g %g %g %g %d %d', x, z, other, c.val, c.dual, c.ub, y.dual, c.status, d.status;",
     "3 11 3 5 3 5 -2 3 1"},
};

TEST(MathProg, PrintsTheExpectedText) {
  for (const auto& [model, expected] : mathprog) {
    const std::string printed = output(model);
    EXPECT_EQ(printed.starts_with("optimal") ? printed.substr(printed.find('\n') + 1) : printed, expected) << model;
  }
}

TEST(MathProg, GlpsolPrintsTheSame) {
  if (shell("command -v glpsol").code != 0) GTEST_SKIP() << "glpsol is not installed";
  const Folder folder;
  for (const auto& [model, expected] : mathprog) {
    write("m.mod", model + "end;\n");
    const Exit run = shell("glpsol --math m.mod --display out.txt");
    EXPECT_EQ(run.code, 0) << run.out;
    EXPECT_EQ(read("out.txt"), expected) << model;
  }
}

TEST(MathProg, FollowsItsManualWhereGlpsolDoesNot) {
  EXPECT_EQ(optimum("var x; var y; maximize o: x - y; s.t. a: x, >= 1, <= 5; s.t. b: y, <= 3, >= 2;"), 3);
  EXPECT_EQ(output("print ({1,5} not within 1..3);"), "1\n");
}

TEST(MathProg, RandomFunctionsAreSeededAndDrawnOnce) {
  const std::string model =
      "param u{1..2000} := Uniform(2, 4); param n{1..2000} := Normal(5, 2);"
      "print round(sum{i in 1..2000} u[i] / 2000), round(sqrt(sum{i in 1..2000} (n[i] - 5)^2 / 2000)), (u[1] = u[1]), "
      "u[1];";
  EXPECT_TRUE(output(model).starts_with("3 2 1 "));
  EXPECT_EQ(output(model), output(model));
  EXPECT_NE(output(model), output(model, {"--seed", "1"}));
}

TEST(MathProg, RedirectionTruncatesOrAppends) {
  const Folder folder;
  write("a.txt", "old");
  write("b.txt", "old");
  write("m.mod",
        "printf 'lost' > 'a.txt'; printf{i in 1..2} '%d', i > 'a' & '.txt'; printf '3' >> 'a.txt'; print 4 >> b.txt; "
        "display 5 > 'c.txt';");
  ASSERT_EQ(conifer({"solve", "m.mod"}).code, 0);
  EXPECT_EQ(read("a.txt") + "|" + read("b.txt") + "|" + read("c.txt"), "123|old4\n|5\n");
}

TEST(Data, MayEndWithTheFileUnderAWarning) {
  const Folder folder;
  write("m.mod", "param p; print p;");
  write("d.dat", "param p := 4");
  const Exit run = conifer({"solve", "m.mod", "d.dat"});
  EXPECT_EQ(run.out, "4\n");
  EXPECT_TRUE(contains(run.errors, "d.dat:1:13: warning: the file ends without the `;`"));
}

TEST(Recursion, MayBeAsLongAsItsIndexSet) {
  EXPECT_EQ(output("param up{i in 1..20000} := if i = 1 then 1 else up[i-1] + 1;"
                   "param down{i in 1..20000} := if i = 20000 then 1 else down[i+1] + 1; print up[20000], down[1];"),
            "20000 20000\n");
}

TEST(Diagnostics, NameTheCause) {
  for (const auto& [model, cause] :
       Cases{{"param p := p + 1;", "`p` is defined in terms of itself"},
             {"param p{i in 1..2} := p[3-i]; display p;", "p[1] is defined in terms of itself"},
             {"param p{i in 1..5000} := p[i mod 5000 + 1]; display p[1];", "is defined in terms of itself"},
             {"var x{1..1e12};", "1e+12 members; the limit"},
             {"set S := 1..1e5 cross 1..1e5; display card(S);", "the limit"},
             {"display sum{i in 1..1e7, j in 1..1e7} 1;", "the limit"},
             {"param s{i in 0..99} symbolic := if i = 0 then 'a' else s[i-1] & s[i-1]; display s[99];", "longer than"},
             {"set I := {'a','b'}; param d{I} default 0; var x; s.t. c{i in I, k in 1..2}: sum{j in 1..2} x/(j - k) >= "
              "d[i];",
              "with j = 1\n  note: in c[a,1]"},
             {"param p{1..2} >= 0; display p; data; param p := 1 5 2 -1;", "p[2] is -1, but must be >= 0"},
             {"param p{1..2}; display p[1]; data; param p := 1 5 3 1;", "there is no p[3]"},
             {"param p integer; display p; data; param p := 1.5;", "must be an integer"},
             {"set A := 1..2; set B within A; display B; data; set B := 3;", "B has the member 3, which is not in `A`"},
             {"param p{1..2}; data; param p := 1 5 1 6;", "p[1] is given twice"},
             {"param p{1..2}; data; param p := 1 5 2;", "the last one has only 1"},
             {"param p{1..2,1..2}; data; param p : 1 2 := 1 5 6 2 7;", "each row of this table has 3 items"},
             {"param price; var x; minimize o: price*x; solve; data; param prise := 1;", "did you mean `price`?"},
             {"param p := 1; data; param p := 2;", "computed by the model"},
             {"param p{1..2}; display p[1,2];", "takes 1 subscript, but has 2"},
             {"param p{1..2}; display p(1);", "square brackets"},
             {"display sqr(2);", "did you mean `sqrt`?"},
             {"var x; minimize o: y; var y;", "must be declared before it is used"},
             {"var x; param p := x;", "has no value before `solve`"},
             {"var x{1..2} integer; s.t. c: x[x[1]] >= 0;", "a subscript cannot depend on a variable"},
             {"var x; s.t. c: x < 1;", "strict inequality"},
             {"set S := {1} union {(1,2)};", "dimensions do not match"},
             {"check{i in 1..3} i*i <= 4;", "the left side is 9, and the right side is 4\n"},
             {"display log(0);", "no finite value"},
             {"printf '%d %d', 1;", "more conversions"}}) {
    EXPECT_TRUE(contains(refusal(model), cause));
  }
}

TEST(Diagnostics, ComeSeveralToARunAndBeforeAnySolve) {
  const std::string errors =
      refusal("param p{NOPE};\nvar x >= p[1];\nvar y >= low;\nprintf 'early'; solve;\ndisplay z;");
  for (const char* place : {"m.mod:1:9:", "m.mod:3:10:", "m.mod:5:9:"}) EXPECT_TRUE(contains(errors, place));
  EXPECT_FALSE(contains(errors, "m.mod:2:"));
  EXPECT_FALSE(contains(errors, "Problem:"));
}

}  // namespace
}  // namespace conifer::test
