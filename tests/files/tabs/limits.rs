//! Small files that ask for a great deal.

use catgut::score::MAX_UNPACKED_BYTES;

use super::{read, seed, seed_text, zipped};
use crate::support::assert_refused;

#[test]
fn an_archive_is_not_unpacked_past_the_limit_whatever_size_it_states() {
    let mut archive = zipped(&[("Content/score.gpif", &vec![b' '; MAX_UNPACKED_BYTES + 2])]);
    assert_refused(read(&archive), &["64 MB"]);
    let size = (MAX_UNPACKED_BYTES as u32 + 2).to_le_bytes();
    while let Some(at) = archive.windows(4).position(|bytes| bytes == size) {
        archive[at + 3] = 0;
    }
    assert!(read(&archive).is_err());
    assert_refused(read(b"BCFZ\0\0\0\x7f"), &["64 MB"]);
}

#[test]
fn repeats_and_references_cannot_multiply_without_end() {
    let gpif = seed_text("guitar_pro/band.gpif");
    assert_refused(
        read(gpif.replace("count=\"2\"", "count=\"999999999\"")),
        &["100000 bars"],
    );
    assert_refused(
        read(gpif.replace("count=\"2\"", "count=\"90000\"")),
        &["24 hours"],
    );
    let many = |id: &str| format!(">{}<", id.repeat(2000));
    let squared = gpif
        .replace(">0 1 2<", &many("1 "))
        .replace(">1 2<", &many("2 "));
    assert_refused(read(squared), &["1000000"]);
    let entities = gpif.replace("<GPIF>", "<!DOCTYPE GPIF [<!ENTITY a 'b'>]><GPIF>");
    assert_refused(read(entities), &["entities"]);
    assert_refused(read(seed_text("tab/posted.txt").repeat(3000)), &["1 MB"]);
    assert_refused(read("|: C | G | F :| x999\n".repeat(40)), &["100000 bars"]);
}

#[test]
fn a_header_cannot_ask_for_more_bars_than_the_file_holds() {
    let mut file = seed("guitar_pro/v3.gp3");
    let counts = file
        .windows(8)
        .position(|bytes| bytes == [3, 0, 0, 0, 2, 0, 0, 0]);
    file[counts.unwrap() + 3] = 0x7f;
    assert_refused(read(&file), &["no room for", "bars"]);
}
