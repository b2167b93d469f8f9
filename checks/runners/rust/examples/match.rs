//! Reads lines of "pattern text", each in hex UTF-8, and prints each first match's spans in characters.

fn decode(hex: &str) -> String {
    let bytes = (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).expect("hex"));
    String::from_utf8(bytes.collect()).expect("UTF-8")
}

fn main() {
    let mut last = (String::new(), regex::Regex::new(""));
    for line in std::io::stdin().lines().map_while(Result::ok) {
        let (pattern, text) = line.split_once(' ').map(|(pattern, text)| (decode(pattern), decode(text))).expect("two words");
        if pattern != last.0 {
            last = (pattern.clone(), regex::Regex::new(&pattern));
        }
        let column = |at: usize| text[..at].chars().count();
        let span = |group: regex::Match<'_>| format!("{},{}", column(group.start()), column(group.end()));
        match last.1.as_ref().map(|regex| regex.captures(&text)) {
            Err(_) => println!("error"),
            Ok(None) => println!("none"),
            Ok(Some(found)) => println!("{}", found.iter().map(|group| group.map_or("-".to_owned(), span)).collect::<Vec<_>>().join(" ")),
        }
    }
}
