//! The representatives of a run, search by search, in one pass over all of them.

use std::cell::RefCell;
use std::iter::from_fn;
use std::rc::Rc;

use super::RunState;
use crate::problem::Solution;
use crate::spill::Listing;

impl RunState {
    /// The number of each search that has a solution, and its representatives by rising height. Those cannot be read
    /// once the next search has been asked for.
    pub fn by_search(&self) -> impl Iterator<Item = (usize, Listing<'_>)> {
        let solutions = (self.representatives.iter()).filter(|solution| self.is_listed(solution));
        // With the search whose turn it is.
        let shared = Rc::new(RefCell::new((solutions.peekable(), None)));
        from_fn(move || {
            let (solutions, current) = &mut *shared.borrow_mut();
            while (solutions.next_if(|next| Some(next.search_number()) == *current)).is_some() {}
            *current = solutions.peek().map(Solution::search_number);
            let (number, shared) = ((*current)?, Rc::clone(&shared));
            let next_tuple = move || {
                let (solutions, current) = &mut *shared.borrow_mut();
                assert_eq!(*current, Some(number), "searches are read in turn");
                Some(
                    solutions
                        .next_if(|next| next.search_number() == number)?
                        .values,
                )
            };
            Some((number, Box::new(from_fn(next_tuple)) as Listing<'_>))
        })
    }

    fn is_listed(&self, solution: &Solution<'_>) -> bool {
        let (number, instance) = (solution.search_number(), self.question.search().instance());
        // `verify` names a solution whose number is no search's.
        if number >= self.question.values().len() {
            return false;
        }
        // The round that was under way when a list ended has only some of its solutions.
        let height = (self.listed_up_to.as_ref()).and_then(|reached| reached[number].as_ref());
        height.is_none_or(|height| instance.bounded_height(&solution.values) <= *height.magnitude())
    }
}
