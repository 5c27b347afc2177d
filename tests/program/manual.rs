//! Every command that the README and the cookbook show with its output gives that output.

mod common;

use common::*;

fn check_transcripts(page: &str) -> usize {
    let blocks = page.split("```console\n$ diosearch ").skip(1);
    let check = |block: &str| {
        let (arguments, output) = block.split("```").next().unwrap().split_once('\n').unwrap();
        let sandbox = Sandbox::new();
        let ended = Running::start(&mut sandbox.script(&format!("\"$0\" {arguments}"))).wait();
        assert_eq!(
            ended.expect(0, "by a complete search").stdout,
            output,
            "{arguments}"
        );
    };
    blocks.map(check).count()
}

#[test]
fn the_cookbook_is_right() {
    assert!(check_transcripts(include_str!("../docs/cookbook.md")) >= 12);
}

#[test]
fn the_tour_is_right() {
    assert!(check_transcripts(include_str!("../README.md")) >= 3);
}
