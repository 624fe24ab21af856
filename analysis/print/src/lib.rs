//! Turns SVG into PDF and PNG, and keeps text as text in each format.
