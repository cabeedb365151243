// Declarations of sets, parameters, variables, constraints, objectives and tables.

#include "grammar/spirit.hpp"

namespace conifer::grammar {
namespace {

using syntax::Attribute;
using syntax::Declaration;
using syntax::Table;
using syntax::TableColumn;

template <Attribute::Kind Kind>
constexpr auto phrase = mark<&Attribute::kind, Kind>;
template <Declaration::Kind Kind>
constexpr auto declares = mark<&Declaration::kind, Kind>;

using Phrase = Attribute::Kind;
using Entity = Declaration::Kind;

const auto value = operand[onto<&Attribute::operands>];
const auto flag = "integer"_t[phrase<Phrase::integer>] | ("binary"_t | "logical"_t)[phrase<Phrase::binary>] |
                  "symbolic"_t[phrase<Phrase::symbolic>] | "symmetric"_t[phrase<Phrase::symmetric>];
const auto order = ("ordered"_t[phrase<Phrase::ordered>] | "circular"_t[phrase<Phrase::circular>]) >>
                   -(("by"_t >> -"reversed"_t[mark<&Attribute::reversed, true>]) > value);
const auto valued =
    ("dimen"_t[phrase<Phrase::dimen>] | "within"_t[phrase<Phrase::within>] | "in"_t[phrase<Phrase::in>] |
     ":="_t[phrase<Phrase::assign>] | "default"_t[phrase<Phrase::default_value>] |
     (relation[into<&Attribute::relation>] >> x3::eps[phrase<Phrase::relation>])) > value;
const auto column_keyword = "obj"_t[phrase<Phrase::obj>] | ("coeff"_t | "cover"_t)[phrase<Phrase::coeff>] |
                            "from"_t[phrase<Phrase::from>] | "to"_t[phrase<Phrase::to>];
// Without a comma, the next attribute must not be taken for a coefficient. This list has no actions, since those of a
// look-ahead run too, and would change the attribute at hand.
const auto attribute_word = "obj"_t | "coeff"_t | "cover"_t | "from"_t | "to"_t | "integer"_t | "binary"_t |
                            "symmetric"_t | "default"_t | "suffix"_t;
const auto column_entry = column_keyword > -indexing[into<&Attribute::domain>] > reference[onto<&Attribute::operands>] >
                          -(!attribute_word >> value);
constexpr auto suffix_name = [](auto& c) {
  x3::_val(c).operands.push_back(
      {.op = syntax::Op::name, .span = x3::_attr(c).span, .text = x3::_attr(c).text, .operands = {}});
};
const auto suffix_value = "suffix"_t[phrase<Phrase::suffix>] > name[suffix_name] > value;
const auto attribute = x3::rule<struct AttributeTag, Attribute>{"an attribute"} =
    spanned(flag | order | valued | column_entry | suffix_value);
const auto row_attribute = x3::rule<struct RowAttributeTag, Attribute>{"a suffix"} = spanned(suffix_value);

// The string after a name is its alias, which only documents.
const auto head =
    name[into<&Declaration::name>] >> -string[into<&Declaration::alias>] >> -indexing[into<&Declaration::domain>];
const auto suffix_values = *(-","_t >> row_attribute[onto<&Declaration::attributes>]);
constexpr auto complemented = [](auto& c) {
  syntax::Expr& left = x3::_val(c).body.value();
  left = wrap(syntax::Op::complements, std::move(left));
  add_operand(left, std::move(x3::_attr(c)));
};
const auto body = expression[into<&Declaration::body>];

const auto with_attributes = ("set"_t[declares<Entity::set>] | "param"_t[declares<Entity::parameter>] |
                              "var"_t[declares<Entity::variable>] | ("arc"_t >> &name)[declares<Entity::arc>]) > head >
                             *(-","_t >> attribute[onto<&Declaration::attributes>]);
const auto with_optional_body = ("minimize"_t[declares<Entity::minimize>] | "maximize"_t[declares<Entity::maximize>] |
                                 ("node"_t >> &name)[declares<Entity::node>]) > head > suffix_values >
                                (&";"_t | (x3::eps > ":"_t > body));
const auto constraint_keyword = "s.t."_t | (("subject"_t | "subj"_t) >> "to"_t);
const auto constraint = ((constraint_keyword > head) | head) > suffix_values > ":"_t > body >
                        -("complements"_t > expression[complemented]);

const auto declaration = x3::rule<struct DeclarationTag, Declaration>{"a declaration"} =
    (-(("redeclare"_t >> !(":"_t | "{"_t))[mark<&Declaration::replaces, true>]) >>
     (with_attributes | with_optional_body | constraint)) > ";"_t;

// Solver and model share all suffixes, so a direction only documents.
const auto suffix_declaration = x3::rule<struct SuffixTag, syntax::SuffixDeclaration>{"a suffix"} =
    "suffix"_t > name[onto<&syntax::SuffixDeclaration::names>] > -string >
    *(-","_t >> ("IN"_t | "OUT"_t | "INOUT"_t | "LOCAL"_t | attribute[onto<&syntax::SuffixDeclaration::attributes>] |
                 name[onto<&syntax::SuffixDeclaration::names>])) > ";"_t;

const auto field = name[into<&TableColumn::field>] | string[into<&TableColumn::field>];
const auto single_column = x3::rule<struct ColumnTag, TableColumn>{"a column"} =
    operand[into<&TableColumn::value>] >>
    -("~"_t > (field | ("("_t > expression[into<&TableColumn::computed_field>] > ")"_t))) >>
    -("INOUT"_t | "IN"_t[mark<&TableColumn::is_input, true>] | "OUT"_t[mark<&TableColumn::is_input, false>]);
const auto grouped = single_column[onto<&TableColumn::group>];
const auto repeated_columns = x3::rule<struct RepeatedTag, TableColumn>{"a column"} =
    indexing[into<&TableColumn::loop>] >
    (("<"_t > grouped > *(","_t > grouped) > ">"_t) | ("("_t > grouped > *(","_t > grouped) > ")"_t) | grouped);
const auto column = x3::rule<struct AnyColumnTag, TableColumn>{"a column"} =
    repeated_columns[take] | single_column[take];

const auto key = x3::rule<struct KeyTag, TableColumn>{"the name of a key column"} =
    -((&(name >> "~"_t) >> reference[into<&TableColumn::value>]) > "~"_t) >> field;

const auto direction = "INOUT"_t | "IN"_t[mark<&Table::direction, Table::Direction::in>] |
                       "OUT"_t[mark<&Table::direction, Table::Direction::out>];
const auto arrow = ("<->"_t | "<-"_t)[mark<&Table::fills_key_set, true>] | "->"_t;
const auto key_set = (&(operand >> arrow) >> operand[into<&Table::key_set>]) > arrow;
const auto keys = "["_t > key[onto<&Table::keys>] > *(","_t > key[onto<&Table::keys>]) > "]"_t > -direction;

const auto table = x3::rule<struct TableTag, Table>{"a table"} =
    "table"_t > name[into<&Table::name>] > -(string >> &(direction | "{"_t)) > -indexing[into<&Table::domain>] >
    -direction > *(operand[onto<&Table::arguments>] >> -","_t) > ":"_t >
    ((key_set > keys) | keys | column[onto<&Table::columns>]) > *(","_t > column[onto<&Table::columns>]) > ";"_t;

}  // namespace

bool parse_declaration(Iterator& first, Iterator last, State& state, Declaration& out) {
  return run(declaration, first, last, state, out);
}

bool parse_table(Iterator& first, Iterator last, State& state, Table& out) {
  return run(table, first, last, state, out);
}

bool parse_suffix(Iterator& first, Iterator last, State& state, syntax::SuffixDeclaration& out) {
  return run(suffix_declaration, first, last, state, out);
}

}  // namespace conifer::grammar
