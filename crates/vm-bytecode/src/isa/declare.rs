//! The macro that turns the table of instructions into types.

macro_rules! instructions {
    ($(
        #[doc = $summary:literal]
        $mnemonic:literal $name:ident $({ $($field:ident: $kind:ident),* })?
        => $flow:ident [$($touches:ident)*]
    )*) => {
        /// An instruction with its operands.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        pub enum Instr {$(
            #[doc = $summary]
            $name $({$(
                #[doc = concat!("See [`OperandKind::", stringify!($kind), "`].")]
                $field: field_type!($kind)
            ),*})?
        ),*}

        /// An instruction without its operands.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Opcode { $(#[doc = $summary] $name),* }

        impl Opcode {
            /// Every opcode, in the order of its number in a file.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// Its name in source text, in lower case.
            pub const fn mnemonic(self) -> &'static str {
                match self { $(Self::$name => $mnemonic),* }
            }

            /// What it does, in one sentence that names the operands.
            pub const fn summary(self) -> &'static str {
                match self { $(Self::$name => $summary.trim_ascii()),* }
            }

            /// What any instruction of this kind may do besides writing its results.
            #[doc(hidden)]
            #[inline]
            pub const fn effects(self) -> Effects {
                match self {$(
                    Self::$name => Effects {
                        flow: Flow::$flow,
                        touches: Touches::NOTHING$(.and(Touches::$touches))*,
                    }
                ),*}
            }

            /// Its operands, in the order of the source text and of the file.
            pub const fn operands(self) -> &'static [OperandSpec] {
                match self {$(
                    Self::$name => &[$($(
                        OperandSpec { name: stringify!($field), kind: OperandKind::$kind }
                    ),*)?]
                ),*}
            }
        }

        impl Instr {
            /// Puts an instruction together, if the operands are those of [`Opcode::operands`].
            pub fn new(opcode: Opcode, operands: &[Operand]) -> Option<Self> {
                match (opcode, operands) {
                    $((Opcode::$name, &[$($(Operand::$kind($field)),*)?]) => {
                        Some(Self::$name $({ $($field),* })?)
                    })*
                    _ => None,
                }
            }

            /// Which instruction this is.
            pub const fn opcode(&self) -> Opcode {
                match self { $(Self::$name { .. } => Opcode::$name),* }
            }

            /// Its operands, in order.
            #[inline]
            pub fn operands(&self) -> impl Iterator<Item = Operand> + use<> {
                let mut slots = [None; Opcode::MAX_OPERANDS];
                let mut fill = |operands: &[Operand]| {
                    slots.iter_mut().zip(operands).for_each(|(slot, &next)| *slot = Some(next));
                };
                match *self {
                    $(Self::$name $({ $($field),* })? => fill(&[$($(Operand::$kind($field)),*)?])),*
                }
                slots.into_iter().map_while(|operand| operand)
            }
        }

        const _: () = { $(assert!(Opcode::$name.operands().len() <= Opcode::MAX_OPERANDS);)* };
    };
}
pub(super) use instructions;
