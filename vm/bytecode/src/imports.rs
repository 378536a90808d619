//! One list for a language's imports, from which its compiler and its library both work.

/// Defines an enum of imports. Each is known in a module by its variant's name, and
/// to the library by its place in `ALL`.
#[macro_export]
macro_rules! imports {
    ($(#[$meta:meta])* $visibility:vis enum $enum:ident { $($(#[$doc:meta])* $name:ident,)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $visibility enum $enum {
            $($(#[$doc])* $name,)+
        }

        impl $enum {
            $visibility const ALL: &[Self] = &[$(Self::$name),+];

            $visibility fn name(self) -> &'static str {
                match self { $(Self::$name => stringify!($name),)+ }
            }

            $visibility fn number_of(name: &str) -> Option<u32> {
                Self::ALL.iter().position(|import| import.name() == name).map(|place| place as u32)
            }
        }
    };
}
