// The statements of a data section.

#include "grammar/spirit.hpp"

namespace conifer::grammar {
namespace {

using syntax::Data;
using syntax::DataRecord;
using Kind = DataRecord::Kind;

template <Kind Value>
constexpr auto is = mark<&DataRecord::kind, Value>;

constexpr Unit<syntax::Datum> datum{"a value", parse_datum};

const auto value = datum[onto<&DataRecord::values>] >> -","_t;
const auto label = datum[onto<&DataRecord::header>] >> -","_t;
const auto transpose = "("_t >> "tr"_t >> ")"_t;
const auto slice = ("("_t > *value > ")"_t) | ("["_t > *value > "]"_t);
const auto table = label > *label > ":="_t > *value;
// After `(tr)` the colon of a table may be left out.
const auto transposed_table = transpose >> (":"_t | &(+(datum >> -","_t) >> ":="_t));

const auto record = x3::rule<struct RecordTag, DataRecord>{"data"} =
    spanned((transposed_table[is<Kind::transposed_table>] > table) | (":"_t[is<Kind::table>] > table) |
            (slice >> x3::eps[is<Kind::slice>]) | +value);

const auto records = *(":="_t | ","_t | record[onto<&Data::records>]);
const auto default_value = "default"_t > datum[into<&Data::default_value>];
const auto tabbing = (":"_t >> -(&(name >> ":"_t) >> name[into<&Data::name>] >> ":"_t)) > name[onto<&Data::columns>] >
                     *(","_t | name[onto<&Data::columns>]) > ":="_t;

const auto set = "set"_t[mark<&Data::is_set, true>] > name[into<&Data::name>];
const auto parameter = ("param"_t | "var"_t) >>
                       ((default_value > tabbing) | tabbing | (x3::eps > name[into<&Data::name>] > -default_value));

/// As in AMPL, the end of the file also ends a data statement.
bool parse_terminator(Iterator& first, Iterator last, State& /*state*/, bool& /*out*/) {
  return ";"_t.match(first, last) || ahead(first, last).empty();
}
constexpr Unit<bool> terminator{"`;`", parse_terminator};

const auto data = x3::rule<struct DataTag, Data>{"data"} = (set | parameter) > records > terminator;

}  // namespace

bool parse_data(Iterator& first, Iterator last, State& state, Data& out) { return run(data, first, last, state, out); }

}  // namespace conifer::grammar
