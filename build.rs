//! The dashboard is embedded in the binary, so a new file of it must trigger a build.

fn main() {
    // A debug build reads the dashboard's files as they are asked for.
    let is_release = std::env::var("PROFILE").is_ok_and(|profile| profile == "release");
    println!("cargo::rerun-if-changed={}", if is_release { "web/assets" } else { "build.rs" });
}
