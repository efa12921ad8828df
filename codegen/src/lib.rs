//! Turns the results of the analysis into outside formats.
