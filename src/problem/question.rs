//! All that a plan asks: one search for each value of its parameters, and how to present the result.

use std::sync::Arc;

use super::bounds::region::{Region, asked_region, named_ranges, rational_variables};
use super::decisions::Decisions;
use super::instance::{Goal, Instance};
use super::parameters::Value;
use super::rules::{Constraints, settled_rules};
use super::search::Search;
use super::spec::SearchSpec;
use super::table::Table;
use super::texts::{Texts, at_values, defined, usage};
use super::{Domain, Numeral, RangeSpec};
use crate::{Error, Result};

/// Of parameters, of conditions and of shown columns. It keeps the work for each tuple bounded.
const MOST_OF_A_KIND: usize = 100;
/// The height of the first box that `first` tries: with twelve variables, it is still quick.
pub const FIRST_HEIGHT: u64 = 2;

#[derive(Debug)]
pub struct Question {
    spec: SearchSpec,
    /// Whether `primitive` and `trivial` are defaults.
    pub(super) unsaid_rules: [bool; 2],
    texts: Texts,
    asked: Arc<Region>,
    table: Option<Table>,
    /// For each search, the values of the parameters. A table has a few typical ones.
    values: Vec<Vec<Value>>,
    pub(super) decisions: Decisions,
    /// The search for the first of them; while there is none, for the next that may be.
    search: Search,
    integer_columns: Vec<String>,
}

pub(super) fn check_keys(spec: &SearchSpec) -> Result<()> {
    let names = spec.parameter_names();
    if spec.first && spec.count {
        let key = if spec.limit.is_some() {
            "limit"
        } else {
            "first"
        };
        usage(format!(
            "`{key}` and `count` ask for different things; give one of them"
        ))
    } else if spec.count && (spec.sort.is_some() || !spec.shown.is_empty()) {
        usage(
            "`count` lists no solutions, so there is nothing to show or sort; drop one of the two",
        )
    } else if names.len().max(spec.conditions.len()).max(spec.shown.len()) > MOST_OF_A_KIND {
        usage(format!(
            "there may be at most {MOST_OF_A_KIND} each of parameters, conditions and shown columns"
        ))
    } else if let Some(place) =
        (0..names.len()).find(|&place| names[..place].contains(&names[place]))
    {
        usage(format!(
            "the parameter {0} is given twice; list its values once, as in {0}=2,5..9",
            names[place]
        ))
    } else {
        Ok(())
    }
}

/// One bit for each such variable. If the question is homogeneous, its primitive integer solutions stand for the
/// rational ones, and there is none. Either way this settles the rule `primitive`.
fn searched_as_fractions(
    variables: &[String],
    spec: &mut SearchSpec,
    mut of_each_value: impl Iterator<Item = Constraints> + Clone,
) -> Result<u32> {
    let rational = rational_variables(variables, spec)?;
    if rational == 0 {
        return Ok(0);
    }
    let is_sign = |(_, range): &(String, RangeSpec)| match range {
        RangeSpec::Any => true,
        RangeSpec::From(end) | RangeSpec::UpTo(end) => end.0.bits() == 0,
        RangeSpec::Between(..) => false,
    };
    let is_homogeneous = spec.primitive != Some(false)
        && rational.count_ones() as usize == variables.len()
        && spec.ranges.iter().all(is_sign)
        && of_each_value.clone().all(|each| each.is_homogeneous());
    if !is_homogeneous
        && spec.primitive == Some(true)
        && of_each_value.any(|each| each.has_primitive_rule())
    {
        return usage(
            "fractions have no gcd, and the ranges or conditions tell a solution from its multiples; drop `primitive`",
        );
    }
    spec.primitive = Some(is_homogeneous);
    Ok(if is_homogeneous { 0 } else { rational })
}

