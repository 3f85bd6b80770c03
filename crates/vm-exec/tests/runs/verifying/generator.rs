//! Small random programs whose threads get in each other's way.
//!
//! `r0` and `r1` hold numbers, `r2` and `r3` thread ids, `r4` an array, `r5` and `r6` channels, and
//! `r7` a list of those. Each program keeps to a few themes, or nearly all would fault at once.

use fastrand::Rng;

/// `N` is a register for numbers, `V` one of those or a constant, `T` a thread, `C` a channel, `B`
/// 0 or 1, `S` a capacity, and `:back` and `:on` are labels.
const THEMES: &[&[&str]] = &[
    &[
        "gcopy N gB",
        "gcopy gB N",
        "gset gB B",
        "gcas N gB V V",
        "gcopy g0 g1",
        "gcopy N g0; jz :back N",
    ],
    &["print V", "puts 1 \"1\"", "putb 1 10", "print N", "print N"],
    &[
        "set N B",
        "not N N",
        "swap r0 r1",
        "eval N ^ N 2",
        "jz :on N",
        "jnz :on N",
        "push N; yield; pop N",
    ],
    &[
        "assert != N 1",
        "assert <= r0 r1",
        "jz :on N; halt B",
        "gcopy N g0; halt N",
        "gset g0 1",
        "jz :on N; tstop",
        "jnz :back N",
    ],
    &["aadd N r4 B 0", "acas N r4 B V V", "acas N r4 B 0 1", "aadd N r4 0 0; jz :back N"],
    &["aget N r4 B", "aset r4 B V", "array r4 2", "array r4 2; aset r4 0 V; aget N r4 0"],
    &["csend C V", "crecv r0 r1 C", "csend C V", "crecv r1 r0 C", "cselect r0 r1 r7"],
    &["csendfor N C V B", "cselectfor r0 r1 r7 B", "csendfor N C V 5", "crecv r0 r1 C", "sleep B"],
    &["cclose C", "crecv r0 r1 C", "cselect r0 r1 r7", "cselectfor r1 r0 r7 B", "chan r6 B"],
    &["send T V", "recv N", "recvfor r0 r1 B", "send T V", "recvfor r1 r0 0"],
    &["tget N T N", "set N 2", "set N B; set N 2", "twait T; tget N T N", "tself T"],
    &["tkill T", "tdel T", "twait T", "tkill T; twait T; tget N T N", "tprio T 3", "tself T"],
    &["spawn T :leaf", "spawna T :leaf", "spawn T :leaf; twait T; tdel T", "call :leaf"],
    &["choose N 2", "choose N 3; jz :on N", "getb N 0", "choose N 2; jnz :back N"],
    // One way only, through buffers.
    &[
        "csend r5 V",
        "crecv r0 r1 r5",
        "csend r5 V; csend r6 V",
        "crecv r1 r0 r6; print r1",
        "copy r6 r5",
    ],
    // Names change hands.
    &[
        "gcopy g2 r4",
        "gcopy r4 g2; aset r4 0 V",
        "gcopy r4 g2; aadd N r4 0 1",
        "aadd r0 r4 0 0",
        "aget r0 r4 0",
    ],
    &[
        "gcopy g3 T",
        "gcopy r2 g3; send r2 V",
        "gcopy r2 g3; tkill r2",
        "recvfor r0 r1 0",
        "eval N == r2 r3",
    ],
    &[
        "gcopy g4 r6",
        "gcopy r6 g4; csend r6 V",
        "gcopy r6 g4; crecv r0 r1 r6",
        "csendfor r0 r6 V 0",
        "cclose r6",
    ],
    &[
        "array r4 2; gcopy r0 g5; csendfor r1 r0 r4 B; set r0 0; aset r4 B V",
        "gcopy r0 g5; crecv r4 r1 r0; set r0 0; aget N r4 B",
        "tget r4 T r4",
        "array r4 2; aset r4 0 1",
        "push r4; closure r0 :captured 1; apply r0",
    ],
];

/// So many themes at the end need [`SHARING`].
const HANDING_OVER: usize = 4;

const SETUP: &str =
    "array r4 2; chan r5 S; chan r6 B; push r5; push r6; tuple r7 2; tself r2; tself r3";

/// Only for the themes that need it. All threads can reach these, and so far not the others.
const SHARING: &str = "array r0 2; gcopy g2 r0; gcopy g3 r2; chan r0 B; gcopy g4 r0; chan r0 B; gcopy g5 r0; set r0 0";

/// With at most `steps` in each thread. Without `chance`, only the order of the threads is open.
pub(super) fn program(seed: u64, steps: usize, chance: bool) -> String {
    let mut random = Rng::with_seed(seed);
    let themes = Vec::from_iter((0..random.usize(1..=3)).map(|_| random.usize(..THEMES.len())));
    let is_fixed = |step: &str| {
        !["choose", "for ", "cselect", "sleep", ":back"].iter().any(|word| step.contains(word))
    };
    let mut choices = Vec::from_iter(themes.iter().flat_map(|&theme| THEMES[theme]).copied());
    choices.retain(|step| chance || is_fixed(step));
    choices.extend(["print N", "gcopy N g0"]);

    let children = random.usize(1..=2);
    let mut lines = vec![SETUP.to_owned()];
    lines.extend(
        themes
            .iter()
            .any(|&theme| theme >= THEMES.len() - HANDING_OVER)
            .then(|| SHARING.to_owned()),
    );
    for child in 0..children {
        let spawn = if random.u8(..8) == 0 { "spawna" } else { "spawn" };
        lines.push(format!("{spawn} r{} :thread{}", 2 + child, 1 + child));
    }
    for thread in 0..=children {
        lines.push(format!(":thread{thread}"));
        for number in 0..random.usize(1..=steps) {
            let label = format!("{thread}_{number}");
            let step = random.choice(&choices).unwrap();
            let step = step.replace(":back", &format!(":back{label}"));
            lines.push(format!(":back{label} {}", step.replace(":on", &format!(":on{thread}"))));
        }
        lines.push(format!(":on{thread}"));
        if thread == 0 {
            let waits = (0..children).filter(|_| random.u8(..3) > 0);
            lines.extend(waits.map(|child| format!("twait r{}", 2 + child)));
            lines.push("gcopy r1 g0; print r0; print r1".to_owned());
        }
        lines.push("tstop".to_owned());
    }
    lines.push(
        ":leaf gcopy r0 g0; gset g0 1; ret; :captured pop r4; set r0 0; aget r1 r4 0; ret"
            .to_owned(),
    );
    let mut pick = |words: &[&'static str]| *random.choice(words).unwrap();
    String::from_iter(lines.join("\n").chars().map(|character| match character {
        'N' => pick(&["r0", "r1"]).to_owned(),
        'V' => pick(&["r0", "r1", "0", "1", "2"]).to_owned(),
        'T' => pick(&["r2", "r3"]).to_owned(),
        'C' => pick(&["r5", "r6"]).to_owned(),
        'S' => pick(&["0", "1", "2"]).to_owned(),
        'B' => pick(&["0", "1"]).to_owned(),
        other => other.to_string(),
    }))
}
