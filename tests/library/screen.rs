//! Planted effects are recovered, and noise raises few alarms.

use std::fmt::Write;

use locarray::{Effort, Error, Measurements, Request, Runner, Screening};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn design(levels: &str, separation: u32) -> Vec<Vec<u32>> {
    let request = Request::new().levels(levels).separation(separation).effort(Effort::Quick);
    let suite = Runner::new().generate(&request).unwrap().suite;
    suite.rows().map(|row| row.iter().map(|level| level.parse().unwrap()).collect()).collect()
}

/// Nearly normal, with a standard deviation of 1.
fn noise(seed: u64) -> impl FnMut() -> f64 {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    move || (0..12).map(|_| f64::from(random.next_u32()) / f64::from(u32::MAX)).sum::<f64>() - 6.0
}

fn table(rows: &[Vec<u32>], mut response: impl FnMut(&[u32]) -> String) -> String {
    let mut text: String =
        (1..=rows[0].len()).map(|factor| format!("F{factor},")).chain(["y\n".to_owned()]).collect();
    for row in rows {
        row.iter().for_each(|level| write!(text, "{level},").unwrap());
        writeln!(text, "{}", response(row)).unwrap();
    }
    text
}

fn screen(table: &str, measurements: Measurements) -> Screening {
    Runner::new().threads(1).screen(table, &measurements, &Request::new()).unwrap()
}

fn y() -> Measurements {
    Measurements::new().response("y")
}

fn significant(screening: &Screening) -> Vec<&str> {
    let mut names: Vec<&str> = screening
        .factors
        .iter()
        .take_while(|own| own.significant)
        .map(|own| &own.name[..])
        .collect();
    names.sort_unstable();
    names
}

fn effects(screening: &Screening) -> Vec<(String, f64)> {
    let mut effects: Vec<_> = screening
        .significant_model
        .terms
        .iter()
        .map(|term| (term.settings.to_string(), term.effect))
        .collect();
    effects.sort_by(|a, b| a.0.cmp(&b.0));
    effects
}

/// Two settings and a pair, of about equal weight, so that none stands out alone.
fn planted(row: &[u32]) -> f64 {
    10.0 + 4.0 * f64::from(row[0] == 1) - 4.0 * f64::from(row[3] == 2)
        + 6.0 * f64::from(row[5] == 0 && row[8] == 1)
}

#[test]
fn planted_effects_are_recovered_under_noise() {
    let (rows, mut exact) = (design("3^12", 3), 0);
    for seed in 0..20 {
        let mut noise = noise(seed);
        let screening =
            screen(&table(&rows, |row| (planted(row) + 0.7 * noise()).to_string()), y());
        let found = effects(&screening);
        for (term, effect) in [("F1=1", 4.0), ("F4=2", -4.0), ("F6=0 & F9=1", 6.0)] {
            assert!(
                found.iter().any(|own| own.0 == term && (own.1 - effect).abs() < 1.2),
                "{seed}: {found:?}"
            );
        }
        exact += usize::from(significant(&screening) == ["F1", "F4", "F6", "F9"]);
    }
    assert!(exact >= 17, "{exact}");
}

#[test]
fn a_response_without_noise_is_fitted_exactly_with_no_term_to_spare() {
    let screening =
        screen(&table(&design("3^12", 2), |row| (planted(row) * 1e300).to_string()), y());
    assert_eq!(
        (screening.models.len(), significant(&screening)),
        (3, vec!["F1", "F4", "F6", "F9"])
    );
    let model = &screening.significant_model;
    assert!((model.r_squared - 1.0).abs() < 1e-12 && (model.intercept / 1e301 - 1.0).abs() < 1e-9);
    assert!(
        effects(&screening).iter().zip([4e300, -4e300, 6e300]).all(|(own, effect)| (own.1
            / effect
            - 1.0)
            .abs()
            < 1e-9)
    );
}

#[test]
fn noise_raises_an_alarm_about_as_often_as_alpha_and_no_more() {
    let (rows, mut noise) = (design("3^4 2^3", 1), noise(99));
    // Skewed, as times are.
    let mut alarm = |_: &usize| {
        screen(&table(&rows, |_| noise().exp().to_string()), y()).factors[0].significant
    };
    let alarms = (0..400).filter(&mut alarm).count();
    // 20 are expected, with a standard deviation of 4.4.
    assert!((8..=30).contains(&alarms), "{alarms}");
}