/// Whether some variable needs the bound: it has no range of its own, or is a fraction in an interval.
fn heeds_bound(variables: &[String], spec: &SearchSpec, rational: u32) -> bool {
    variables.iter().enumerate().any(|(variable, name)| {
        match spec.ranges.iter().find(|range| range.0 == *name) {
            Some((_, RangeSpec::Between(..))) => rational >> variable & 1 == 1,
            Some((_, RangeSpec::UpTo(_))) => {
                rational >> variable & 1 == 1
                    && matches!(spec.domain, Domain::Positive | Domain::Nonnegative)
            }
            range => range.is_none(),
        }
    })
}

impl Question {
    /// Checks a description, as far as the first value of the parameters shows.
    pub(super) fn new(spec: &SearchSpec, decisions: &Decisions) -> Result<Question> {
        let (texts, _) = Texts::parse(spec)?;
        let variables = texts.system.variables();
        let table = spec.table.then(|| Table::new(spec)).transpose()?;
        let [values, untried] = match &table {
            Some(table) => [table.typical_values()?, Vec::new()],
            None => decisions.values(spec)?,
        };
        let Some(first) = values.first().or(untried.first()) else {
            return usage("the conditions leave no value of the parameters; widen them");
        };
        // The equation's own faults come first, as they may explain a range that fits no variable.
        let first_values = defined(&spec.parameters, first);
        (texts.system.substitute(&first_values))
            .map_err(|error| at_values(&spec.parameters, first, error))?;
        texts.system.require_readable_spelling()?;
        let mut spec = SearchSpec {
            equation: texts.system.to_string(),
            conditions: [texts.system.conditions(), &spec.conditions].concat(),
            ranges: named_ranges(variables, &spec.ranges)?,
            ..spec.clone()
        };
        check_keys(&spec)?;
        let unsaid_rules = [spec.primitive.is_none(), spec.trivial.is_none()];
        // A value that is refused is named when its search is planned. The rules must suit any that may yet be admitted.
        let parameters = spec.parameters.clone();
        let constraints = (values.iter().chain(&untried))
            .filter_map(|values| texts.constraints(&parameters, values).ok());
        let rational = searched_as_fractions(variables, &mut spec, constraints.clone())?;
        spec.grows_without_end &=
            spec.grows() && spec.bound.is_none() && heeds_bound(variables, &spec, rational);
        spec.knows_other_terms &= texts.has_changed_terms;
        let asked = Arc::new(asked_region(variables, &spec, rational)?);
        let (primitive, trivial) = settled_rules(&spec, &asked.outer, constraints);
        (spec.primitive, spec.trivial) = (Some(primitive), Some(trivial));
        let height = spec.grows().then(|| Numeral::new(FIRST_HEIGHT));
        let search = texts.search(&spec, &asked, first, height.as_ref())?;
        let mut integer_columns = spec.parameter_names();
        integer_columns.extend(if spec.count {
            let mut name = String::from("count");
            while integer_columns.contains(&name) {
                name.push('_');
            }
            vec![name]
        } else if spec.missing {
            Vec::new()
        } else {
            variables.to_vec()
        });
        Ok(Question {
            spec,
            unsaid_rules,
            texts,
            asked,
            table,
            values,
            decisions: decisions.clone(),
            search,
            integer_columns,
        })
    }

    /// The description from which `from_spec` builds the same question.
    pub fn spec(&self) -> &SearchSpec {
        &self.spec
    }

    /// The equation or the system, in plain text; empty if there are only conditions.
    pub fn equation(&self) -> &str {
        &self.spec.equation
    }

    pub fn variables(&self) -> &[String] {
        self.texts.system.variables()
    }

    pub(super) fn has_divisors(&self) -> bool {
        self.texts.system.has_divisors()
    }

    pub fn goal(&self) -> Goal {
        self.search.goal()
    }

    /// Whether it is one search whose solutions are listed. Any other question is run as a sweep.
    pub fn is_single(&self) -> bool {
        self.spec.parameters.is_empty() && self.goal() == Goal::List
    }

    pub fn table(&self) -> Option<&Table> {
        self.table.as_ref()
    }

    /// For any value of a table.
    pub fn instance_for(&self, n: i64) -> Result<Arc<Instance>> {
        (self.texts.instance(&self.spec, &self.asked, &[n.into()])).map(Arc::new)
    }

