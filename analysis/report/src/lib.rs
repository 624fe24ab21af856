//! Statistics, figures and the report page.
