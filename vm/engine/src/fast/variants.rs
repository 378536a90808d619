//! From what is known while lowering to the one handler that was compiled for it.

/// The handler of an operation, for the values that its parameters have now.
///
/// Each parameter is given as `value => [the values it may have]`.
macro_rules! variant {
    ($operation:ident $(, $value:expr => $choices:tt)+) => {
        variant!(@choose $operation [] [$(($value, $choices))+])
    };
    (@choose $operation:ident [$($chosen:ident)+] []) => {
        handler_of::<$operation<$($chosen),+>>()
    };
    (@choose $operation:ident $chosen:tt [($value:expr, $choices:tt) $($rest:tt)*]) => {
        variant!(@match $operation $chosen $value, $choices [$($rest)*])
    };
    (@match $operation:ident $chosen:tt $value:expr, [$($choice:ident),+] $rest:tt) => {
        match $value {
            $($choice => variant!(@add $operation $chosen $choice $rest),)+
            _ => unreachable!("{} has no such variant", stringify!($operation)),
        }
    };
    (@add $operation:ident [$($chosen:ident)*] $choice:ident $rest:tt) => {
        variant!(@choose $operation [$($chosen)* $choice] $rest)
    };
}
pub(super) use variant;

/// Computes operands and emits an operation on them. Each operand is given as
/// `node: demand => [the places that the operation takes it from]`; parameters
/// before and after the places are given as for [`variant`].
macro_rules! emit {
    (
        $lowering:ident, $scratch:expr, $operation:ident
        ($($before:expr => $before_choices:tt),*)
        ($($node:ident: $demand:expr => [$($place:ident),+]),+)
        ($($after:expr => $after_choices:tt),*),
        $fields:expr
    ) => {{
        let ([$($node),+], constant) = $lowering.operands([$(($node, $demand, &[$($place),+][..])),+], $scratch);
        let handler = variant!(
            $operation $(, $before => $before_choices)* $(, $node.place => [$($place),+])+ $(, $after => $after_choices)*
        );
        let mut fields: [u32; 4] = $fields;
        for (field, operand) in fields.iter_mut().zip([$($node),+]) {
            *field = operand.field;
        }
        $lowering.emit(handler, fields, constant);
    }};
}
pub(super) use emit;