    /// Whether it is a table in which the rule on trivial solutions may strike at an ordinary value.
    pub fn may_cancel_for_some_value(&self) -> bool {
        let instance = self.search.instance();
        self.table().is_some_and(Table::has_both_signs)
            && instance.rules.left_out.pairs
            && instance.system.equations()[0].parts().len() >= 3
    }

    /// The search of a single question, or the first of a sweep.
    pub fn search(&self) -> &Search {
        &self.search
    }

    /// For each search, the values of the parameters. There may be more to come, unless it `is_decided`.
    pub fn values(&self) -> &[Vec<Value>] {
        &self.values
    }

    /// The search with this number; with a `height`, only so far.
    pub fn search_at(&self, number: usize, height: Option<&Numeral>) -> Result<Search> {
        self.texts
            .search(&self.spec, &self.asked, &self.values[number], height)
    }

    /// `None` if there is no such search, or it is refused.
    pub fn instance_at(&self, number: usize) -> Option<Arc<Instance>> {
        match number {
            0 => Some(Arc::clone(self.search.instance())),
            _ => self
                .texts
                .instance(&self.spec, &self.asked, self.values.get(number)?)
                .ok()
                .map(Arc::new),
        }
    }

    /// Of each search that is not refused.
    pub(super) fn constraints(&self) -> impl Iterator<Item = Constraints> {
        let constraints =
            |values: &Vec<Value>| self.texts.constraints(&self.spec.parameters, values).ok();
        self.values.iter().filter_map(constraints)
    }

    /// Says for which search an error arose.
    pub fn error_at(&self, number: usize, error: Error) -> Error {
        at_values(&self.spec.parameters, &self.values[number], error)
    }

    pub fn asked(&self) -> &Region {
        &self.asked
    }

    /// The largest absolute value of a variable that is not free; `None` if there is no bound.
    pub fn reach(&self) -> Option<Numeral> {
        self.asked.reach().map(Numeral)
    }

    pub fn heeds_bound(&self) -> bool {
        heeds_bound(self.variables(), &self.spec, self.asked.rationals.variables)
    }

    /// Whether its solutions are numerators with their common denominator.
    pub fn is_rational(&self) -> bool {
        self.asked.rationals.variables != 0
    }

    /// Whether a variable has neither a bound nor a range.
    pub fn is_unbounded(&self) -> bool {
        self.spec.bound.is_none() && self.heeds_bound()
    }

    /// Whether its rows can be listed by rising height, if they are not proved to be finitely many.
    pub fn can_be_listed_by_height(&self) -> bool {
        self.is_unbounded() && self.goal() == Goal::List && self.spec.sort.is_none()
    }

    /// Whether the values of a column are fractions, of which some may be whole.
    #[cfg(feature = "python")]
    pub fn is_rational_column(&self, column: usize) -> bool {
        let has_variables = !self.spec.count && !self.spec.missing;
        let variable = column.checked_sub(self.spec.parameters.len());
        variable.is_some_and(|v| {
            has_variables && v < self.variables().len() && self.asked.is_rational(v)
        })
    }

    /// The length of a solution as a page holds it: in a sweep, the number of its search comes first.
    pub fn stored_length(&self) -> usize {
        if let Some(table) = &self.table {
            return 1 + table.packing.length();
        }
        self.variables().len() + usize::from(self.is_rational()) + usize::from(!self.is_single())
    }

    /// The bound or, if none was given, the largest absolute value in the given ranges.
    pub fn bound(&self) -> Option<Numeral> {
        self.spec.bound.clone().or_else(|| self.reach())
    }

    /// The names of all columns but the shown ones.
    pub fn integer_columns(&self) -> &[String] {
        &self.integer_columns
    }

    pub fn columns(&self) -> Vec<String> {
        let shown = self.texts.shown.iter().map(|(name, _)| name.clone());
        self.integer_columns.iter().cloned().chain(shown).collect()
    }
}
