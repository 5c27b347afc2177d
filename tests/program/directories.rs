//! The real program in directories that hold no run.

use std::fs;

use crate::common::*;

#[test]
fn a_users_file_with_the_name_of_one_of_ours_is_left_alone() {
    let sandbox = Sandbox::with_plan(SMALL_PLAN);
    sandbox.call(&format!("{RUN} --max-pages 1")).expect(75, "");
    for (name, code) in [
        ("lock", 2),
        ("snapshot.new", 2),
        ("journal.new", 2),
        ("snapshot", 3),
        ("journal", 3),
    ] {
        fs::create_dir(sandbox.path(name)).unwrap();
        let file = sandbox.path(name).join(name);
        fs::write(&file, "process notes\n").unwrap();
        for command in [
            format!("{RUN} --dir {name}"),
            format!("merge --out {name} {DIR}"),
        ] {
            sandbox.call(&command).expect(code, name);
            assert_eq!(fs::read(&file).unwrap(), b"process notes\n");
        }
    }
}

#[test]
fn a_start_that_was_cut_off_says_so_and_is_no_obstacle() {
    // What a stop, a kill and a power cut leave of the lock.
    for lock in ["", "process 1 on elsewhere\ninode 0 token 5\n", "\0\0\0"] {
        let sandbox = Sandbox::with_plan(SMALL_PLAN);
        fs::create_dir_all(sandbox.path(DIR)).unwrap();
        fs::write(sandbox.path(DIR).join("lock"), lock).unwrap();
        fs::write(sandbox.path(DIR).join("notes.txt"), "mine").unwrap();
        for command in ["resume", "status"] {
            let ended = sandbox.call(&format!("{command} {DIR}"));
            ended
                .expect(2, "no search has begun")
                .expect(2, "run --plan");
        }
        sandbox
            .call(&format!("{RUN} --max-pages 1"))
            .expect(75, "page limit");
    }
}
