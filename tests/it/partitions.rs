use std::io::Cursor;

use ebrex::record::{Extract, Format, Partition, RecordWriter};
use rstest::rstest;

use crate::common::{assert_says, ebcdic, page};

fn read(extract: Extract<'_>) -> ebrex::Result<Vec<(u64, u64, Vec<u8>)>> {
    let (mut records, mut found) = (extract.records()?, Vec::new());
    while let Some(record) = records.next_record()? {
        found.push((record.number(), record.offset(), record.bytes().to_vec()));
    }
    Ok(found)
}

fn format(recfm: &str) -> Format {
    Format::new(page("037")).recfm(recfm.parse().unwrap())
}

#[rstest]
#[case(format("F").lrecl(90), false)]
#[case(format("V"), false)]
#[case(format("V").rdw("le".parse().unwrap()), false)]
#[case(format("VB"), true)]
#[case(format("VS"), true)]
#[case(format("VBS"), true)]
#[case(format("lines"), false)]
fn no_record_is_lost_or_doubled_at_any_cut(
    #[case] format: Format,
    #[case] has_blocks: bool,
    #[values(0, 5)] header: usize,
    #[values(1, 333, 50_000, u64::MAX)] size: u64,
    #[values(true, false)] knows_size: bool,
) {
    let written = if has_blocks { format.clone().blksize(120) } else { format.clone() };
    let (mut writer, mut random) = (RecordWriter::new(vec![0; header], &written).unwrap(), fastrand::Rng::with_seed(1));
    let count = if size == 50_000 { 9000 } else { 200 };
    (0..count).for_each(|number| writer.write(&ebcdic(&format!("{number:0$}", random.usize(1..90)))).unwrap());
    let (data, format) = (writer.finish().unwrap(), format.skip_bytes(header as u64));
    let whole = || Extract::new(&data[..], "data", &format);
    let partitions = if knows_size { whole().with_size(data.len() as u64) } else { whole() }.partitions(size).unwrap();
    let parts = partitions.iter().map(|partition| partition.to_string().parse::<Partition>().unwrap());
    let found: Vec<_> = parts
        .flat_map(|part| read(Extract::of_partition(Cursor::new(&data), "data", &format, &part).unwrap()).unwrap())
        .collect();
    assert_eq!(found, read(whole()).unwrap());
    assert_eq!(found.len(), count);
    assert!(partitions.len() >= (data.len() as u64 / size.saturating_add(200)).max(1) as usize);
}

#[test]
fn a_cut_off_or_shrunken_file_is_an_error() {
    let (format, data) = (format("F").lrecl(4), ebcdic("AAAABBBBCC"));
    let partitions = Extract::new(&data[..], "data", &format).with_size(10).partitions(4).unwrap();
    let last = |data| read(Extract::of_partition(Cursor::new(data), "data", &format, &partitions[1]).unwrap());
    assert_says(last(&data[..]).unwrap_err(), &["record 3", "2 spare bytes"]);
    assert_says(last(&data[..8]).unwrap_err(), &["shrunk"]);
}

#[test]
fn an_empty_file_is_one_empty_partition() {
    let partitions = Extract::new(&[][..], "data", &format("V")).partitions(10).unwrap();
    assert_eq!(partitions.iter().map(Partition::bytes).map(Iterator::count).collect::<Vec<_>>(), [0]);
}