#[test]
fn a_logarithm_repeats_and_missing_values_are_taken() {
    let (once, mut noise, mut count) = (design("3^12", 1), noise(1), 0);
    let text = table(&[&once[..], &once, &once[..5]].concat(), |row| {
        count += 1;
        if count % 10 == 0 {
            ["", "NA"][count / 10 % 2].to_owned()
        } else {
            (planted(row) + 0.3 * noise()).exp().to_string()
        }
    });
    let screening = screen(&text, y().log(true));
    assert_eq!(
        (screening.missing_count, screening.measurement_count),
        (count as u64 / 10, (count - count / 10) as u64)
    );
    assert!(
        effects(&screening)
            .iter()
            .zip([4.0, -4.0, 6.0])
            .all(|(own, effect)| (own.1 - effect).abs() < 0.5),
        "{:?}",
        effects(&screening)
    );
}

#[test]
fn factors_that_a_design_confounds_are_named_together() {
    let rows: Vec<Vec<u32>> =
        design("2^8", 3).into_iter().map(|row| [&row[..], &[1 - row[0]]].concat()).collect();
    let mut noise = noise(2);
    let screening =
        screen(&table(&rows, |row| (5.0 * f64::from(row[8]) + 0.3 * noise()).to_string()), y());
    assert!(
        screening.significant_model.terms[0]
            .aliases
            .iter()
            .any(|alias| alias.to_string() == "F9=1")
    );
    assert!(
        screening
            .warnings
            .iter()
            .any(|warning| warning.contains("cannot tell the effect of F1=0 from that of F9=0"))
    );
}

#[test]
fn measurements_read_the_same_in_every_form() {
    let (rows, mut noise) = (design("3^12", 1), noise(3));
    let values: Vec<f64> =
        rows.iter().map(|row| ((planted(row) + 0.2 * noise()) * 100.0).round() / 100.0).collect();
    let mut texts = values.iter().map(f64::to_string);
    let clean = table(&rows, |_| texts.next().unwrap());
    let suite: String =
        clean.lines().map(|line| line.rsplit_once(',').unwrap().0.to_owned() + "\n").collect();
    let by_id = |line: &dyn Fn(String, f64) -> String| {
        (1..)
            .zip(&values)
            .map(|(row, &value)| line(format!("t{row:03}"), value))
            .collect::<Vec<_>>()
    };
    let with_other: String = clean
        .lines()
        .zip(0..)
        .map(|(line, row)| {
            format!("{line},{}\n", if row == 0 { "z".to_owned() } else { format!("{row}.5") })
        })
        .collect();

    let expected = screen(&clean, y()).significant_model;
    for (table, measurements) in [
        (clean.clone(), Measurements::new()),
        (clean.replace(',', ";").replace('.', ","), y()),
        (with_other.clone(), y().response("Y")),
        (with_other.clone(), Measurements::new().ignore("z")),
        (serde_json::json!({"suite": clean, "response": "Y"}).to_string(), Measurements::new()),
        (serde_json::json!({"suite": suite, "responses": values}).to_string(), Measurements::new()),
        (
            suite.clone(),
            Measurements::new().file(format!(
                "{{{}}}",
                by_id(&|id, value| format!("\"{id}\": [{value}, null]")).join(",")
            )),
        ),
        (
            suite.clone(),
            Measurements::new().file(format!(
                "test_id,seconds\n{}",
                by_id(&|id, value| format!("{id},{value}\n")).concat()
            )),
        ),
        (suite.clone(), Measurements::new().file(by_id(&|_, value| format!("{value}\n")).concat())),
    ] {
        assert_eq!(
            screen(&table, measurements.clone()).significant_model,
            expected,
            "{measurements:?} {table}"
        );
    }

    for (table, measurements, cause) in [
        (
            clean.as_str(),
            Measurements::new().response("yy"),
            "there is no column \"yy\" to use as `response`; did you mean \"y\"?",
        ),
        (&with_other, Measurements::new(), "it could be \"y\", \"z\""),
        (
            "a,y\n0,1\n1,2\n0,fast\n1,3\n",
            y(),
            "line 4: the measurement \"fast\" is not a finite number",
        ),
        (
            "a,y\n0,1\n1,2\n0,0\n1,3\n",
            y().log(true),
            "line 4: the measurement \"0\" has no logarithm",
        ),
        ("a,y\n0,1\n1,1\n0,1\n1,1\n", y(), "all measurements are equal"),
        ("a,y\n0,1\n1,2\n", y(), "at least 4 measurements"),
        (&suite, Measurements::new().file("1\n".repeat(rows.len() + 1)), "no column test_id"),
        (
            &suite,
            Measurements::new().file("id,note,y\nt001,a,1\nt002,b,2\nt003,c,#DIV/0!\n"),
            "line 4: the measurement \"#DIV/0!\"",
        ),
        (&suite, Measurements::new().file("[1, 2]"), "there are 2 measurements, but the suite has"),
    ] {
        let Err(Error::Input(error)) = Runner::new().screen(table, &measurements, &Request::new())
        else {
            panic!("{cause}")
        };
        assert!(error.to_string().contains(cause), "{error}");
    }
}
