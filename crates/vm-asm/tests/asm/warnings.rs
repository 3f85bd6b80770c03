//! Warnings come where the mistake is certain, and nowhere else.

use vm_asm::Code;

use crate::{assemble, codes};

#[test]
fn certain_mistakes_get_a_warning_and_still_assemble() {
    for (source, code) in [
        ("tstop\npush 1\n:unused push 2", Code::Unreachable),
        ("halt 0\njump r0", Code::Unreachable),
        (".const N 0\nassert mod r0 N", Code::ZeroDivisor),
        ("spawna r0 :end\ncopy r1 r0\nswap r1 r2\npush 1\ntwait r2\n:end", Code::WaitOnSpawna),
        (".proc :main\nprint 1\n.end", Code::Unreachable),
        (".proc :f n\n:top jz (n < 2) :top\n.end", Code::SwappedJump),
        ("halt -1", Code::CertainFault),
        ("putb 1 256", Code::CertainFault),
        ("bset r0 0 -1", Code::CertainFault),
        ("tprio r0 0", Code::CertainFault),
        ("puti -1 0", Code::CertainFault),
        ("chan r0 -1", Code::CertainFault),
        ("sleep -1", Code::CertainFault),
        ("eval r0 >>> r0 -1", Code::CertainFault),
    ] {
        assert_eq!(codes(source), [code], "{source}");
        assert!(assemble(source).program.is_some(), "{source}");
    }
}

#[test]
fn what_may_be_right_gets_none() {
    for source in [
        "jump r0\npush 1\ntstop\npush 2",
        "call r0\ntstop\npush 1",
        "spawn r0 :child\ntstop\n:child ret",
        "closure r0 :body 0\ntstop\n:body ret",
        ".const DEBUG 0\njnz :log DEBUG\ntstop\n:log print 1",
        "eval r0 / 0 r1\neval r0 * r1 0\neval r0 << -1 63\naset r0 0 -1\nputi 9 -1\nhalt 255",
        "spawna r0 :end\nspawn r0 :end\ntwait r0\n:end",
        "spawna r0 :end\ngcopy r0 g0\ntwait r0\n:end",
        "spawna r0 :end\nnative f\ntwait r0\n:end",
        "spawna r0 :end\ncall :end\ntwait r0\n:end ret",
        "jz :wait r1\nspawna r0 :end\njump :end\n:wait twait r0\n:end",
        "jz r0 r1",
        ".proc :helper\nprint 1\n.end",
    ] {
        assert_eq!(codes(source), [], "{source}");
    }
}
