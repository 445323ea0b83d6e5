"""Better numbers for the ids, by recursive graph bisection."""
