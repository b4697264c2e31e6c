//! Prints a corridor's layout, for `ixlcheck derive`: `cargo run --example corridor STATIONS PLATFORMS`.

mod layout;

fn main() -> Result<(), &'static str> {
    let numbers: Vec<_> = std::env::args().skip(1).map(|text| text.parse()).collect();
    let [Ok(stations @ 1..), Ok(platforms)] = numbers[..] else {
        return Err("give the number of stations, and of platforms at each");
    };
    print!("{}", layout::corridor(stations, platforms));
    Ok(())
}
