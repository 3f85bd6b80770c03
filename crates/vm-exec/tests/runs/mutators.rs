//! Programs in which several threads rewire one graph of objects, by every route that a handle can
//! take. Whatever the order of their steps, they end well unless a live object is lost.
//!
//! A *node* is an array whose first cell holds its length, and each of whose others holds a node.
//! `r1` to `r4` and `g1` always hold nodes, `r0` is a channel of nodes, and the rest is scratch.

use arbitrary::{Result, Unstructured};

/// Each takes the nodes in `A` and `B`. Steps in which a node is held in one place only allocate
/// and yield there, so that marking may begin or end meanwhile.
const STEPS: &[&str] = &[
    "set r5 2; call :node; aset r6 1 B; copy A r6",
    "array r6 3; aset r6 0 3; aset r6 1 A; aset r6 2 B; copy A r6",
    "choose r5 40; eval r5 + r5 2; call :node; copy A r6",
    "choose r5 12; eval r5 << 1 r5; eval r5 + r5 1; call :node; copy A r6",
    "buffer r5 100; string r5 \"litter\"; chan r5 0",
    // Not after each step: using a node marks it, which would hide that it had been missed.
    "aget r5 A 0; len r6 A; assert == r5 r6",
    "PICK; aget A B r5",
    "PICK; aset B r5 A",
    "PICK; aget r6 B r5; aset B r5 A; copy A r6",
    "PICK; aadd A B r5 0",
    "PICK; aget r6 B r5; acas r7 B r5 r6 A; copy A r6",
    "gcopy r6 g1; gcopy g1 A; copy A r6",
    "FRESH; push A; AWAY; pop A",
    "FRESH; save A; AWAY; restore A",
    "FRESH; push A; push B; tuple r7 2; AWAY; aget A r7 0",
    "FRESH; array r7 30; aset r7 29 A; AWAY; aget A r7 29; aset r7 29 0",
    "FRESH; push A; closure r7 :back 1; AWAY; apply r7; pop A",
    "FRESH; tself r7; send r7 A; AWAY; recv A",
    "FRESH; chan r7 1; csend r7 A; AWAY; crecv A r5 r7",
    "csendfor r5 r0 A 0",
    "push r0; tuple r7 1; cselectfor r6 r5 r7 0; jnz :HERE r5; copy A r6; :HERE",
    "FRESH; spawn r7 :stop; AWAY; twait r7; tget A r7 r6; tdel r7",
    "FRESH; spawn r7 :linger; AWAY; tget A r7 r6; tdel r7",
    "FRESH; chan r7 0; spawn r5 :offer; push r5; AWAY; crecv A r5 r7; pop r5; tdel r5",
    "FRESH; chan r7 0; spawna r5 :relay; csend r7 A; AWAY; crecv A r5 r7",
    "spawna r5 :choose; yield",
];

const SHORTHANDS: [(&str, &str); 3] = [
    ("PICK", "len r5 B; eval r5 - r5 1; choose r5 r5; eval r5 + r5 1"),
    ("FRESH", "array r6 2; aset r6 0 2; aset r6 1 A; copy A r6"),
    ("AWAY", "gcopy A g1; set r6 0; yield; buffer r5 2000; yield"),
];

const ROUTINES: &str = "
    # r6 = a node of length r5, which leads to r1.
    :node array r6 r5; aset r6 0 r5
    :fill eval r5 - r5 1; jz :back r5; aset r6 r5 r1; jump :fill
    :back ret
    :linger recv r5
    :offer csend r7 r6
    :stop tstop
    :relay crecv r6 r5 r7; csend r7 r6; tstop
    # Waits for channels that nothing else holds, or for a node.
    :choose array r7 5; aset r7 0 r0; set r5 4
    :open chan r6 0; aset r7 r5 r6; eval r5 - r5 1; jnz :open r5
    cselectfor r6 r5 r7 1; jnz :stop r5; aget r5 r6 0";

/// The source of such a program, with `;` between instructions.
pub(crate) fn mutators(choices: &mut Unstructured<'_>) -> Result<String> {
    let (threads, rounds) = (choices.int_in_range(1..=4)?, choices.int_in_range(1..=30)?);
    let mut source = String::from(
        "chan r0 3; array r1 2; aset r1 0 2; aset r1 1 r1; gcopy g1 r1
         copy r2 r1; copy r3 r1; copy r4 r1\n",
    );
    (0..threads).for_each(|thread| source += &format!("spawn r5 :t{thread}; push r5\n"));
    source += &"pop r5; twait r5\n".repeat(threads);
    source += "tstop\n";
    for thread in 0..threads {
        source += &format!(":t{thread} push {rounds}\n:again{thread}\n");
        for number in 0..choices.int_in_range(1..=25)? {
            let step = SHORTHANDS
                .iter()
                .fold(choices.choose(STEPS)?.to_string(), |step, it| step.replace(it.0, it.1));
            let [a, b] = [choices.int_in_range(1..=4)?, choices.int_in_range(1..=4)?];
            source += &(step + "\n")
                .replace("HERE", &format!("past{thread}-{number}"))
                .replace('A', &format!("r{a}"))
                .replace('B', &format!("r{b}"));
        }
        source += &format!("pop r5; eval r5 - r5 1; push r5; jnz :again{thread} r5; tstop\n");
    }
    Ok(source + ROUTINES)
}
