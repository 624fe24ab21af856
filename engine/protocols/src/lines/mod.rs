//! From a simply connected start to one, two or three straight lines.
