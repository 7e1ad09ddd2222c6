//! Dates, zones and times of day in tables.

use super::*;

fn at(times: &[&str]) -> String {
    let rows = times.iter().enumerate().map(|(row, time)| format!("{time},a,{},0\n", row * 100));
    format!("time,id,x,y\n{}", String::from_iter(rows))
}

#[test]
fn a_date_is_read_in_its_usual_spellings() {
    assert_eq!(extent(&read(input("dates.csv"))), (1, 1_557_136_800.0, 1_557_136_830.0));
    for date in [
        "2019-05-26T10:00:00Z",
        "2019-05-26 12:00:00+02:00",
        "2019/5/26 10:00",
        "26.05.2019 10:00:00",
        "5/26/2019 10:00:00 AM",
        "20190526100000",
        "1558864800000",
        "1558864800000000000",
    ] {
        assert_eq!(read(at(&[date])).start(), secs(1_558_864_800.0), "{date}");
    }
    assert_refused(
        at(&["2019-02-28 10:00:00", "2019-02-30 10:00:00"]),
        &["line 3", "not a valid date"],
    );
}

#[test]
fn a_date_that_fits_two_readings_needs_the_option() {
    let table = at(&["05/06/2019 10:00:00", "06/06/2019 10:00:00"]);
    assert_refused(&table, &["line 2", "date_order=dmy or date_order=mdy"]);
    let days = |order| journey(&read_with(&table, &[("date_order", order)]).unwrap()).0 / 86_400.0;
    assert_eq!([days("dmy"), days("mdy")], [1.0, 31.0]);
}

#[test]
fn zones_are_compared_and_may_not_be_left_out_in_part() {
    assert_eq!(journey(&read(at(&["2019-03-31 01:59:50+01", "2019-03-31 03:00:10+02"]))).0, 20.0);
    assert_refused(at(&["2019-03-31 01:59:50+01", "2019-03-31 03:00:10"]), &["line 3", "zone"]);
}

#[test]
fn a_column_of_dates_counts_the_days_from_its_first() {
    let table = "date,time,id,x,y\n2019-05-06,23:59:50,a,0,0\n2019-05-07,00:00:10,a,300,0\n";
    assert_eq!(extent(&read(table)), (1, 86_390.0, 86_410.0));
    assert_eq!(
        extent(&read("date,time,id,x,y\n05/06/2019,10:00:00,a,0,0\n")),
        (1, 36_000.0, 36_000.0)
    );
}

#[test]
fn times_of_day_go_on_past_midnight() {
    assert_eq!(journey(&warned(read(input("midnight.csv")), &["midnight"])), (30.0, 300.0));
    let by_node = "time,id,x,y\n23:59:50,a,0,0\n23:59:55,a,0,0\n00:00:00,a,0,0\n23:59:50,b,0,0\n23:59:55,b,0,0\n00:00:10,c,0,0\n00:00:20,c,0,0\n";
    assert_eq!(extent(&read(by_node)), (3, 86_390.0, 86_420.0));
    let all_day = "time,id,x,y\n06:00:00,a,0,0\n22:00:00,a,0,0\n06:00:00,b,0,0\n22:00:00,b,0,0\n";
    assert_eq!(extent(&read(all_day)), (2, 21_600.0, 79_200.0));
    doubted(
        "time,id,x,y\n23:59:00,a,0,0\n23:59:10,a,0,0\n00:00:10,b,0,0\n00:00:20,b,0,0\n",
        &["both sides of midnight"],
    );
}

#[test]
fn a_spreadsheets_day_numbers_are_not_taken_for_seconds_in_silence() {
    let days = read(at(&["43591.416666667", "43591.417013889"]));
    assert!(days.warnings().iter().any(|it| it.contains("spreadsheet's days")));
    assert_eq!(read(at(&["43591.25", "43601.123457", "43611.5"])).warnings(), [""; 0]);
}
