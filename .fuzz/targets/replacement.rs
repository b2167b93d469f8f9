#![no_main]

use ebrex::{Replacement, soul};
use ebrex_fuzz::{DIALECTS, RELEASES, builder, in_page, page, parts, pick};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[page_byte, dialect, shape, ref rest @ ..] = data else { return };
    let (page, [template, haystack]) = (page(page_byte), parts(rest));
    let pattern = pick(&["(A)(B)", "(A|B)+(C)?", "(.)", "A*", "((.)(.))"], shape);
    let (template, haystack) = (in_page(template, page), in_page(haystack, page));
    let builder = builder(page, pick(&DIALECTS, dialect).parse().unwrap(), dialect >> 2);
    if let Ok(regex) = builder.build(pattern)
        && let Ok(replacement) = Replacement::new(&template[..], &regex)
    {
        let (result, count) = regex.replacen(&haystack, usize::MAX, &replacement).unwrap();
        assert!(count > 0 || result == haystack);
    }
    let context = soul::Context::new(page).release(pick(&RELEASES, dialect >> 2));
    _ = soul::regex_replace(&haystack, pattern, &template[..], "G", context.clone());
    _ = soul::dollar_regex_replace(&haystack, pattern, &template[..], "", context);
});
