//! Enums that users choose from by name.

/// A name that is not one of the choices.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no {what} {name:?}; the choices are {}", choices.join(", "))]
pub struct UnknownName {
    /// What was being chosen.
    pub what: &'static str,
    /// The name that was given.
    pub name: String,
    /// The names that exist.
    pub choices: Vec<&'static str>,
}

/// Derives `Display` and `FromStr` from an enum's table `NAMES`.
macro_rules! named {
    ($choice:ty, $what:literal) => {
        impl std::fmt::Display for $choice {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(Self::NAMES.iter().find(|(choice, _)| choice == self).expect("every choice has a name").1)
            }
        }

        impl std::str::FromStr for $choice {
            type Err = $crate::UnknownName;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                let found = Self::NAMES.iter().find(|(_, name)| *name == text);
                found.map(|&(choice, _)| choice).ok_or_else(|| $crate::UnknownName {
                    what: $what,
                    name: text.to_owned(),
                    choices: Self::NAMES.iter().map(|&(_, name)| name).collect(),
                })
            }
        }
    };
}

pub(crate) use named;
