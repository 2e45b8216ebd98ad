//! The migrations and the dashboard are embedded in the binary, so a new file must trigger a build.

fn main() {
    println!("cargo::rerun-if-changed=migrations");
    // A debug build reads the dashboard's files as they are asked for.
    if std::env::var("PROFILE").is_ok_and(|profile| profile == "release") {
        println!("cargo::rerun-if-changed=web/assets");
    }
}
