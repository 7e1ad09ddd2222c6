//! A user's scheme that reads all that it is shown, and answers well or badly.

use std::ffi::c_int;
use std::hint::black_box;

use relaykit::ffi::*;

use crate::caller::Caller;

/// What the scheme answers, whatever it is asked.
struct Answers {
    status: c_int,
    weight: f64,
    relays: Vec<u32>,
    relay_count: usize,
    extra_length: usize,
}

pub fn scheme(c: &mut Caller) -> *mut rk_scheme {
    let answers = Answers {
        status: c.input.rarely().into(),
        weight: c.any(),
        relays: c.list(Caller::any),
        relay_count: c.any(),
        extra_length: c.any(),
    };
    let (selects, weighs) =
        c.input.pick(&[(true, false), (false, true), (true, true), (false, false)]);
    // Few distinct ones, since each is kept for good.
    let parameter = rk_parameter {
        size: 0,
        name: c.word(&["alpha", "range", ""]),
        value: c.input.pick(&[0.5, 2.0, f64::NAN]),
        min: 0.0,
        max: 1.0,
        help: std::ptr::null(),
        is_whole: c.input.rarely().into(),
    };
    // Mostly no parameter or one, and rarely a count that disagrees with the pointer.
    let has_parameter = c.input.pick(&[false, true]);
    let counts_parameter = has_parameter != c.input.rarely();
    let scheme = rk_scheme {
        size: 0,
        name: c.word(&["mine", ""]),
        select: selects.then_some(select),
        weight: weighs.then_some(weight),
        state_size: c.input.pick(&[0, 1, 100, usize::MAX]),
        user: c.keep(vec![answers]).cast(),
        elect: c.input.rarely().then_some(select),
        cost: c.input.rarely().then_some(cost),
        forward: c.input.rarely().then_some(forward),
        parameters: if has_parameter { c.sized(parameter) } else { std::ptr::null_mut() },
        parameter_count: counts_parameter.into(),
        protocol: c.word(&["olsr", "olsr", "aodv", ""]),
        carries: c.input.pick(&[0, 1, 2, 4, 5]),
        data_files: std::ptr::null(),
        data_file_count: c.input.rarely().into(),
    };
    c.sized(scheme)
}

unsafe fn items<T: Copy>(first: *const T, count: usize) -> impl Iterator<Item = T> {
    (0..count).map(move |index| black_box(unsafe { *first.add(index) }))
}

unsafe fn look<'a>(around: *const rk_surroundings) -> &'a Answers {
    unsafe {
        let around = &*around;
        for peer in items(around.neighbours, around.neighbour_count).map(|peer| &*peer) {
            items(peer.links, peer.link_count).for_each(drop);
            items(peer.extra, peer.extra_length).for_each(drop);
            black_box(peer.motion.as_ref().copied());
        }
        for far in items(around.two_hop, around.two_hop_count).map(|far| &*far) {
            assert!(items(far.via, far.via_count).all(|via| via < around.neighbour_count));
        }
        items(around.parameters, around.parameter_count).for_each(drop);
        assert!((0.0..1.0).contains(&around.random.unwrap()(around)));
        &*around.user.cast()
    }
}

unsafe extern "C" fn select(around: *const rk_surroundings, choice: *mut rk_choice) -> c_int {
    let (answers, choice) = unsafe { (look(around), &mut *choice) };
    assert_eq!(unsafe { (*around).mpr.unwrap()(around, std::ptr::null(), choice) }, 0);
    choice.elected = (answers.weight > 0.0).into();
    let count = answers.relays.len().min(choice.relay_capacity);
    unsafe { choice.relays.copy_from(answers.relays.as_ptr(), count) };
    (choice.relay_count, choice.extra_length) = (answers.relay_count, answers.extra_length);
    answers.status
}

unsafe extern "C" fn weight(around: *const rk_surroundings, weight: *mut f64) -> c_int {
    let answers = unsafe { look(around) };
    unsafe { weight.write(answers.weight) };
    answers.status
}

unsafe extern "C" fn cost(
    around: *const rk_surroundings,
    _: *const rk_peer,
    cost: *mut f64,
) -> c_int {
    unsafe { weight(around, cost) }
}

unsafe extern "C" fn forward(
    around: *const rk_surroundings,
    _: *const rk_flood,
    delay: *mut f64,
) -> c_int {
    unsafe { weight(around, delay) }
}
